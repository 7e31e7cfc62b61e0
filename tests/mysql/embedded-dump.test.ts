import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { database } from '../backends/files/database.js';
import { written } from '../backends/files/reading.js';
import { runClient } from '../host/server/run-program.js';
import { hasMariadb, textResult } from '../support/mariadb.js';
import { hasMysql, mysqlProgram } from '../support/mysql-server.js';
import { startServeProcess } from '../support/serve-process.js';

const ROWS = 'SELECT id, s, HEX(b), at FROM shop.v ORDER BY id';

describe.skipIf(!hasMysql() || !hasMariadb)('stock programs on the embedded database', () => {
  let server;
  let connection;
  beforeAll(async () => {
    server = await startServeProcess([]);
    connection = await server.connect({ multipleStatements: true });
    await connection.query(`CREATE DATABASE shop; USE shop;
      CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, s VARCHAR(9), b BLOB, at DATETIME(3));
      INSERT INTO t (s, b, at) VALUES ('é''😀', X'00FF27', '2024-02-29 01:02:03.456'), (NULL, '', NULL);
      CREATE VIEW v AS SELECT * FROM t`);
  });
  afterAll(async () => {
    await connection.end();
    await server.stop();
  });

  test.each([
    ['mysqldump', '--databases shop'],
    ['mysqldump', '--all-databases --single-transaction --routines --events'],
    ['mariadb-dump', '--all-databases --lock-all-tables --routines --events'],
  ])('%s %s gives every row', async (name, flags) => {
    const program = name === 'mysqldump' ? mysqlProgram(name) : name;
    const { code, stdout, stderr } = await runClient(program, server.port, '-uroot', ...flags.split(' '));
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    const { load, rows } = await database();
    expect(await load([written('dump.sql', Buffer.from(stdout, 'latin1'))])).toEqual(['shop.t', 'shop.v']);
    expect(await rows(ROWS)).toEqual((await textResult(connection, ROWS)).rows);
  });

  test('a GUI finds no replica, and the columns of information_schema', async () => {
    expect(await textResult(connection, 'SHOW SLAVE STATUS')).toEqual({
      names: expect.arrayContaining(['Seconds_Behind_Master']),
      rows: [],
    });
    const { rows } = await textResult(connection, 'SHOW COLUMNS FROM information_schema.KEYWORDS');
    expect(rows.map(([name]) => name)).toEqual(['WORD', 'RESERVED']);
  });
});
