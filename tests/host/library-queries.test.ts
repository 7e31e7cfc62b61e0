import { beforeAll, beforeEach, expect, test } from 'vitest';
import { readAll } from '../../core/result.js';
import { rowhook } from '../support/cli.js';
import { eachBackend } from '../support/hosts.js';

const TEXTS = ["it's", 'a\\', "\\' OR 1 -- ", '?', '"', '\0\r\n\x1a', '😀 é', ''];

eachBackend('statements of the library', (context) => {
  const rows = async (...args) => (await context.host.query(...args)).rows;
  const committed = async () => (await context.rows('SELECT id FROM t ORDER BY id')).flat().map(Number);
  const onUpstream = test.runIf(context.backend === 'upstream');

  beforeAll(async () => {
    await rows('CREATE TABLE t (id INT PRIMARY KEY, note TEXT)');
    await rows("CREATE FUNCTION echo(s TEXT) RETURNS TEXT LANGUAGE LUA AS 'return s'");
  });
  beforeEach(() => rows('DELETE FROM t').then(() => {}));

  test('each kind of parameter keeps its value', async () => {
    const values = [null, -7, 0.1, 1e300, 2n ** 63n, Uint8Array.of(0, 39, 255), 'text'];
    expect(await rows('SELECT ?, ?, ?, ?, ?, ?, ?', values)).toEqual([values]);
    const dates = [new Date(2024, 1, 29, 23, 59, 58), new Date(2024, 0, 2, 3, 4, 5, 60)];
    const { columns, rows: found } = await context.host.query('SELECT ?, ?, 5-?, ? + 1', [...dates, -1, true]);
    expect(found).toEqual([['2024-02-29 23:59:58', '2024-01-02 03:04:05.060', 6, 2]]);
    expect(columns.map(({ name }) => name)).toEqual(['?', '?', '5-?', '? + 1']);
  });

  test.each(['', 'NO_BACKSLASH_ESCAPES', 'ANSI_QUOTES'])("text stays text with sql_mode = '%s'", async (mode) => {
    const connection = await context.host.connect();
    await connection.query('SET sql_mode = ?', [mode]);
    for (const text of TEXTS) {
      const result = await connection.query("SELECT ?, echo(?), '?' /* ? */", [text, text]);
      expect(result.rows).toEqual([[text, text, '?']]);
    }
    await connection.close();
  });

  test('lists, LIMIT, streams and options', async () => {
    await rows('INSERT INTO t VALUES ?', [[1, 2, 3].map((id) => [id, TEXTS[id]])]);
    const streamed = [];
    const sql = 'SELECT note FROM t WHERE id IN (?) ORDER BY id LIMIT ?';
    for await (const [note] of context.host.stream(sql, [[2, 3], 1], {})) streamed.push(note);
    expect(streamed).toEqual([TEXTS[2]]);
    const signal = AbortSignal.abort();
    for (const rest of [[[1], { signal }], [undefined, { signal }], [{ signal }]]) {
      await expect(rows('SELECT ?', ...rest)).rejects.toMatchObject({ code: 1317 });
    }
  });

  test.each([
    ['SELECT ?', [], /has 1 '\?', and 0/],
    ['SELECT 1', [1], /has 0 '\?', and 1/],
    ['SELECT ?', [undefined], /Parameter 1 is undefined/],
    ['SELECT ?, ?', [1, { a: 1 }], /Parameter 2 .*JSON.stringify/],
    ['SELECT ?', [Number.NaN], /no SQL number/],
    ['SELECT ?', [new Date('x')], /no date/],
    ['SELECT ?', [[1, 2]], /is an array/],
    ['SELECT 1 IN (?)', [[]], /empty list/],
    ['SELECT ?', 'text', /in an array/],
    ['SELECT ?', 0, /in an array/],
  ])('%s refuses %j', async (sql, parameters, message) => {
    await expect(rows(sql, parameters)).rejects.toMatchObject({ code: 1210, message: expect.stringMatching(message) });
  });

  test('a transaction commits or rolls back, and nests', async () => {
    const { host } = context;
    const insert = (on, id) => on.query('INSERT INTO t VALUES (?, echo(?))', [id, 'x']);
    const failing = (id) => (inner) => insert(inner, id).then(() => Promise.reject(new Error('no')));
    await expect(host.transaction(failing(1))).rejects.toThrow('no');
    const leaked = await host.transaction(async (outer) => {
      await insert(outer, 2);
      await expect(outer.transaction(failing(3))).rejects.toThrow('no');
      await outer.transaction((inner) => insert(inner, 4));
      // From inside, the host's own methods join the transaction.
      await insert(host, 5);
      expect(await committed()).toEqual([]);
      return outer;
    });
    expect(await committed()).toEqual([2, 4, 5]);
    await expect(insert(leaked, 6)).rejects.toThrow(/has ended/);
  });

  test('statements from outside wait, and are not rolled back with it', async () => {
    const { host } = context;
    const undone = host.transaction(async (transaction) => {
      for (const id of [1, 2]) await transaction.query('INSERT INTO t (id) VALUES (?)', [id]);
      throw new Error('no');
    });
    await Promise.all([expect(undone).rejects.toThrow('no'), rows('INSERT INTO t (id) VALUES (3)')]);
    expect(await committed()).toEqual([3]);
  });

  test('closing the connection inside a transaction rolls it back', async () => {
    const connection = await context.host.connect();
    const work = () => connection.query('INSERT INTO t (id) VALUES (1)').then(() => connection.close());
    await expect(connection.transaction(work)).rejects.toThrow(/closed/);
    expect(await committed()).toEqual([]);
  });

  onUpstream('a deadlock that the function swallows still fails the transaction', async () => {
    await rows('INSERT INTO t (id) VALUES (1), (2)');
    const connections = [await context.host.connect(), await context.host.connect()];
    let arrived = 0;
    const outcomes = await Promise.allSettled(
      connections.map((connection, index) =>
        connection.transaction(async (transaction) => {
          await transaction.query("UPDATE t SET note = 'a' WHERE id = ?", [1 + index]);
          arrived++;
          await expect.poll(() => arrived).toBe(2);
          await transaction.query("UPDATE t SET note = 'b' WHERE id = ?", [2 - index]).catch(() => {});
          await transaction.query('INSERT INTO t (id) VALUES (?)', [10 + index]).catch(() => {});
        }),
      ),
    );
    expect(outcomes.map(({ reason }) => reason?.code).sort()).toEqual([1213, undefined]);
    expect(await committed()).toHaveLength(3);
  });

  onUpstream('every result of a CALL is read', async () => {
    await rows(`CREATE PROCEDURE report(n INT) BEGIN
      SELECT n AS a;
      IF n > 0 THEN SELECT 'x' AS b UNION ALL SELECT 'y'; END IF;
      IF n > 1 THEN SIGNAL SQLSTATE '45000'; END IF;
      INSERT INTO t (id) SELECT COUNT(*) FROM t;
    END`);
    const connection = await context.host.connect();
    const result = await connection.query('CALL report(?)', [1]);
    expect(result.resultSets.map((set) => set.rows)).toEqual([[[1]], [['x'], ['y']]]);
    expect(result.rows).toEqual([[1]]);
    await expect(connection.query('CALL report(2)')).rejects.toMatchObject({ code: 1644 });

    const seen = [];
    for await (const row of connection.stream('CALL report(1)')) seen.push(row);
    for await (const { kind } of connection.results('CALL report(1)')) seen.push(kind);
    expect(seen.flat()).toEqual([1, 'x', 'y', 'rows', 'rows', 'ok']);
    for await (const _ of (await connection.execute('CALL report(0)')).batches);
    await expect(readAll(await connection.execute('CALL report(1)'))).rejects.toMatchObject({ code: 1235 });
    expect(await committed()).toHaveLength(5);
    for await (const _ of connection.results('CALL report(2)')) break;
    expect((await connection.query('SELECT 7')).rows).toEqual([[7]]);

    const printed = await rowhook(['query', '--upstream', context.upstream.url, 'CALL report(1); CALL report(2)']);
    expect(printed).toMatchObject({ status: 1, stdout: 'a\n1\nb\nx\ny\na\n2\nb\nx\ny\n' });
    expect(printed.stderr).toMatch(/^ERROR 1644/m);
  });
});
