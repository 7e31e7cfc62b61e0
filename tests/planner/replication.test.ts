import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startHost } from '../support/hosts.js';
import { textResult } from '../support/mariadb.js';
import { hasUpstream, numbersTo, onMysql, startUpstream } from '../support/upstream.js';
import { startGate } from './gate.js';

const SETUP = [
  "CREATE FUNCTION same(x INT) RETURNS INT LANGUAGE JAVASCRIPT AS 'return x'",
  "CREATE FUNCTION dice(x INT) RETURNS INT LANGUAGE JAVASCRIPT AS 'return Math.floor(Math.random() * 1e9)'",
  `CREATE FUNCTION tag(s TEXT) RETURNS TEXT LANGUAGE JAVASCRIPT AS $$ return "é'" + s $$`,
  'CREATE AGGREGATE FUNCTION total(x INT) RETURNS BIGINT LANGUAGE JAVASCRIPT AS $$ export const add = (s, x) => s + x $$',
  'CREATE PROCEDURE pass() LANGUAGE LUA AS $$ function row(ctx, r) ctx.emit(r) end $$',
];
const TABLES = [
  'DROP TABLE IF EXISTS t, sink, made',
  'CREATE TABLE t (id INT PRIMARY KEY, n INT, s TEXT)',
  `INSERT INTO t SELECT seq, seq % 7, CONCAT(REPEAT('x', 200), seq) FROM ${numbersTo(300)}`,
  'CREATE TABLE sink (id INT AUTO_INCREMENT PRIMARY KEY, n BIGINT, s TEXT)',
];
const STAGED = '(SELECT id, n, s FROM t PROCEDURE pass()) AS p';
const QUERIES = [
  'SELECT COUNT(*) FROM t WHERE same(n) > 2 AND tag(s) <> s',
  'SELECT n, total(id) FROM t GROUP BY n WITH ROLLUP',
  'SELECT COUNT(*) FROM t WHERE EXISTS (SELECT 1 FROM t x WHERE x.id = t.n AND same(x.n + t.n) > 4)',
  'SELECT COUNT(*) > 0 FROM t WHERE dice(n) > 0',
  `SELECT COUNT(*), MAX(s) FROM ${STAGED}`,
];
const WRITES = [
  'UPDATE t SET n = same(n) + 1, s = tag(s)',
  'INSERT INTO sink (n, s) SELECT dice(n), tag(s) FROM t ORDER BY id',
  "INSERT INTO sink (n, s) VALUES (dice(1), tag('a')), (dice(1), tag(UUID()))",
  'INSERT INTO sink (n) SELECT same(FLOOR(RAND() * 1000)) FROM t ORDER BY id',
  'INSERT INTO sink (n) SELECT total(id) OVER (ORDER BY id) FROM t ORDER BY id',
  `INSERT INTO sink (n, s) SELECT n, s FROM ${STAGED} ORDER BY id`,
  'INSERT INTO t VALUES (1, 0, NULL), (1000, 0, NULL) ON DUPLICATE KEY UPDATE n = dice(n)',
  'UPDATE t SET n = dice(n) % 100 WHERE id < 50',
  'UPDATE t JOIN sink USING (id) SET t.n = same(t.n + 1), sink.s = tag(t.n)',
  'DELETE FROM t WHERE same(id) % 5 = 0',
  'CREATE TABLE made (PRIMARY KEY (id)) SELECT id, dice(n) AS n, tag(s) AS s FROM t',
];

const rowsOf = async (client, sql) => (await textResult(client, sql)).rows;

describe.runIf(hasUpstream)('plans on a server with a replica', () => {
  const started = [];
  let gate;
  let host;
  let source;
  let copy;
  let client;

  beforeAll(async () => {
    const flags = onMysql ? ['--gtid-mode=ON', '--enforce-gtid-consistency'] : ['--gtid-strict-mode'];
    const start = async (id) => {
      const server = await startUpstream([...flags, '--log-bin=log', `--server-id=${id}`]);
      started.push(server);
      return server;
    };
    const [primary, replica] = await Promise.all([start(1), start(2)]);
    [source, copy] = await Promise.all([primary.connect(), replica.connect()]);
    for (const each of [source, copy]) await each.query(onMysql ? 'RESET BINARY LOGS AND GTIDS' : 'RESET MASTER');
    await copy.query(
      onMysql
        ? `CHANGE REPLICATION SOURCE TO SOURCE_HOST = '127.0.0.1', SOURCE_PORT = ${primary.port}, SOURCE_USER = 'root'`
        : `CHANGE MASTER TO MASTER_HOST = '127.0.0.1', MASTER_PORT = ${primary.port}, MASTER_USER = 'root'`,
    );
    await copy.query('START REPLICA');
    gate = await startGate(primary.port);
    host = await startHost({ upstream: gate.url });
    for (const sql of SETUP) await host.rows(sql);
  });
  afterAll(async () => {
    await host?.stop();
    gate?.stop();
    for (const each of [source, copy]) each?.destroy();
    for (const server of started) await server.stop();
  });

  const position = async () => (await rowsOf(source, onMysql ? 'SHOW BINARY LOG STATUS' : 'SHOW MASTER STATUS'))[0];

  /** Makes fresh tables, and `client` a new connection through the host with these settings. */
  async function connect(...settings) {
    // A test that failed may have left a transaction open.
    client?.destroy();
    for (const sql of TABLES) await source.query(sql);
    client = await host.connect();
    for (const setting of settings) await client.query(`SET SESSION ${setting}`);
  }

  async function expectEqualReplica(tables, note) {
    const [file, offset] = await position();
    const [[events]] = await rowsOf(copy, `SELECT ${onMysql ? 'SOURCE' : 'MASTER'}_POS_WAIT('${file}', ${offset}, 10)`);
    const [[status]] = await copy.query('SHOW REPLICA STATUS');
    expect(status.Last_SQL_Error.slice(0, 200), note).toBe('');
    expect(events).toMatch(/^\d+$/);
    for (const table of tables) {
      const sql = `SELECT COUNT(*), SUM(CRC32(CONCAT_WS('/', id, n, s))) FROM ${table}`;
      expect(await rowsOf(copy, sql), `${table} after ${note}`).toEqual(await rowsOf(source, sql));
    }
  }

  describe.each(['ROW', 'MIXED', 'STATEMENT'])('with binlog_format = %s', (format) => {
    const setting = `binlog_format = ${format}`;

    test.each(QUERIES)('logs nothing for %s', async (sql) => {
      await connect(setting);
      const before = await position();
      for (const each of [sql, 'BEGIN', sql, 'COMMIT']) await client.query(each);
      expect(await position()).toEqual(before);
    });

    test.each(WRITES)('the replica follows %s', async (sql) => {
      await connect(setting);
      await source.query('INSERT INTO sink (n) VALUES (1), (2), (3)');
      await client.query(sql);
      await expectEqualReplica(['t', 'sink', ...(sql.startsWith('CREATE') ? ['made'] : [])], sql);
    });

    test.each(['COMMIT', 'ROLLBACK'])('the replica follows writes that are retried, and %s', async (end) => {
      await connect(setting);
      const change = 'UPDATE t SET n = n + 10 WHERE id = 300';
      let changes = 0;
      const disturb = async () => {
        const isFree = await source.query('SELECT 1 FROM t WHERE id = 300 FOR UPDATE NOWAIT').catch(() => false);
        if (isFree) changes += (await source.query(change))[0].affectedRows;
      };
      await gate.during(() => client.query('INSERT INTO sink (n) SELECT same(n) FROM t ORDER BY id'), disturb);
      await client.query('BEGIN');
      await gate.during(() => client.query('UPDATE t SET n = same(n) + 1'), disturb);
      await client.query(end);
      expect(changes).toBeGreaterThan(4);
      const sum = 903 + 10 * changes + (end === 'COMMIT' ? 300 : 0);
      expect(await rowsOf(source, 'SELECT SUM(n), (SELECT COUNT(*) FROM sink) FROM t')).toEqual([[String(sum), '300']]);
      await expectEqualReplica(['t', 'sink'], end);
    });
  });

  describe.each(
    [
      ['binlog_format = STATEMENT', 'TRANSACTION ISOLATION LEVEL READ COMMITTED'],
      ...(onMysql ? [] : [['enforce_storage_engine = InnoDB'], ["enforce_storage_engine = InnoDB, sql_mode = ''"]]),
    ].map((settings) => [settings]),
  )('with %s', (settings) => {
    test.each(QUERIES)('%s gives its usual rows and no warning', async (sql) => {
      await connect(...settings);
      const usual = await host.rows(sql);
      for (const before of ['DO 0', 'BEGIN']) {
        await client.query(before);
        expect(await rowsOf(client, sql)).toEqual(usual);
        expect(await rowsOf(client, 'SHOW WARNINGS')).toEqual([]);
        await client.query('COMMIT');
      }
    });

    test('writes fare as they do without a call', async () => {
      await connect(...settings);
      const fate = (sql) =>
        client.query(sql).then(
          ([{ affectedRows }]) => affectedRows,
          ({ errno }) => `error ${errno}`,
        );
      expect(await fate('UPDATE t SET n = same(n) + 1')).toBe(await fate('UPDATE t SET n = n + 1'));
      const insert = 'INSERT INTO sink (n, s) SELECT n, s FROM';
      expect(await fate(`${insert} ${STAGED}`)).toBe(await fate(`${insert} t`));
    });
  });
});
