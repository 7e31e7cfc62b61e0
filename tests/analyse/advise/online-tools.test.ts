import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { rowhook } from '../../support/cli.js';
import { mysqlProgram } from '../../support/mysql-server.js';
import { findProgram, isInstalled } from '../../support/programs.js';
import { hasUpstream, numbersTo, onMysql } from '../../support/upstream.js';
import { analyse, changesOf, columnsOf, fileWith, folder, serverForSuite } from './analyse-command.js';

describe.runIf(hasUpstream && isInstalled('pt-online-schema-change', 'percona-toolkit'))('--ddl-for', () => {
  const db = serverForSuite();
  const PATH = [folder, ...(onMysql ? [dirname(mysqlProgram('mysql'))] : []), process.env.PATH].join(':');
  // A tool that lost its address must not find some other server.
  const defaults = () => ({ MYSQL_TCP_PORT: String(db.server.port), MYSQL_UNIX_PORT: db.server.socket });
  function shell(input) {
    const { port, socket } = db.server;
    const places = [`h=127.0.0.1,P=${port},`, `h=localhost,S=${socket},`, `--host=127.0.0.1 --port=${port} `];
    for (const line of input.split('\n').filter((text) => /^(?:pt-online|gh-ost|mariadb|mysql)/.test(text))) {
      expect(
        places.filter((place) => line.includes(place)),
        line,
      ).toHaveLength(1);
      if (line.startsWith('pt-online')) expect(line).toContain(' --no-version-check ');
    }
    return spawnSync('sh', { input, cwd: folder, env: { PATH, HOME: folder, ...defaults() }, encoding: 'utf8' });
  }
  // The real tool, with no search for replicas. Of two such options, the last counts.
  beforeAll(() => {
    const script = `#!/bin/sh\nexec '${findProgram('pt-online-schema-change')}' "$@" --recursion-method=none\n`;
    chmodSync(fileWith('pt-online-schema-change', script), 0o755);
    const { stdout } = spawnSync('sh', ['-c', 'pt-online-schema-change --recursion-method=hosts --help'], {
      env: { PATH },
    });
    expect(String(stdout)).toMatch(/^ +--recursion-method +none$/m);
  });
  const NAME = "it's $(touch made) ü";
  const QUOTED = `\`${NAME}\``;
  const SCORES = `CREATE TABLE \`my scores\` (id INT PRIMARY KEY, ${QUOTED} BIGINT COMMENT 'größe "$HOME" \\\\', day VARCHAR(20));
    INSERT INTO \`my scores\` SELECT seq, seq % 5, CONCAT('2024-01-1', seq % 9) FROM ${numbersTo(200)}`;

  test('pt-osc widens keys and narrows columns', async () => {
    await db.schema(
      'shop',
      `${SCORES};
      CREATE TABLE a (id INT AUTO_INCREMENT PRIMARY KEY); CREATE TABLE b (id INT AUTO_INCREMENT PRIMARY KEY);
      CREATE TABLE ab (id INT PRIMARY KEY, x INT, y INT, FOREIGN KEY (x) REFERENCES a (id), FOREIGN KEY (y) REFERENCES b (id));
      CREATE TABLE keyless (a_id INT); CREATE TABLE ticked (id INT PRIMARY KEY, b_id INT, \`a\`\`b\` INT);
      INSERT INTO a VALUES (1); INSERT INTO b VALUES (1); INSERT INTO ab VALUES (1, 1, 1);
      ALTER TABLE a AUTO_INCREMENT = 2100000000; ALTER TABLE b AUTO_INCREMENT = 2100000000`,
    );
    const contents = async () => [
      await db.rows('SELECT * FROM `my scores`, ab'),
      (await db.rows('SHOW FULL COLUMNS FROM `my scores`')).map((row) => row.at(-1)),
    ];
    const before = await contents();
    const { stdout } = await db.advise('--schema', 'shop', '--ddl-for', 'pt-osc');
    expect(stdout).toContain(`h=127.0.0.1,P=${db.server.port},u=root,D=shop,t=ab`);
    const outcome = shell(stdout);
    expect(outcome.status, outcome.stdout + outcome.stderr).toBe(0);
    expect(await db.types()).toMatchObject({
      ...{
        'a.id': 'bigint',
        'b.id': 'bigint',
        'ab.x': 'bigint',
        'ab.y': 'bigint',
        'keyless.a_id': 'bigint',
        'ticked.b_id': 'bigint',
      },
      ...{ [`my scores.${NAME}`]: 'tinyint', 'my scores.day': 'varchar(20)' },
    });
    expect(await contents()).toEqual(before);
    expect(existsSync(join(folder, 'made'))).toBe(false);
    await expect(db.direct.query('INSERT INTO ab VALUES (2, 1, 9)')).rejects.toMatchObject({ errno: 1452 });
    // An id must not be given out twice.
    expect((await db.direct.query('INSERT INTO a () VALUES ()'))[0].insertId).toBe(2_100_000_000);
  });

  test('pt-osc logs in from an option file, and keeps triggers, references and an id of 0', async () => {
    await db.schema(
      'tied',
      `CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n BIGINT); INSERT INTO t SELECT seq, seq % 5 FROM ${numbersTo(200)};
      UPDATE t SET id = 0 WHERE id = 1; CREATE TABLE child (x INT, FOREIGN KEY (x) REFERENCES t (id));
      CREATE TRIGGER watch BEFORE INSERT ON t FOR EACH ROW SET NEW.n = 7;
      CREATE USER dba@localhost IDENTIFIED BY 'hidden'; GRANT ALL ON *.* TO dba@localhost`,
    );
    const before = await db.rows('SELECT * FROM t ORDER BY id');
    const file = fileWith('dba.cnf', `[client]\nuser = dba\npassword = hidden\nsocket = ${db.server.socket}\n`);
    const { stdout } = await analyse(['--defaults-file', file, '--schema', 'tied', '--ddl-for', 'pt-osc']);
    expect(stdout).not.toContain('hidden');
    const outcome = shell(stdout);
    expect(outcome.status, outcome.stdout + outcome.stderr).toBe(0);
    await db.direct.query('INSERT INTO t VALUES (999, 1); INSERT INTO child VALUES (999)');
    expect(await db.rows('SELECT * FROM t ORDER BY id')).toEqual([...before, ['999', '7']]);
    expect((await db.types())['t.n']).toBe('tinyint');
  });

  test('pt-osc stops at a late row that does not fit', async () => {
    await db.schema('late', SCORES);
    const { stdout } = await db.advise('--schema', 'late', '--ddl-for', 'pt-osc');
    await db.direct.query('INSERT INTO `my scores` VALUES (999, 300, NULL)');
    expect(shell(stdout)).toMatchObject({ stderr: expect.stringContaining('Out of range') });
    expect(await db.rows('SELECT * FROM `my scores` WHERE id = 999')).toEqual([['999', '300', null]]);
  });

  test('no command is printed that could reach another server', async () => {
    const { url, socket } = db.server;
    const advise = (...args) => rowhook(['analyse', '--schema', 'test', ...args]);
    const refusal = (text) => ({ status: 1, stdout: '', stderr: expect.stringContaining(text) });
    expect(await advise('--upstream', `${url}?socket=${socket}`, '--ddl-for', 'gh-ost')).toMatchObject(
      refusal('cannot connect to a socket'),
    );
    expect(await advise('--upstream', url, '--upstream', url, '--ddl-for', 'pt-osc')).toMatchObject(
      refusal('give one --upstream'),
    );
  });

  test('gh-ost gets each argument whole, and no table that it cannot change', async () => {
    await db.schema(
      'ghost',
      `${SCORES}; CREATE TABLE watched (id INT PRIMARY KEY, n BIGINT); INSERT INTO watched SELECT seq, seq % 5 FROM ${numbersTo(200)};
      CREATE TRIGGER watch BEFORE INSERT ON watched FOR EACH ROW SET NEW.n = 1`,
    );
    chmodSync(fileWith('gh-ost', '#!/bin/sh\nprintf "%s\\n" "$@"\n'), 0o755);
    const { stdout, document } = await db.advise('--schema', 'ghost', '--ddl-for', 'gh-ost');
    expect(changesOf(document)).toEqual([`my scores.${NAME} TINYINT`]);
    expect(columnsOf(document)['watched.n'].left_alone).toContain('with triggers');
    expect(shell(stdout).stdout.split('\n')).toEqual([
      ...['--host=127.0.0.1', `--port=${db.server.port}`, '--user=root', '--database=ghost', '--table=my scores'],
      ...['--alter', `MODIFY ${QUOTED} TINYINT DEFAULT NULL COMMENT 'größe "$HOME" \\\\'`],
      ...['--panic-on-warnings', '--execute', ''],
    ]);
  });
});
