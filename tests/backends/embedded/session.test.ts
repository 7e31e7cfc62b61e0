import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { EngineConnection } from '../../../backends/embedded/duckdb/engine-connection.js';
import { openEmbedded } from '../../../backends/embedded/index.js';
import { Transaction } from '../../../backends/embedded/transaction.js';
import { WriteLock } from '../../../backends/embedded/write-lock.js';
import { SqlError } from '../../../core/errors.js';
import { batchOf, readAll } from '../../../core/result.js';
import { parseType } from '../../../core/type-text.js';

const ENDLESS = 'SELECT COUNT(*) FROM seq_1_to_900000000000 WHERE seq % 7 = 9';

let backend;
let session;
const rows = async (sql, on = session) => readAll(await on.query(sql));
const run = async (...statements) => {
  for (const sql of statements) await rows(sql);
};
const codeOf = (work) =>
  work.then(
    () => 'no error',
    (error) => error.code ?? error,
  );
const columnsOf = (types) =>
  Object.entries(types).map(([name, type]) => ({ name, type: parseType(type), nullable: true }));

beforeEach(async () => {
  backend = await openEmbedded();
  session = await backend.connect();
});
afterEach(() => {
  vi.restoreAllMocks();
  return backend.close();
});

/** Resolves once the real method has been entered so many times with arguments that pass the test. */
function entered(object, method, test = () => true, times = 1) {
  const real = object[method];
  let count = 0;
  return new Promise((resolve) => {
    vi.spyOn(object, method).mockImplementation(function (...args) {
      if (test(...args) && ++count === times) resolve();
      return real.apply(this, args);
    });
  });
}
const endlessStarted = (method, times) =>
  entered(EngineConnection.prototype, method, (sql) => sql.includes('generate_series'), times);

describe('what the planner needs', () => {
  it('describes columns with their declared types, origins and collations', async () => {
    await run(
      'CREATE TABLE t (id MEDIUMINT UNSIGNED AUTO_INCREMENT KEY, s VARCHAR(64) COLLATE utf8mb4_bin NOT NULL UNIQUE)',
    );
    const [id, s, sum] = await session.describe('SELECT a.id AS k, b.s, a.id + ? FROM t a LEFT JOIN t b ON 0');
    const origin = { schema: 'test', table: 't', tableAlias: 'a', name: 'id', key: 'primary', autoIncrement: true };
    expect(id).toEqual({ name: 'k', type: parseType('MEDIUMINT UNSIGNED'), nullable: false, origin });
    expect(s).toMatchObject({
      type: parseType('VARCHAR(64)'),
      nullable: true,
      collation: 'utf8mb4_bin',
      origin: { key: 'unique' },
    });
    expect(sum.origin).toBeUndefined();
  });

  it('gives back staged cells unchanged', async () => {
    const columns = columnsOf({
      i: 'BIGINT',
      u: 'INT UNSIGNED',
      f: 'DOUBLE',
      n: 'DECIMAL(38,5)',
      s: 'LONGTEXT',
      b: 'BLOB',
      m: 'DATETIME(6)',
    });
    const moment = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
    const cells = [
      fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
      fc.nat(2 ** 32 - 1),
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.bigInt(-(10n ** 37n), 10n ** 37n).map((units) => `${units}e-5`),
      fc.string({ unit: 'binary', maxLength: 40 }),
      fc.uint8Array({ maxLength: 40 }),
      moment.map((date) => date.toISOString().replace('Z', '123')),
    ];
    const batch = batchOf(
      columns,
      fc.sample(fc.tuple(...cells.map((cell) => fc.option(cell))), { seed: 1, numRuns: 2500 }),
    );
    const expected = await readAll({ kind: 'rows', columns, batches: [batch], close() {} });
    const staged = await session.stage(columns, [batch]);
    expect(await rows(`SELECT * FROM ${staged.from} AS s`)).toEqual(expected);
    // Sorting scatters the strings over DuckDB's memory.
    const sorted = await rows(`SELECT s FROM ${staged.from} AS s WHERE s IS NOT NULL ORDER BY BINARY s`);
    expect(sorted.flat().sort()).toEqual(expected.flatMap((row) => row[4] ?? []).sort());
    await staged.drop();
    expect(await codeOf(rows(`SELECT * FROM ${staged.from} AS s`))).toBe(1146);
  });

  it('stages without committing, and keeps what a staged INSERT wrote through a later failure', async () => {
    await run('CREATE TABLE t (a BIGINT)', 'BEGIN', 'INSERT INTO t VALUES (1)');
    const columns = columnsOf({ a: 'INT' });
    const staged = await session.stage(columns, [batchOf(columns, [[2]])]);
    await run(`INSERT INTO t SELECT * FROM ${staged.from} AS s`);
    await staged.drop();
    expect(await codeOf(rows('UPDATE t SET a = a + 9223372036854775807'))).toBe(1690);
    expect(await rows('SELECT a FROM t')).toEqual([[1], [2]]);
    await run('ROLLBACK');
    expect(await rows('SELECT a FROM t')).toEqual([]);
  });

  it.each([false, true])('undoes a failed `atomically` and nothing else (in a transaction: %s)', async (isInside) => {
    await run('CREATE TABLE t (a DOUBLE)', isInside ? 'BEGIN' : 'DO 0', 'INSERT INTO t SELECT RAND()');
    const before = await rows('SELECT a FROM t');
    const work = () =>
      run('SELECT a FROM t FOR UPDATE', 'UPDATE t SET a = 5', 'INSERT INTO t VALUES (6)', 'SELECT nope');
    expect(await codeOf(session.atomically(work))).toBe(1054);
    expect(session.inTransaction).toBe(isInside);
    expect(await rows('SELECT a FROM t')).toEqual(before);
  });

  it('appends all rows or none, under the rules of the table', async () => {
    await run(
      'CREATE TABLE t (id INT AUTO_INCREMENT KEY, s VARCHAR(2) UNIQUE)',
      'CREATE TABLE plain (s TEXT NOT NULL)',
    );
    const columns = columnsOf({ s: 'TEXT' });
    const append = (table, ...texts) =>
      session.appendRows(
        table,
        columns,
        texts.map((text) => batchOf(columns, [[text]])),
      );
    expect(await append('t', 'a', 'b')).toBe(2);
    expect(await codeOf(append('t', 'c', 'A'))).toBe(1062);
    expect(await codeOf(append('t', 'c', 'long'))).toBe(1406);
    expect(await codeOf(append('plain', 'c', null))).toBe(1048);
    expect(await rows('SELECT id, s, LAST_INSERT_ID(), (SELECT COUNT(*) FROM plain) FROM t')).toEqual([
      [1, 'a', 0, 0],
      [2, 'b', 0, 0],
    ]);
  });

  it('records SET NAMES, and forgets all but the database on a reset', async () => {
    await run(
      'SET NAMES latin1',
      'SET character_set_results = NULL, @a = 1',
      'CREATE DATABASE d',
      'USE d',
      'CREATE TEMPORARY TABLE t (a INT)',
      'BEGIN',
    );
    expect(session).toMatchObject({
      clientCharset: 'latin1',
      resultsCharset: undefined,
      database: 'd',
      inTransaction: true,
    });
    await session.reset();
    expect(session).toMatchObject({ clientCharset: 'utf8mb4', database: 'd', inTransaction: false });
    expect(await rows('SELECT @a')).toEqual([[null]]);
    expect(await codeOf(rows('SELECT * FROM t'))).toBe(1146);
  });
});

it('keeps the order of a large insert, also when the transaction is replayed', async () => {
  const look = () =>
    rows('SELECT COUNT(*), SUM(id * n), SUM(id < earlier) FROM (SELECT *, LAG(id) OVER () AS earlier FROM t) d');
  await run(
    'CREATE TABLE t (id INT AUTO_INCREMENT KEY, n INT)',
    'BEGIN',
    'INSERT INTO t (n) SELECT seq % 9 FROM seq_1_to_400000',
  );
  await run('UPDATE t SET n = 100 WHERE id % 1000 = 0', 'DELETE FROM t WHERE id % 777 = 0');
  const before = await look();
  expect(before[0][2]).toBe(0);
  expect(await codeOf(rows('UPDATE t SET n = 2147483647 + n'))).toBe(1264);
  expect(await look()).toEqual(before);
});

describe('streaming', () => {
  const FAILS_LATE = 'SELECT 9223372036854775807 - 900000 + CAST(seq AS SIGNED) FROM seq_1_to_1000000';

  it('gives the first rows of a result that has no end in sight, and can give it up', async () => {
    const result = await session.query('SELECT seq FROM seq_1_to_900000000000');
    expect((await result.batches[Symbol.asyncIterator]().next()).value.rows).toBeGreaterThan(0);
    await result.close();
    expect(await rows('SELECT 1')).toEqual([[1]]);
  });

  it('fails for a reader whose session is closed', async () => {
    const result = await session.query('SELECT seq FROM seq_1_to_100000');
    await session.close();
    expect(await codeOf(readAll(result))).toBe(1317);
  });

  it.each(['DO 0', 'BEGIN'])('reports an error in the middle of a result, after %s', async (start) => {
    await run('CREATE TABLE t (a INT)', start, 'INSERT INTO t VALUES (1)');
    expect(await codeOf(rows(FAILS_LATE))).toBe(1690);
    await run('COMMIT');
    expect(await rows('SELECT a FROM t')).toEqual([[1]]);
  });
});

describe('interrupts', () => {
  it.each([
    ENDLESS,
    ENDLESS.replace('COUNT(*)', 'seq'),
    `INSERT INTO t ${ENDLESS}`,
    'DO SLEEP(1000)',
    `${ENDLESS} OR SHA2(seq, 256) = ''`,
  ])('end %s and keep the transaction', async (sql) => {
    await run('CREATE TABLE t (a BIGINT)', 'BEGIN', 'INSERT INTO t VALUES (1)');
    const started = Promise.race([
      ...['batches', 'stream', 'run'].map((method) => endlessStarted(method)),
      entered(Transaction.prototype, 'sleep'),
    ]);
    const running = codeOf(rows(sql));
    await started;
    expect(await rows('SELECT a FROM t', await backend.connect())).toEqual([]);
    await session.interrupt();
    expect(await running).toBe(1317);
    await run('COMMIT');
    expect(await rows('SELECT a FROM t')).toEqual([[1]]);
  });

  it('that come at once are not lost, and those between statements do nothing', async () => {
    const running = codeOf(rows(ENDLESS));
    await session.interrupt();
    expect(await running).toBe(1317);
    await session.interrupt();
    expect(await rows('SELECT 1')).toEqual([[1]]);
  });

  it('are not needed for a short query to pass long ones', async () => {
    const others = await Promise.all(Array.from({ length: 3 }, () => backend.connect()));
    const started = endlessStarted('batches', 3);
    const running = others.map((other) => codeOf(rows(ENDLESS, other)));
    await started;
    expect(await rows('SELECT SUM(seq) FROM seq_1_to_100')).toEqual([[5050]]);
    await Promise.all(others.map((other) => other.close()));
    expect(new Set(await Promise.all(running))).toEqual(new Set([1317]));
  });
});

describe('several sessions', () => {
  it('lose no update', async () => {
    await run('CREATE TABLE t (id INT PRIMARY KEY, n INT)', 'INSERT INTO t VALUES (1, 0)');
    const work = async () => {
      const own = await backend.connect();
      for (let round = 0; round < 5; round++) {
        await rows('UPDATE t SET n = n + 1', own);
        await rows('BEGIN', own);
        await rows('SELECT n FROM t', own);
        const [[n]] = await rows('SELECT n FROM t FOR UPDATE', own);
        await rows(`UPDATE t SET n = ${n + 1}`, own);
        await rows('COMMIT', own);
      }
    };
    await Promise.all([work(), work(), work(), work()]);
    expect(await rows('SELECT n FROM t')).toEqual([[40]]);
  });

  it('see only what is committed, and one state for a whole transaction', async () => {
    const other = await backend.connect();
    await run('CREATE TABLE t (a INT)', 'BEGIN', 'INSERT INTO t VALUES (1)');
    await rows('BEGIN', other);
    expect(await rows('SELECT a FROM t', other)).toEqual([]);
    await run('COMMIT');
    expect(await rows('SELECT a FROM t', other)).toEqual([]);
    await rows('COMMIT', other);
    expect(await rows('SELECT a FROM t', other)).toEqual([[1]]);
  });

  it('wait for the writer until the timeout, an interrupt, or its end', async () => {
    const other = await backend.connect();
    await run('CREATE TABLE t (a INT)', 'BEGIN', 'INSERT INTO t VALUES (1)');
    await rows('SET innodb_lock_wait_timeout = 0', other);
    expect(await codeOf(rows('INSERT INTO t VALUES (2)', other))).toBe(1205);
    await rows('SET innodb_lock_wait_timeout = DEFAULT', other);
    const isWaiting = entered(WriteLock.prototype, 'acquire');
    const interrupted = codeOf(rows('INSERT INTO t VALUES (3)', other));
    await isWaiting;
    await other.interrupt();
    expect(await interrupted).toBe(1317);
    const waiting = rows('INSERT INTO t VALUES (4)', other);
    await session.close();
    await waiting;
    expect(await rows('SELECT a FROM t', other)).toEqual([[4]]);
  });

  it('are told when a transaction is too large to undo a part of', async () => {
    await run('CREATE TABLE t (s LONGTEXT)', 'BEGIN', "INSERT INTO t SELECT REPEAT('x', 1000000) FROM seq_1_to_70");
    expect(await codeOf(rows('SELECT 9223372036854775807 + LENGTH(s) FROM t'))).toBe(1690);
    expect(await codeOf(rows('SELECT COUNT(*) FROM t'))).toBe(1213);
    expect(await codeOf(rows('COMMIT'))).toBe(1213);
    expect(await rows('SELECT COUNT(*) FROM t')).toEqual([[0]]);
  });
});

describe('bad input', () => {
  it.each([
    ["SELECT LOAD_FILE('package.json')", 1305],
    ["SELECT * FROM read_csv('package.json')", 1064],
    ["SELECT * FROM 'package.json'", 1064],
    ['SELECT * FROM `package.json`', 1146],
    ["SELECT getenv('HOME')", 1305],
    ["SELECT 1 INTO OUTFILE 'out.txt'", 1290],
    ["LOAD DATA INFILE 'package.json' INTO TABLE t", 1290],
    ["ATTACH 'other.db'", 1064],
    ["COPY t TO 'out.txt'", 1064],
    ['SET enable_external_access = 1', 1193],
    ['SELECT 1; SELECT 2', 1064],
  ])('%s cannot reach DuckDB', async (sql, code) => {
    expect(await codeOf(rows(sql))).toBe(code);
  });

  it.each([
    ['parentheses', (n) => `SELECT ${'('.repeat(n)}1${')'.repeat(n)}`],
    ['sums', (n) => `SELECT 1${' + 1'.repeat(n)}`],
    ['calls', (n) => `SELECT ${'SUBSTRING(UPPER('.repeat(n / 2)}USER()${'), 1)'.repeat(n / 2)}`],
    ['negations', (n) => `SELECT ${'NOT '.repeat(n)}1`],
    ['conditions', (n) => `SELECT ${'IF(1, '.repeat(n)}1${', 0)'.repeat(n)}`],
    ['quotients', (n) => `SELECT 1e0${' / 1e0'.repeat(n)}`],
    ['subqueries', (n) => `SELECT ${'(SELECT '.repeat(n / 4)}1${')'.repeat(n / 4)}`],
    ['derived tables', (n) => `${'SELECT * FROM ('.repeat(n / 2)}SELECT 1${') d'.repeat(n / 2)}`],
  ])('nests %s up to a limit', async (_, build) => {
    expect(await rows(build(60))).toHaveLength(1);
    expect(await codeOf(rows(build(20_000)))).toBe(1436);
  });

  it('takes long flat lists', async () => {
    const numbers = Array.from({ length: 2000 }, (_, n) => n);
    expect(
      await rows(
        `SELECT COUNT(*) FROM seq_1_to_9 WHERE seq IN (${numbers}) AND (${numbers.map((n) => `seq = ${n}`).join(' OR ')})`,
      ),
    ).toEqual([[9]]);
    expect(
      (
        await rows(
          numbers
            .slice(0, 500)
            .map((n) => `SELECT ${n}`)
            .join(' UNION ALL '),
        )
      ).flat(),
    ).toEqual(numbers.slice(0, 500));
  });

  it('refuses SQL that would grow out of bounds', async () => {
    await run('CREATE TABLE t (a BIGINT)');
    expect(await codeOf(rows(`UPDATE t SET ${Array(60).fill('a = a + a')}`))).toBe(1436);
  });

  it('answers damaged statements with an error of its own', async () => {
    await run(
      'CREATE TABLE t (a INT PRIMARY KEY, s VARCHAR(9), d DATE)',
      "INSERT INTO t VALUES (1, 'x', '2020-01-01')",
    );
    const samples = [
      "SELECT DISTINCT a , COUNT ( * ) OVER ( ORDER BY s ) , CASE s WHEN 'x' THEN d + INTERVAL 1 DAY END FROM t WHERE a IN ( SELECT 1 ) GROUP BY 1 LIMIT 1",
      "INSERT INTO t ( a , s ) VALUES ( 1 , TRIM ( 'y' ) ) ON DUPLICATE KEY UPDATE s = VALUES ( s )",
      "CREATE OR REPLACE TABLE u ( a INT DEFAULT 1 , e ENUM ( 'x' ) , KEY ( a ) , CHECK ( a > 0 ) ) SELECT CAST ( d AS CHAR ( 3 ) ) c FROM t",
      'WITH RECURSIVE w AS ( SELECT 1 n UNION SELECT n FROM w ) SELECT * FROM w LEFT JOIN t ON n = a',
      'UPDATE t SET s = @v , a = - a WHERE s LIKE 0x25 ORDER BY d DESC LIMIT 1',
    ].map((sql) => sql.split(' '));
    const edit = fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom('', "'", 'NULL', 'constructor', ...samples.flat()));
    const damaged = fc.tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 2 }));
    for (const [words, edits] of fc.sample(damaged, { seed: 1, numRuns: 1500 })) {
      const sql = edits
        .reduce((all, [at, count, word]) => all.toSpliced(at % all.length, count, word), words)
        .join(' ');
      const error = await rows(sql).then(
        () => undefined,
        (thrown) => thrown,
      );
      if (error) expect(error instanceof SqlError && error.code !== 1105, `${sql}: ${error.message}`).toBe(true);
    }
  });
});
