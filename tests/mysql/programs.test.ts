import { beforeAll, expect, test } from 'vitest';
import { ALL_TYPES } from '../host/server/all-types.js';
import { eachFront } from '../host/server/front.js';
import { runClient } from '../host/server/run-program.js';
import { mysqlProgram } from '../support/mysql-server.js';

eachFront("MySQL's programs", (context) => {
  const run = (name, port, ...args) => runClient(mysqlProgram(name), port, '-uroot', ...args);
  const mysql = (port, sql, ...flags) => run('mysql', port, ...flags, 'test', '-e', sql);

  beforeAll(async () => {
    expect(await mysql(context.port, ALL_TYPES, '--default-character-set=utf8mb4')).toMatchObject({
      code: 0,
      stderr: '',
    });
  });

  test.each(['utf8mb4', 'latin1'])(
    'mysql prints the rows of a procedure as those of the query, in %s',
    async (charset) => {
      const sql = 'SELECT * FROM all_types';
      const direct = await mysql(context.upstream.port, sql, `--default-character-set=${charset}`);
      expect(direct.stdout).toContain('18446744073709551615');
      expect(await mysql(context.port, `${sql} PROCEDURE same()`, `--default-character-set=${charset}`)).toEqual(
        direct,
      );
    },
  );

  test('mysql creates a routine, shows warnings, and goes on without compression', async () => {
    const script = `CREATE FUNCTION width(s TEXT) RETURNS INT LANGUAGE LUA AS 'local n = #s; return n';
      SELECT width('four') PROCEDURE grumble(); SELECT id FROM all_types PROCEDURE ANALYSE()`;
    const { stdout, stderr } = await mysql(
      context.port,
      script,
      '-N',
      '--show-warnings',
      '--compression-algorithms=zstd,uncompressed',
    );
    expect(stderr).toBe('');
    expect(stdout).toMatch(/^4\nWarning \(Code 1642\): .*too few\ntest.all_types.id\t1\t3\t/);
  });

  test('mysqldump writes the same bytes as direct', async () => {
    const dump = (port) =>
      run('mysqldump', port, '--skip-dump-date', '--single-transaction', '--routines', '-B', 'test', 'rowhook');
    const direct = await dump(context.upstream.port);
    expect(direct).toMatchObject({ code: 0, stdout: expect.stringContaining('INSERT INTO `routines`') });
    expect(await dump(context.port)).toEqual(direct);
  });

  test('mysqladmin shows a running routine, and Ctrl-C in mysql stops it', async () => {
    const spinning = mysql(context.port, 'SELECT 1 PROCEDURE spin()');
    const listed = async () => (await run('mysqladmin', context.port, 'processlist')).stdout;
    await expect.poll(listed, { timeout: 20_000 }).toContain('Running routine spin');
    spinning.child.kill('SIGINT');
    expect((await spinning).stderr).toContain('1317');
  });
});
