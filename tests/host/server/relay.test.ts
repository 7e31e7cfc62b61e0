// biome-ignore-all lint/suspicious/noImplicitAnyLet: tests carry no type annotations
import { Readable } from 'node:stream';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { CAPABILITY, COMMAND } from '../../../protocol/constants.js';
import { textResult } from '../../support/mariadb.js';
import { hasUpstream, numbersTo, startUpstream } from '../../support/upstream.js';
import { ALL_TYPES } from './all-types.js';
import { startFront } from './front.js';
import { command, query, rawClient } from './raw-client.js';
import { runClient } from './run-program.js';

describe.skipIf(!hasUpstream)('in front of a server', () => {
  let upstream, direct, front, client;
  const rows = async (sql, on = client) => (await textResult(on, sql)).rows;

  beforeAll(async () => {
    upstream = await startUpstream();
    direct = await upstream.connect({ multipleStatements: true });
    await direct.query(ALL_TYPES);
    await direct.query(
      'CREATE USER ann@localhost, bob@localhost; GRANT SELECT ON test.* TO ann@localhost, bob@localhost',
    );
    front = await startFront({ upstream: upstream.url });
  });
  beforeEach(async () => {
    client = await front.connect({ multipleStatements: true });
  });
  afterEach(() => client.destroy());
  afterAll(async () => {
    await front.stop();
    await direct.end();
    await upstream.stop();
  });

  test('passes pipelined commands and their answers on byte for byte', async () => {
    const last = [255, 255, 255, 255];
    const commands = [
      ...['SELECT * FROM all_types', "SELECT 'PROCEDURE same()' /* PROCEDURE same() */ AS `PROCEDURE same()`"].map(
        query,
      ),
      ...['SELECT 1 / 0', 'SHOW WARNINGS', 'DO 1; SELECT 2; oops; SELECT 3', '', 'select $$'].map(query),
      ...['SELECT SQL_CALC_FOUND_ROWS id FROM all_types LIMIT 1', "SELECT FOUND_ROWS(), 'PROCEDURE'"].map(query),
      ...[
        command(COMMAND.fieldList, 'all_types\0'),
        command(COMMAND.ping),
        command(COMMAND.setOption, [1, 0]),
        command(99),
      ],
      command(COMMAND.prepare, 'SELECT id FROM all_types'),
      ...[command(COMMAND.execute, last, [1, 1, 0, 0, 0]), command(COMMAND.fetch, last, [2, 0, 0, 0])],
      ...[command(COMMAND.closeStatement, last), command(COMMAND.resetConnection), query('SELECT 4')],
    ];
    const answers = async (port) => {
      const raw = await rawClient(port, { flags: CAPABILITY.multiStatements });
      const payloads = await raw.send(...commands);
      raw.stream.destroy();
      // Statement ids differ from one connection to the next.
      return payloads.map((payload) =>
        (payload.length === 12 && payload[0] === 0 ? payload.subarray(5) : payload).toString('latin1'),
      );
    };
    expect(await answers(front.port)).toEqual(await answers(upstream.port));
  });

  test('answers a statement of ours in its turn among pipelined ones', async () => {
    const raw = await rawClient(front.port);
    const answers = await raw.send(
      ...["SELECT IF(SLEEP(0.05), 0, 'row1')", "SELECT 'row2' c PROCEDURE same()", "SELECT 'row3' c"].map(query),
    );
    expect(answers.map(String).filter((answer) => /^.row/.test(answer))).toEqual(['\x04row1', '\x04row2', '\x04row3']);
    raw.stream.destroy();
  });

  test.each(['utf8mb4', 'utf8mb3', 'latin1', 'gbk'])('sends every type as the server does, in %s', async (charset) => {
    const answers = async (port, sql) => {
      const raw = await rawClient(port);
      await raw.send(query(`SET NAMES ${charset}`));
      const asText = await raw.send(query(sql));
      const [prepared] = await raw.send(command(COMMAND.prepare, sql));
      const asBinary = await raw.send(command(COMMAND.execute, prepared.subarray(1, 5), [0, 1, 0, 0, 0]));
      const [, , charsets] = await raw.send(query('SELECT @@character_set_results'));
      raw.stream.destroy();
      return [...asText.slice(-4, -1), ...asBinary.slice(-4, -1), charsets].map((payload) =>
        payload.toString('latin1'),
      );
    };
    const sql = 'SELECT * FROM all_types';
    expect(await answers(front.port, `${sql} PROCEDURE same()`)).toEqual(await answers(upstream.port, sql));
  });

  test('describes columns as the server does', async () => {
    const fields = async (on, sql) =>
      (await on.query(sql))[1].map((f) => [
        f.name,
        f.orgTable,
        f.schema,
        f.columnType,
        f.columnLength,
        f.decimals,
        f.characterSet,
      ]);
    const ours = await fields(client, 'SELECT *, twice(1) FROM all_types');
    expect(ours.slice(0, -1)).toEqual(await fields(direct, 'SELECT * FROM all_types'));
  });

  test("reads the client's file for LOAD DATA LOCAL, alone and in a script", async () => {
    await client.query('CREATE TEMPORARY TABLE loaded (line TEXT)');
    // More than 256 packets, so that their numbers wrap, and each looks like a statement of ours.
    const infileStreamFactory = () => Readable.from(Array(300).fill(Buffer.from('\x03SELECT 1 PROCEDURE spin()\n')));
    const load = "LOAD DATA LOCAL INFILE 'lines.txt' INTO TABLE loaded";
    await client.query({ sql: load, infileStreamFactory });
    const [results] = await client.query({
      sql: `${load}; SELECT COUNT(*) n FROM loaded PROCEDURE same()`,
      infileStreamFactory,
    });
    expect(results[1]).toEqual([{ n: 600 }]);
  });

  test('keeps bytes that are no text in a statement of ours', async () => {
    const raw = await rawClient(front.port);
    const answers = await raw.send(
      command(COMMAND.query, "SELECT HEX(_binary '", [0xff, 0xc3, 0x28], "') h PROCEDURE same()"),
    );
    expect(String(answers[2])).toBe('\x06FFC328');
    raw.stream.destroy();
  });

  test('gives an error in the middle of a result, and works on', async () => {
    const sql = `SELECT IF(seq = 90000, (SELECT 1 UNION SELECT seq), 1) FROM ${numbersTo(99999)} PROCEDURE same()`;
    await expect(client.query(sql)).rejects.toMatchObject({ errno: 1242 });
    expect(await rows('SELECT 1 PROCEDURE same()')).toEqual([['1']]);
  });

  test('refuses to run a prepared statement on the tables of another database', async () => {
    const statement = await client.prepare('SELECT id FROM all_types PROCEDURE same()');
    await client.query('USE mysql');
    await expect(statement.execute([])).rejects.toMatchObject({ errno: 1235 });
  });

  test('lets only those kill or see a routine who may', async () => {
    const [ann, ann2, bob] = await Promise.all(['ann', 'ann', 'bob'].map((user) => front.connect({ user })));
    const spinning = expect(ann.query('SELECT 1 PROCEDURE spin()')).rejects.toMatchObject({ errno: 1317 });
    await expect
      .poll(async () => String(await rows('SHOW PROCESSLIST', ann2)), { timeout: 20_000 })
      .toContain('Running routine spin');
    expect(String(await rows('SHOW PROCESSLIST', bob))).not.toContain('spin');
    await expect(bob.query(`KILL QUERY ${ann.threadId}`)).rejects.toMatchObject({ errno: 1095 });
    expect(String(await rows('SHOW PROCESSLIST', ann2))).toContain('Running routine spin');
    await ann2.query(`KILL QUERY ${ann.threadId}`);
    await spinning;
    expect(await rows('SELECT CURRENT_USER() PROCEDURE same()', ann)).toEqual([['ann@localhost']]);
    await expect(ann.query('SELECT * FROM mysql.user PROCEDURE same()')).rejects.toMatchObject({ errno: 1142 });
    await Promise.all([ann.end(), ann2.end(), bob.end()]);
  });

  test('changes the user, and refuses a wrong password', async () => {
    await client.changeUser({ user: 'ann' });
    expect(await rows('SELECT CURRENT_USER() PROCEDURE same()')).toEqual([['ann@localhost']]);
    await expect(
      front.connect({ user: 'ann', password: 'wrong', allowPublicKeyRetrieval: true }),
    ).rejects.toMatchObject({ errno: 1045 });
  });

  test('serves the mariadb client, with its extended metadata', async () => {
    const output = (port, sql) => runClient('mariadb', port, '-uroot', 'test', '-e', sql);
    const sql = 'SELECT * FROM all_types';
    expect(await output(front.port, `${sql} PROCEDURE same()`)).toEqual({
      ...(await output(upstream.port, sql)),
      code: 0,
    });
  });

  test.each(['', 'PROCEDURE same()'])(
    'never lets a result look whole when the upstream hangs up %s',
    async (clause) => {
      const doomed = await front.connect();
      const failure = new Promise((resolve, reject) => {
        doomed.connection.on('error', resolve);
        const running = doomed.connection.query(`SELECT seq FROM ${numbersTo(10000000000)} ${clause}`);
        running
          .once('result', () => direct.query(`KILL ${doomed.threadId}`))
          .on('error', resolve)
          .on('end', reject);
      });
      expect(await failure).toBeInstanceOf(Error);
      doomed.destroy();
    },
  );
});
