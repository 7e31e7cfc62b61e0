import { afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { COMMAND, STATUS } from '../../../protocol/constants.js';
import { readError } from '../../../protocol/status-packets.js';
import { eachBackend } from '../../support/hosts.js';
import { numbersTo } from '../../support/upstream.js';
import { command, query, rawClient } from './raw-client.js';

const ROWS = 10_000;
const CURSOR_FLAGS = STATUS.cursorExists | STATUS.lastRowSent;

const uint32 = (value) => Buffer.from(Uint32Array.of(value).buffer);
// An EOF packet, and the short OK packet that may take its place, both have the status here.
const cursorFlagsOf = (packets) => packets.at(-1).readUInt16LE(3) & CURSOR_FLAGS;

eachBackend('cursors', (context) => {
  let client: Awaited<ReturnType<typeof rawClient>>;

  const prepare = async (sql) => (await client.send(command(COMMAND.prepare, sql)))[0].subarray(1, 5);
  const execute = (id) => client.send(command(COMMAND.execute, id, [1], uint32(1)));
  async function fetch(id, count) {
    const packets = await client.send(command(COMMAND.fetch, id, uint32(count)));
    if (packets[0][0] === 0xff) return { code: readError(packets[0]).code };
    return { rows: packets.slice(0, -1).map((row) => row.readInt32LE(2)), flags: cursorFlagsOf(packets) };
  }
  async function open(sql = 'SELECT n FROM t ORDER BY n PROCEDURE same()') {
    const id = await prepare(sql);
    expect(cursorFlagsOf(await execute(id))).toBe(STATUS.cursorExists);
    return id;
  }

  beforeAll(async () => {
    await context.rows('CREATE TABLE t (n INT PRIMARY KEY)');
    await context.rows(`INSERT INTO t SELECT seq FROM ${numbersTo(ROWS)}`);
    await context.rows("CREATE PROCEDURE same LANGUAGE LUA AS 'function init() end'");
  });
  beforeEach(async () => {
    client = await rawClient(context.port);
  });
  afterEach(() => client.stream.destroy());

  test('two are fetched by turns, with other statements between', async () => {
    const [one, other] = [await open(), await open()];
    expect(await fetch(one, 2)).toEqual({ rows: [1, 2], flags: STATUS.cursorExists });
    await client.send(query('SELECT 1'));
    expect(await fetch(other, 1)).toEqual({ rows: [1], flags: STATUS.cursorExists });
    const rest = Array.from({ length: ROWS - 2 }, (_, index) => index + 3);
    expect(await fetch(one, 5000)).toEqual({ rows: rest.slice(0, 5000), flags: STATUS.cursorExists });
    expect(await fetch(one, 2 ** 32 - 1)).toEqual({ rows: rest.slice(5000), flags: STATUS.lastRowSent });
    expect(await fetch(one, 1)).toEqual({ code: 1421 });
  });

  test('an execution starts again, and a reset closes', async () => {
    const id = await open();
    await fetch(id, 3);
    await execute(id);
    expect((await fetch(id, 1)).rows).toEqual([1]);
    await client.send(command(COMMAND.resetStatement, id));
    expect(await fetch(id, 1)).toEqual({ code: 1421 });
  });

  test('a connection holds at most 64, and an empty one ends at its first fetch', async () => {
    const sql = 'SELECT n FROM t WHERE n < 0 PROCEDURE same()';
    const first = await open(sql);
    for (let count = 1; count < 64; count++) await open(sql);
    expect(readError((await execute(await prepare(sql)))[0]).code).toBe(1461);
    expect(await fetch(first, 1)).toEqual({ rows: [], flags: STATUS.lastRowSent });
    await open(sql);
  });
});
