import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { COMMAND } from '../../../protocol/constants.js';
import { startHost } from '../../support/hosts.js';
import { onMysql } from '../../support/upstream.js';
import { command, query, rawClient } from '../server/raw-client.js';
import { emailOf, inShop, MARKER, outcome, pseudonym } from './shop.js';

const FIRST = [[pseudonym(emailOf(1))]];
const READ = 'SELECT email FROM customers WHERE id = 1';
const REFUSED = { errno: 1227, message: expect.stringMatching(/the rule 'hide_\w+'/) };

inShop('an account under rules', (context) => {
  const otherHost = async (options) => {
    const host = await startHost({ upstream: context.upstream.url, ...options });
    onTestFinished(() => host.stop());
    return host;
  };
  beforeAll(async () => {
    const direct = await context.upstream.connect();
    for (const sql of [
      'CREATE VIEW everyone AS SELECT * FROM customers',
      ...['peek', '`count`', 'percentile', 'ſum', 'datetime'].map(
        (name) => `CREATE FUNCTION ${name}(n INT) RETURNS TEXT RETURN (SELECT email FROM customers WHERE id = n)`,
      ),
      'CREATE PROCEDURE list_all() SELECT * FROM customers',
      'CREATE TABLE part (a INT) ENGINE=MyISAM',
      'CREATE TABLE whole (a INT) ENGINE=MERGE UNION=(part)',
      'ANALYZE TABLE customers UPDATE HISTOGRAM ON phone'.replace(/UPDATE.*/, onMysql ? '$&' : 'PERSISTENT FOR ALL'),
    ]) {
      await direct.query(sql);
    }
    await direct.end();
  });

  test.each([
    ...['SELECT @rowhook_k0, email FROM customers', 'SELECT @RÖWHOOK_log', "SELECT @'r\\owhook_line'"],
    ...['SELECT DEFAULT(city) FROM customers', 'SELECT id FROM customers PARTITION (p0)'],
    ...[`VALUES ((${READ}))`, `SELECT * FROM (VALUES (1), (1 + (${READ}))) d`],
    ...['SELECT * FROM everyone', 'SELECT * FROM whole', 'SHOW TABLES WHERE (SELECT MAX(email) FROM everyone)'],
    ...['SELECT peek(1)', 'SELECT test.peek(1)', 'SELECT `count`(1)', 'SELECT ſum(1)', 'SELECT percentile(1)'],
    ...['SET @a = peek (1)', 'DO peek(1)', 'SELECT {fn peek(1)}', 'SELECT CONVERT(peek(1), CHAR)', 'CALL list_all()'],
    ...["SELECT PSEUDONYM('a')", "SELECT rowhook_rule_1('a') FROM customers", "SELECT LOAD_FILE('nothing')"],
    ...['INSERT INTO cities SELECT email FROM customers', "UPDATE cities SET name = 'x'", 'DELETE FROM orders'],
    ...[
      'WITH c AS (SELECT 1) DELETE FROM orders',
      'CREATE TABLE c AS SELECT * FROM customers',
      'DROP RULE hide_people',
    ],
    ...['RENAME TABLE customers TO c', 'HANDLER customers OPEN', 'CHECKSUM TABLE customers', 'SHOW RULES'],
    ...[`PREPARE s FROM '${READ}'`, `EXECUTE IMMEDIATE '${READ}'`, `BEGIN NOT ATOMIC ${READ}; END`],
    ...[
      "SELECT * FROM customers INTO OUTFILE 'out'",
      "SELECT 1 /*!50000 INTO DUMPFILE 'out' */",
      'LOCK TABLES orders WRITE',
    ],
    ...[`EXPLAIN ANALYZE ${READ}`, `EXPLAIN FORMAT=JSON ${READ}`, `ANALYZE ${READ}`, 'EXPLAIN FOR CONNECTION 1'],
    ...[
      'GET DIAGNOSTICS CONDITION 1 @m = MESSAGE_TEXT',
      "SET optimizer_trace = 'enabled=on'",
      'SET @a = 1, profiling = 1',
    ],
    ...['SET GLOBAL wait_timeout = 5', `SET STATEMENT sql_mode = '' FOR ${READ}`, "SET PASSWORD = 'x'"],
    ...[
      'SHOW ENGINE INNODB STATUS',
      'SHOW BINLOG EVENTS',
      'SHOW PROFILES',
      'SELECT * FROM information_schema.PROCESSLIST',
    ],
    ...['SELECT * FROM mysql.column_stats', 'SELECT * FROM performance_schema.events_statements_history'],
    ...['SELECT * FROM .customers', 'SELECT * FROM { OJ customers }', 'SELECT \\NFROM customers'],
    ...['SELECT * FROM customers FOR SYSTEM_TIME ALL', `SELECT 1; ${READ}`, "SELECT 'open", 'SELECT $$'],
  ])('is refused %s', async (sql) => {
    expect(await outcome(context.analyst, sql)).toMatchObject(REFUSED);
    await expect(context.analyst.execute(sql)).rejects.toMatchObject({ errno: 1227 });
  });

  test.each([
    ...[
      'SHOW FULL TABLES FROM test',
      'SHOW COLUMNS FROM customers',
      'DESCRIBE test.customers',
      'SHOW CREATE TABLE customers',
    ],
    ...[
      "SHOW VARIABLES WHERE Variable_name IN ('port')",
      'SHOW INDEX FROM customers',
      'SHOW GRANTS',
      'SHOW FULL PROCESSLIST',
    ],
    ...[
      'SET NAMES utf8mb4, autocommit = 1, @@session.time_zone = "+00:00"',
      'SET SESSION TRANSACTION READ WRITE',
      'USE test',
    ],
    ...[
      'START TRANSACTION READ ONLY',
      'SAVEPOINT s',
      'ROLLBACK TO SAVEPOINT s',
      'ROLLBACK',
      '/* ping */',
      'SHOW ROUTINES',
    ],
    ...['LOCK TABLES customers READ /*!32311 LOCAL */', READ, 'UNLOCK TABLES', 'SELECT @@version, NOW() FROM DUAL'],
    ...['SELECT COUNT(*) FROM information_schema.columns', 'SELECT CONVERT(NOW(), DATETIME(3)), 1 = ANY (SELECT 1)'],
    ...(onMysql ? ['SELECT * FROM information_schema.COLUMN_STATISTICS'] : ['SELECT * FROM seq_1_to_3']),
  ])('may send %s', async (sql) => {
    expect(await outcome(context.analyst, sql)).toEqual({ names: expect.anything(), rows: expect.anything() });
    if (sql.includes('STATISTICS')) expect((await outcome(context.analyst, sql)).rows).toEqual([]);
  });

  test('finds no value in errors, warnings, prints or EXPLAIN', async () => {
    const { analyst } = context;
    await context.run(
      `CREATE TABLE notes (id INT PRIMARY KEY, a VARCHAR(30), b VARCHAR(30)) SELECT 1 AS id, '${MARKER}' AS a, '${MARKER}' AS b`,
      'CREATE FUNCTION picky(s TEXT) RETURNS TEXT LANGUAGE LUA AS \'if #s > 9 then error(s) end return ""\'',
      'CREATE RULE hide_notes ON test.notes FOR analyst SET a = CONCAT(LEFT(a + 0, 3)), b = picky(b)',
      "UPDATE notes SET b = CONCAT(b, '!')",
    );
    const withheld = expect.stringMatching(/withheld.*'hide_/);
    expect(await outcome(analyst, 'SELECT b FROM notes')).toEqual({ errno: 1644, message: withheld });
    for (const sql of [
      ...['SELECT a FROM notes', 'SELECT * FROM customers', 'SELECT datetime(1)', 'SELECT count (1)'],
      ...['EXPLAIN SELECT a FROM notes WHERE id = 1', `EXPLAIN ${READ}`, 'EXPLAIN SELECT * FROM notes'],
      'SELECT 18446744073709551615 + LENGTH(email) FROM customers WHERE id = 1',
      'SELECT 18446744073709551615 + LENGTH(a) FROM notes WHERE id = 1',
      'SELECT initials((SELECT email FROM customers WHERE id = 1)), CASE WHEN 1 THEN (SELECT MAX(name) FROM customers) END',
    ]) {
      for (const next of [sql, 'SHOW WARNINGS', 'SHOW ERRORS', 'SET @a = 1', 'SHOW WARNINGS'])
        await outcome(analyst, next);
    }
    await context.run("CREATE OR REPLACE FUNCTION picky(s TEXT) RETURNS TEXT LANGUAGE JS AS 'return session.sql(s)'");
    expect(await outcome(analyst, 'SELECT b FROM notes')).toMatchObject({ message: withheld });
    await analyst.query('SELECT a FROM notes');
    expect((await outcome(analyst, 'SHOW WARNINGS')).rows[0]).toEqual(['Warning', '1292', withheld]);
    expect((await outcome(analyst, 'SELECT nothing FROM customers')).message).toContain("Unknown column 'nothing'");
    expect((await outcome(analyst, 'SELECT email FROM customers WHERE id = = 1')).message).toContain("near '= 1'");
    expect(await outcome(analyst, 'SELECT * FROM nothing')).toMatchObject({ errno: 1146 });
  });

  test.each([`(${READ}) + INTERVAL 1 SQL_TSI_DAY`, `CASE WHEN (${READ}) THEN end END`])(
    'finds no part of a plan in the name of %s',
    async (item) => {
      const { names = [item] } = await outcome(context.analyst, `SELECT ${item} FROM (SELECT 1 AS end) d`);
      expect(names).toEqual([item]);
    },
  );

  test('finds a refusal in SHOW WARNINGS, and not the warnings of the statement before', async () => {
    await context.analyst.query('SELECT email + 0 FROM customers');
    const { message } = await outcome(context.analyst, 'DELETE FROM customers');
    expect((await outcome(context.analyst, 'SHOW WARNINGS')).rows).toEqual([['Error', '1227', message]]);
  });

  test('gets its warnings also as binary results', async () => {
    const client = await context.logIn();
    await client.query('SET character_set_results = binary');
    await client.query('SELECT 1 / 0');
    expect((await outcome(client, 'SHOW WARNINGS')).rows).toEqual([['Warning', '1365', 'Division by 0']]);
  });

  test('finds no statement in the process list', async () => {
    const sleeper = await context.logIn();
    const sleeping = outcome(sleeper, 'SELECT SLEEP(30) FROM customers WHERE email IS NOT NULL');
    const rowOf = async (client) =>
      (await outcome(client, 'SHOW FULL PROCESSLIST')).rows.find(([id]) => Number(id) === sleeper.threadId);
    const direct = await context.upstream.connect();
    onTestFinished(() => direct.end());
    await expect.poll(async () => (await rowOf(direct))[6], { timeout: 30_000 }).toBe('User sleep');
    expect((await rowOf(context.analyst))[7]).toBe(null);
    await context.analyst.query(`KILL QUERY ${sleeper.threadId}`);
    expect(await sleeping).toMatchObject({ errno: 1317 });
  });

  test('is read in the SQL mode and character set of the moment', async () => {
    const client = await context.logIn({ multipleStatements: true });
    const [results] = await client.query(
      `SET sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES'; SELECT '\\' AS s, email FROM "customers" WHERE id = 1 -- '`,
    );
    expect(results[1]).toEqual([{ s: '\\', email: FIRST[0][0] }]);
    await client.query(`SET sql_mode = '${onMysql ? 'HIGH_NOT_PRECEDENCE' : 'ORACLE'}'`);
    expect(await outcome(client, READ)).toMatchObject(REFUSED);
    await client.query("SET sql_mode = ''");
    expect((await outcome(client, READ)).rows).toEqual(FIRST);

    const raw = await rawClient(context.port, {}, 'analyst');
    onTestFinished(() => raw.stream.close());
    for (const [charset, text] of [
      ['latin1', 'SELECT email FROM\xa0customers'],
      ['gbk', "SELECT '\x81', email FROM customers -- '"],
      ['gbk', "SELECT '\xbf\\', email FROM customers -- '"],
      ['utf8mb4', 'SELECT 1 AS `\xc3`, email FROM customers -- `'],
    ]) {
      const answers = await raw.send(query(`SET NAMES ${charset}`), query(Buffer.from(text, 'latin1')));
      expect(Buffer.concat(answers).toString('latin1')).toMatch(new RegExp(`the rule|${FIRST}`));
    }
    for (const code of [COMMAND.binlogDump, COMMAND.binlogDumpGtid, COMMAND.processInfo, 0x15]) {
      expect(String(await raw.send(command(code, Buffer.alloc(10))))).toContain("the rule 'hide_");
    }
  });

  test('is known by what the server takes it for, also after a change of user', async () => {
    const quoted = await context.logIn({ user: "'analyst'" }).catch(() => context.logIn());
    expect((await outcome(quoted, READ)).rows).toEqual(FIRST);
    const client = await context.connect();
    await client.query('SELECT 1');
    await client.changeUser({ user: 'analyst', database: 'test' });
    expect((await outcome(client, READ)).rows).toEqual(FIRST);
    await client.changeUser({ user: 'root', database: 'test' });
    expect((await outcome(client, READ)).rows).toEqual([[emailOf(1)]]);
    const library = await otherHost({
      secretFile: context.secretFile,
      upstream: context.upstream.url.replace('root', 'analyst'),
    });
    expect((await library.host.query(READ)).rows).toEqual(FIRST);
  });

  test('a new rule holds for open connections and prepared statements, on every host', async () => {
    await context.addUser('late');
    const second = await otherHost();
    const [here, there] = [await context.logIn({ user: 'late' }), await second.connect({ user: 'late' })];
    const phone = 'SELECT phone FROM customers WHERE id = ?';
    const ours = 'SELECT initials(IFNULL(phone, "none")) AS i FROM customers WHERE id = ?';
    for (const sql of [phone, ours]) await here.execute(sql, [2]);
    await context.run('CREATE RULE hide_late ON test.customers FOR late SET phone = NULL');
    await expect(here.execute(phone, [1])).rejects.toMatchObject({ errno: 1615 });
    expect((await here.execute(ours, [1]))[0]).toEqual([{ i: 'n' }]);
    here.unprepare(phone);
    expect((await here.execute(phone, [1]))[0]).toEqual([{ phone: null }]);
    await expect.poll(async () => (await there.query(phone, [1]))[0], { timeout: 30_000 }).toEqual([{ phone: null }]);
    await context.run('DROP RULE hide_late');
    expect((await there.query('SELECT 1 AS one'))[0]).toEqual([{ one: 1 }]);
    await here.query('CREATE TABLE free_again (a INT)');
  });

  test('is refused by a host that lacks the secret, or cannot read the rules', async () => {
    const keyless = await context.logIn({}, await otherHost());
    expect((await outcome(keyless, READ)).message).toContain('--secret-file');

    await context.run('CREATE USER blind@localhost', 'GRANT SELECT ON test.* TO blind@localhost');
    const blind = await otherHost({
      secretFile: context.secretFile,
      upstream: context.upstream.url.replace('root', 'blind'),
    });
    expect(await outcome(await context.logIn({}, blind), READ)).toMatchObject({ errno: 1290 });

    const locker = await context.upstream.connect();
    await locker.query('LOCK TABLES rowhook.routines WRITE');
    expect(await outcome(await context.logIn({}, await otherHost()), READ)).toMatchObject({ errno: 1290 });
    await locker.end();

    await context.run('RENAME TABLE rowhook.routines TO rowhook.aside');
    await expect.poll(async () => (await outcome(context.analyst, READ)).errno, { timeout: 30_000 }).toBe(1290);
    expect(await outcome(await context.logIn({}, await otherHost({ requireRules: true })), READ)).toMatchObject({
      errno: 1290,
    });
    await context.run('RENAME TABLE rowhook.aside TO rowhook.routines');
    await expect.poll(async () => (await outcome(context.analyst, READ)).rows, { timeout: 30_000 }).toEqual(FIRST);
  });

  test("a damaged rule shuts every client out, until the host's own account drops it", async () => {
    await context.run("CREATE RULE hide_cities ON test.cities FOR analyst SET name = 'x'");
    await context.host.query("UPDATE rowhook.routines SET body = '', revision = 'new' WHERE spelling = 'hide_cities'");
    await expect.poll(async () => (await outcome(context.client, 'SELECT 1')).errno, { timeout: 30_000 }).toBe(1290);
    await context.host.query('DROP RULE hide_cities');
    expect(await context.rows('SELECT 1')).toEqual([['1']]);
  });

  test('rules need ALTER on the catalog, and are counted', async () => {
    await context.run('CREATE USER author@localhost', 'GRANT SELECT ON test.* TO author@localhost');
    await context.run('GRANT SELECT, INSERT, DELETE ON rowhook.* TO author@localhost');
    const author = await context.connect({ user: 'author' });
    for (const sql of ["CREATE RULE r ON test.cities FOR analyst SET name = 'x'", 'DROP RULE hide_people']) {
      expect(await outcome(author, sql)).toMatchObject({ errno: 1142 });
    }
    await context.run('GRANT ALTER ON rowhook.* TO author@localhost');
    const manager = await context.connect({ user: 'author' });
    for (const sql of ["CREATE RULE r ON test.cities FOR analyst SET name = 'x'", 'DROP RULE r'])
      await manager.query(sql);
    const metrics = await (await fetch(`http://127.0.0.1:${context.listener.metricsPort}/metrics`)).text();
    expect(metrics).toMatch(
      /rowhook_rule_uses_total\{rule="hide_people"\} [1-9].*rowhook_rule_refusals_total\{rule="hide_/s,
    );
  });
});
