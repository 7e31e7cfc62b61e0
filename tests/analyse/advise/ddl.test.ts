import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { textResult } from '../../support/mariadb.js';
import { isInstalled } from '../../support/programs.js';
import { hasUpstream, numbersTo, onMysql, startUpstream } from '../../support/upstream.js';
import { analyse, fileWith, SALES } from './analyse-command.js';

const OUI = '/usr/share/ieee-data/oui.csv';

describe.runIf(hasUpstream)('the DDL, run on the server', () => {
  let server: Awaited<ReturnType<typeof startUpstream>>;
  let direct: Awaited<ReturnType<typeof server.connect>>;
  beforeAll(async () => {
    // A mode in which SHOW CREATE TABLE leaves out AUTO_INCREMENT, and a limit that would hide most rows.
    server = await startUpstream(['--sql-mode=ANSI']);
    direct = await server.connect({ multipleStatements: true });
    await direct.query("SET sql_mode = 'STRICT_ALL_TABLES', GLOBAL sql_select_limit = 2");
  });
  afterAll(async () => {
    await direct?.end();
    await server?.stop();
  });

  const rowsOf = async (sql) => (await textResult(direct, sql)).rows;
  const runInClient = (input) =>
    execFileSync(
      'mariadb',
      ['--no-defaults', '-uroot', '-S', server.socket, '--default-character-set=latin1', 'test'],
      { input },
    );

  async function checkFile(path, table) {
    runInClient((await analyse([path, '--ddl'])).stdout);
    const rows = parse(readFileSync(path), { from: 2 }).map((row) => row.map((cell) => (cell === '' ? null : cell)));
    await direct.query(`INSERT INTO ${table} VALUES ?`, [rows]);
    expect(await rowsOf(`SELECT * FROM ${table}`)).toEqual(rows);
  }

  test('CREATE TABLE holds the sample file', () => checkFile(SALES, 'sales'));

  test.runIf(isInstalled(OUI, 'ieee-data'))('CREATE TABLE holds a real file', () => checkFile(OUI, 'oui'));

  test('CREATE TABLE holds a file with many text columns', () => {
    const line = (cell) => `${Array.from({ length: 150 }, (_, index) => cell + index)}\n`;
    return checkFile(fileWith('many.csv', line('c') + line('x'.repeat(30)) + line('y')), 'many');
  });

  test('CREATE TABLE takes any header', () => {
    const rows = Array.from(
      { length: 120 },
      (_, n) => `${['Köln', "O'Hare"][n % 2]},0${n},${n}.50,${n}99999999999999999999\n`,
    );
    return checkFile(
      fileWith('odd.csv', `a\`b,${'x'.repeat(70)}1,${'x'.repeat(70)}2,😀\n${rows.join('').replace(',099', ',99')}`),
      'odd',
    );
  });

  /** Runs the advised ALTER TABLE, checks that only types changed, and returns the new ones. */
  async function alter(table) {
    const described = () => rowsOf(`SHOW FULL COLUMNS FROM ${table}`);
    const before = await described();
    const select = `SELECT ${before.map(([name]) => `\`${name}\``)} FROM ${table} ORDER BY 1`;
    const data = await rowsOf(select);
    const { stdout } = await analyse(['--upstream', server.url, table]);
    expect(await described()).toEqual(before);
    runInClient(stdout.slice(stdout.search(/^(--|SET) /m)));
    const after = await described();
    expect(await rowsOf(select)).toEqual(data);
    expect(after.map((row) => row.slice(3))).toEqual(before.map((row) => row.slice(3)));
    const changed = after.filter(([, type], index) => type !== before[index][1]);
    return {
      stdout,
      types: Object.fromEntries(
        changed.map(([name, type, collation]) => [
          name,
          `${type.replace(/int\(\d+\)/, 'int')} ${collation ?? ''}`.trim(),
        ]),
      ),
    };
  }

  test('ALTER TABLE keeps data, defaults, comments, collations and AUTO_INCREMENT', async () => {
    await direct.query(`CREATE TABLE orders (
        id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY COMMENT 'it''s a \\\\ größe',
        state VARCHAR(50) CHARACTER SET latin1 NOT NULL DEFAULT 'geöffnet',
        code VARCHAR(200) COLLATE utf8mb4_bin UNIQUE, \`day of, sale\` VARCHAR(30) DEFAULT '2020-01-01',
        amount DECIMAL(30,2) DEFAULT -1.5, hidden BIGINT INVISIBLE DEFAULT 5, body LONGTEXT, document JSON,
        changed TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP, token ${onMysql ? 'CHAR(36)' : 'UUID'}, FULLTEXT (body));
      INSERT INTO orders SELECT NULL, IF(seq % 2, 'geöffnet', 'zu'), CONCAT('k', seq), '2024-01-01' + INTERVAL seq DAY,
        seq / 4, REPEAT('word ', seq % 4), '{}', '2024-01-01', UUID() FROM ${numbersTo(150)};
      UPDATE orders SET hidden = 6 WHERE id = 1`);
    const { types } = await alter('test.orders');
    expect(types).toEqual({
      state: "enum('geöffnet','zu') latin1_swedish_ci",
      'day of, sale': 'date',
      amount: 'decimal(5,2)',
      hidden: 'tinyint',
    });
  });

  test('ALTER TABLE leaves alone what others depend on', async () => {
    await direct.query(`CREATE TABLE parent (id BIGINT PRIMARY KEY, free BIGINT);
      CREATE TABLE child (id BIGINT AUTO_INCREMENT PRIMARY KEY, parent_id BIGINT, base BIGINT,
        twice BIGINT AS (2 * base), checked VARCHAR(99), big BIGINT DEFAULT 99999, state VARCHAR(99) DEFAULT 'none',
        smile VARCHAR(99) DEFAULT '😀', computed BIGINT DEFAULT (1 + 1), words VARCHAR(99), prefixed VARCHAR(99),
        second VARCHAR(99), free BIGINT, FULLTEXT (words), KEY (free, prefixed(50), second), CHECK (checked LIKE '1%'),
        FOREIGN KEY (parent_id) REFERENCES parent (id));
      INSERT INTO parent SELECT seq, seq % 3 FROM ${numbersTo(120)};
      INSERT INTO child (parent_id, base, checked, big, state, smile, computed, words, prefixed, second, free)
        SELECT 1, seq % 3, 10 + seq % 3, seq % 3, IF(seq % 2, 'on', 'off'), DATE('2024-01-01' + INTERVAL seq DAY), seq % 3,
        IF(seq % 2, 'on', 'off'), DATE('2024-01-01' + INTERVAL seq DAY), '{}', seq % 3 FROM ${numbersTo(120)};
      ALTER TABLE child AUTO_INCREMENT = 5000000000`);
    expect((await alter('parent')).types).toEqual({ free: 'tinyint' });
    const { stdout, types } = await alter('child');
    expect(types).toEqual({ free: 'tinyint' });
    expect(Array.from(stdout.matchAll(/^-- `child`.`(\w+)` is left alone/gm), ([, name]) => name)).toEqual(
      'base twice checked big state smile computed words prefixed'.split(' '),
    );
  });

  test.each([
    ['by_range', 'TABLE by_range (n BIGINT) PARTITION BY RANGE (n) (PARTITION p VALUES LESS THAN (9999))'],
    ['by_key', 'TABLE by_key (n BIGINT PRIMARY KEY) PARTITION BY KEY () PARTITIONS 2'],
    ...(onMysql ? [] : [['versioned', 'TABLE versioned (n BIGINT) WITH SYSTEM VERSIONING']]),
    ['seen', 'TABLE hidden (n BIGINT); CREATE VIEW seen AS SELECT n FROM hidden'],
  ])('%s gets no ALTER TABLE', async (name, definition) => {
    await direct.query(`CREATE ${definition}; INSERT INTO ${name} SELECT seq FROM ${numbersTo(120)}`);
    expect((await alter(name)).stdout).not.toContain('ALTER TABLE');
  });
});
