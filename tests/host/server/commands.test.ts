import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { CAPABILITY, COMMAND, FIELD_TYPE } from '../../../protocol/constants.js';
import { readError } from '../../../protocol/status-packets.js';
import { textResult } from '../../support/mariadb.js';
import { onMysql } from '../../support/upstream.js';
import { eachFront } from './front.js';
import { command, query, rawClient } from './raw-client.js';

const rows = async (client, sql) => (await textResult(client, sql)).rows;

eachFront('commands', (context) => {
  async function connect(options) {
    const client = await context.front.connect(options);
    onTestFinished(() => client.destroy());
    return client;
  }

  async function connectRaw(choices) {
    const raw = await rawClient(context.front.port, choices);
    onTestFinished(() => raw.stream.destroy());
    return raw;
  }

  test('of several statements, those before an error run, and the connection lives on', async () => {
    const client = await connect({ multipleStatements: true });
    await client.query('CREATE TABLE scripted (n INT)');
    const script =
      "INSERT INTO scripted VALUES (1); INSERT INTO scripted VALUES (twice(1)); SELEC ';'; DELETE FROM scripted";
    await expect(client.query(script)).rejects.toMatchObject({ errno: 1064 });
    const [results] = await client.query(
      "SELECT SUM(n) + 0e0 s FROM scripted; SELECT twice(4) t; DO 1; SELECT ';' c; -- end",
    );
    expect(results).toMatchObject([[{ s: 3 }], [{ t: 8 }], { affectedRows: 0 }, [{ c: ';' }]]);
  });

  test('several statements are refused unless the client has asked for them', async () => {
    const raw = await connectRaw();
    const script = query('SELECT twice(1); SELECT 2');
    expect(readError((await raw.send(script))[0]).code).toBe(1064);
    await raw.send(command(COMMAND.setOption, [0, 0]));
    expect(await raw.send(script)).toHaveLength(8);
  });

  test('a script is read in the mode that its earlier statements have set', async () => {
    const client = await connect({ multipleStatements: true });
    const [results] = await client.query(`SELECT twice(1); SET sql_mode = 'NO_BACKSLASH_ESCAPES,ANSI_QUOTES';
      SELECT 'a\\' AS "b;" PROCEDURE same(); SELECT twice("n") AS "twice(" FROM (SELECT 2 AS n) t`);
    expect(results.slice(2)).toEqual([[{ 'b;': 'a\\' }], [{ 'twice(': 4 }]]);
  });

  test('names of routines in strings, comments and quoted names are left alone', async () => {
    const client = await connect();
    const sql = "SELECT 'twice(1) PROCEDURE spin()' AS `twice(2)`, 3 AS twice /* PROCEDURE spin() */ -- twice(3)";
    expect((await client.query(sql))[0]).toEqual([{ 'twice(2)': 'twice(1) PROCEDURE spin()', twice: 3 }]);
    expect(await rows(client, 'SELECT /*!50000 twice(2) */ /*!999999 , twice(3) */')).toEqual([['4']]);
  });

  test("the mysql client's probe for $$ gets an error, and JDBC's pipelined start its answers", async () => {
    const raw = await connectRaw();
    expect((await raw.send(query('select $$')))[0][0]).toBe(0xff);
    const answers = await raw.send(
      query('SET autocommit = 1, NAMES utf8mb4'),
      query('SELECT @@max_allowed_packet, @@wait_timeout'),
    );
    expect(answers.map((answer) => answer[0])).toEqual([0, 2, 3, 3, 8, 0xfe]);
  });

  test('parameters are arguments of functions and procedures, and stay data', async () => {
    const client = await connect();
    await client.query('CREATE TABLE numbers (n INT)');
    await client.query('INSERT INTO numbers VALUES (3), (1), (2)');
    const [doubled, fields] = await client.execute(
      'SELECT twice(?), n FROM numbers WHERE n > ? ORDER BY n LIMIT ?, ?',
      [21, 0, '1', 1],
    );
    expect([fields[0].name, doubled]).toEqual(['twice(?)', [{ 'twice(?)': 42, n: 2 }]]);
    expect((await client.execute('SELECT n FROM numbers ORDER BY n PROCEDURE head(?)', [2]))[0]).toEqual([
      { n: 1 },
      { n: 2 },
    ]);
    for (const mode of ['', 'NO_BACKSLASH_ESCAPES']) {
      await client.query(`SET sql_mode = '${mode}'`);
      const values = [
        "\\' OR '?' -- é😀\0",
        null,
        -0.1,
        Buffer.of(0xff, 0x27, 0x5c),
        new Date(2024, 1, 29, 1, 2, 3, 450),
      ];
      const [[row]] = await client.execute({ sql: 'SELECT ?, ?, ?, ?, ? PROCEDURE same()', rowsAsArray: true }, values);
      expect(row).toEqual(values);
    }
  });

  test('columns keep the ? in their names, and a ? in ORDER BY is no position', async () => {
    const client = await connect();
    const items = [
      '?',
      '? + t.n',
      'CASE ? WHEN 1 THEN n END',
      '? IS NULL',
      "? LIKE 'a'",
      'CURDATE() + INTERVAL ? DAY',
      '(SELECT ?)',
    ];
    const aliased = ['? a', "? 'b'", 'twice(?) AS c', '(? + 1) `d`'];
    const sql = `SELECT DISTINCT ${[...items, ...aliased]} FROM (SELECT 1 AS n) t ORDER BY ?`;
    const [, fields] = await client.execute(sql, [...Array(11).fill(1), 99]);
    expect(fields.map(({ name }) => name)).toEqual([...items, 'a', 'b', 'c', 'd']);
  });

  test('an execution may leave out the types, or follow long data', async () => {
    const raw = await connectRaw();
    const [prepared] = await raw.send(command(COMMAND.prepare, "SELECT CONCAT(?, '!') c PROCEDURE same()"));
    const id = prepared.subarray(1, 5);
    const execute = (...rest) => command(COMMAND.execute, id, [0, 1, 0, 0, 0, 0], ...rest);
    const cellOf = async (...commands) => String((await raw.send(...commands))[2].subarray(3));
    const piece = (text) => command(COMMAND.sendLongData, id, [0, 0], text);
    expect(readError((await raw.send(execute([0], '\x01a')))[0]).code).toBe(1210);
    expect(await cellOf(execute([1, FIELD_TYPE.varString, 0], '\x01a'))).toBe('a!');
    expect(await cellOf(execute([0], '\x01b'))).toBe('b!');
    expect(await cellOf(piece('lo'), piece('ng'), execute([0]))).toBe('long!');
    await raw.send(piece('lost'), command(COMMAND.resetStatement, id));
    expect(await cellOf(execute([0], '\x01c'))).toBe('c!');
    expect(readError((await raw.send(command(COMMAND.closeStatement, id), execute([0], '\x01d')))[0]).code).toBe(1243);
  });

  test('a bulk execution writes all of its rows or none', async () => {
    const raw = await connectRaw();
    await raw.send(query('CREATE TABLE bulk (n INT PRIMARY KEY)'));
    const [prepared] = await raw.send(command(COMMAND.prepare, 'INSERT INTO bulk VALUES (twice(?))'));
    const bulk = (...numbers) =>
      command(
        COMMAND.bulkExecute,
        prepared.subarray(1, 5),
        [128, 0, FIELD_TYPE.tiny, 0],
        numbers.flatMap((n) => [0, n]),
      );
    expect([...(await raw.send(bulk(1, 2)))[0].subarray(0, 2)]).toEqual([0, 2]);
    expect(readError((await raw.send(bulk(3, 1)))[0]).code).toBe(1062);
    expect(await rows(await connect(), 'SELECT n FROM bulk ORDER BY n')).toEqual([['2'], ['4']]);
  });

  test('commands and rows may be over 16 MB', { timeout: 180_000 }, async () => {
    const client = await connect();
    const large = 'x'.repeat(2 ** 24 + 10);
    for (const clause of ['', 'PROCEDURE same()']) {
      const [[{ c }]] = await client.query(`SELECT '${large}' AS c ${clause}`);
      expect(c === large).toBe(true);
    }
  });

  test.each([
    ['latin1', 8, [0xe9, 0x80], 'C3A9E282AC'],
    // The second byte is that of a backslash.
    ['gbk', 28, [0x9c, 0x5c], 'E6B7BA'],
  ])('a %s client speaks and hears its own character set', async (name, collationId, bytes, utf8) => {
    const named = await connectRaw();
    await named.send(query(`SET NAMES ${name}`));
    for (const raw of [named, await connectRaw({ collationId })]) {
      const parts = ["SELECT '", bytes, "' AS `a", bytes, "`, utf8_hex('", bytes, "')"];
      const [, column, , row] = await raw.send(command(COMMAND.query, ...parts));
      expect(column.includes(Buffer.from([3, 0x61, ...bytes]))).toBe(true);
      expect(row).toEqual(Buffer.from([2, ...bytes, utf8.length, ...Buffer.from(utf8)]));
    }
  });

  test("SHOW WARNINGS shows the last statement's, whoever ran it", async () => {
    const client = await connect();
    await client.query('SELECT 1 PROCEDURE grumble()');
    expect(String(await rows(client, 'SHOW WARNINGS'))).toContain('too few');
    await client.query('DROP TABLE IF EXISTS nowhere');
    expect(await rows(client, 'SHOW WARNINGS')).toEqual([['Note', '1051', expect.stringContaining('nowhere')]]);
  });

  test.each(['reset', 'changeUser'])('%s gives a fresh session', async (how) => {
    const client = await connect();
    await client.query('SET @kept = twice(1)');
    await client.query('SET NAMES latin1');
    const statement = await client.prepare('SELECT twice(1)');
    await client[how]({});
    expect(await rows(client, "SELECT @kept, utf8_hex('é')")).toEqual([[null, 'C3A9']]);
    await expect(statement.execute([])).rejects.toMatchObject({ errno: 1243 });
  });

  test('the status of our answers tells of the open transaction', async () => {
    const raw = await connectRaw();
    const inTransaction = async (sql) => (await raw.send(query(sql), query('SELECT twice(1)'))).at(-1)[3] & 1;
    expect([await inTransaction('BEGIN'), await inTransaction('ROLLBACK')]).toEqual([1, 0]);
  });

  test('malformed packets cost at most their own connection', async () => {
    const noise = fc.uint8Array({ maxLength: 40 });
    const { execute, bulkExecute, sendLongData, fetch, prepare, fieldList, initDatabase, setOption, changeUser } =
      COMMAND;
    const codes = fc.constantFrom(
      execute,
      bulkExecute,
      sendLongData,
      fetch,
      prepare,
      fieldList,
      initDatabase,
      setOption,
      changeUser,
      0,
      3,
      200,
    );
    const packets = fc.array(fc.tuple(codes, fc.nat(12), noise), { minLength: 1 });
    for (const script of fc.sample(packets, { seed: 5, numRuns: 30 })) {
      const raw = await connectRaw({ flags: CAPABILITY.multiStatements });
      const [prepared] = await raw.send(command(prepare, 'SELECT twice(?)'));
      const validStart = Buffer.concat([prepared.subarray(1, 5), Buffer.of(0, 1, 0, 0, 0, 0, 1)]);
      // MySQL answers faulty long data, where no answer is due.
      const isWhole = ([code]) => code !== changeUser && !(onMysql && code === sendLongData);
      const payloadOf = ([code, kept, bytes]) => command(code, validStart.subarray(0, kept), bytes);
      await raw.send(...script.filter(isWhole).map(payloadOf));
      expect(String((await raw.send(query('SELECT twice(4)')))[2])).toBe('\x018');
      // These start an exchange, which the client breaks off in the middle of a packet.
      for (const step of script.filter((packet) => !isWhole(packet))) raw.stream.send(payloadOf(step));
      raw.stream.write(Buffer.of(200, 0, 0, 0, 3));
      raw.stream.close();
    }
    expect(await rows(await connect(), 'SELECT twice(5)')).toEqual([['10']]);
  });
});
