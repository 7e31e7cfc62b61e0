import { expect, onTestFinished, test } from 'vitest';
import { Budget } from '../../../core/budget.js';
import { COMMAND } from '../../../protocol/constants.js';
import { readError } from '../../../protocol/status-packets.js';
import { eachBackend } from '../../support/hosts.js';
import { command, query, rawClient } from './raw-client.js';

const MIB = 2 ** 20;

test('the account that holds most is stopped, whoever asks', () => {
  const budget = new Budget({ memory: 100, disk: 0 });
  const stopped = [];
  const [large, small] = ['large', 'small'].map((name) => budget.open(({ code }) => stopped.push([name, code])));
  large.charge(70);
  expect(small.tryCharge(1)).toBe(false);
  small.charge(40);
  expect([stopped, budget.used.memory]).toEqual([[['large', 1041]], 40]);
  expect(() => large.charge(1)).toThrow('--max-memory');
  expect(() => small.charge(1, 'disk')).toThrow('--max-temp-disk');
  expect([budget.used, budget.stopped]).toEqual([
    { memory: 0, disk: 0 },
    { memory: 1, disk: 1 },
  ]);
});

eachBackend(
  'a host with 8 MiB of memory and 24 MiB of disk',
  (context) => {
    /** So many MiB of different values. */
    const wide = (mib) => `(SELECT seq, CONCAT(seq, REPEAT('x', 1000)) AS s FROM seq_1_to_${1000 * mib}) AS wide`;
    const outOf = (flag) => ({ errno: 1041, message: expect.stringContaining(flag) });

    async function watch() {
      const { metricsPort } = await context.host.listen({ port: 0, metricsPort: 0 });
      return async (name) => {
        const text = await (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text();
        const lines = text.matchAll(new RegExp(`^rowhook_budget_${name}{resource="(\\w+)"} (\\d+)$`, 'gm'));
        return Object.fromEntries([...lines].map(([, resource, value]) => [resource, Number(value)]));
      };
    }
    async function connect() {
      const client = await rawClient(context.port);
      onTestFinished(() => client.stream.destroy());
      return client;
    }
    const expectAllRefunded = (metric) =>
      expect.poll(() => metric('used_bytes'), { timeout: 20_000 }).toEqual({ memory: 0, disk: 0 });

    test('rows spill, a statement past either budget fails, and the connection works on', async () => {
      const metric = await watch();
      await context.rows(
        "CREATE PROCEDURE ends LANGUAGE LUA AS 'function row(ctx, r) if r.seq <= 2 then ctx.emit(r) end end'",
      );
      await context.rows(`CREATE AGGREGATE FUNCTION tally(n INT) RETURNS INT LANGUAGE JAVASCRIPT AS
        $$ export const init = () => 0, add = (count) => count + 1, result = (count) => count $$`);
      const spooled = (mib) =>
        context.rows(`SELECT seq, s, seq % 2 AS odd FROM ${wide(mib)} PROCEDURE ends() PARTITION BY odd`);
      await expect(context.rows(`SELECT tally(seq) FROM ${wide(20)} GROUP BY s`)).rejects.toMatchObject(
        outOf('--max-memory'),
      );
      await expect(spooled(40)).rejects.toMatchObject(outOf('--max-temp-disk'));
      expect((await spooled(10)).map(([seq]) => seq).sort()).toEqual(['1', '2']);
      expect(await metric('stops_total')).toEqual({ memory: 1, disk: 1 });
      expect(await metric('limit_bytes')).toEqual({ memory: 8 * MIB, disk: 24 * MIB });
      await expectAllRefunded(metric);
    });

    test('the largest cursor gives way to a smaller one, and fails at its next fetch', async () => {
      const metric = await watch();
      await context.rows("CREATE PROCEDURE same LANGUAGE LUA AS ''");
      const client = await connect();
      async function open(mib) {
        const [prepared] = await client.send(command(COMMAND.prepare, `SELECT s FROM ${wide(mib)} PROCEDURE same()`));
        const id = prepared.subarray(1, 5);
        await client.send(command(COMMAND.execute, id, [1, 1, 0, 0, 0]));
        return async () => (await client.send(command(COMMAND.fetch, id, [1, 0, 0, 0])))[0];
      }
      const [large, small] = [await open(23), await open(10)];
      expect([readError(await large()).code, (await small())[0]]).toEqual([1041, 0]);
      client.stream.destroy();
      await expectAllRefunded(metric);
    });

    test('a statement counts with its copies while it runs, and the connection works on', async () => {
      const analyse = (mib) => context.rows(`SELECT LENGTH('${'x'.repeat(mib * MIB)}') AS n PROCEDURE ANALYSE()`);
      await expect(analyse(2)).rejects.toMatchObject(outOf('--max-memory'));
      expect((await analyse(0.5))[0][1]).toBe(String(MIB / 2));
    });

    test('large commands count while they arrive', async () => {
      const metric = await watch();
      const [slow, other] = [await connect(), await connect()];
      slow.stream.write(Buffer.concat([Buffer.of(0, 0, 0x40, 0), Buffer.alloc(3.5 * MIB, ' ')]));
      await expect.poll(async () => (await metric('used_bytes')).memory, { timeout: 20_000 }).toBeGreaterThan(7 * MIB);
      expect((await other.send(query(`DO 1 /* ${'x'.repeat(MIB)} */`)))[0][0]).toBe(0);
      expect(readError(await slow.stream.read()).code).toBe(1041);
      await expectAllRefunded(metric);
    });
  },
  { maxMemory: 8, maxTempDisk: 24 },
);
