import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { afterEach, expect, onTestFinished, test } from 'vitest';
import { createHost } from '../../host/index.js';
import { routineSettings } from '../../host/routine-settings.js';
import { definitionHandle } from '../../host/runner/routine-handle.js';
import { RunnerPool } from '../../host/runner/runner-pool.js';

const ROUTINES = [
  'CREATE FUNCTION spin() RETURNS INT LANGUAGE LUA AS $$ while true do end $$',
  'CREATE FUNCTION one() RETURNS INT LANGUAGE LUA AS $$ return 1 $$',
  'CREATE PROCEDURE forever LANGUAGE LUA AS $$ function row(ctx, r) while true do ctx.emit(r) end end $$',
];
let host;

async function open(options) {
  host = await createHost(options);
  for (const sql of ROUTINES) await host.query(sql);
}
afterEach(() => host?.close());

function childrenOf(pid) {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim();
  return children === '' ? [] : children.split(' ').map(Number);
}
const isRunning = (pid) => existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));

test('the time limit ends one statement, and the runner is replaced', async () => {
  await open({ routineTimeout: 2 });
  await expect(host.query('SELECT spin()')).rejects.toMatchObject({
    code: 1969,
    message: expect.stringContaining('spin'),
  });
  expect((await host.query('SELECT one()')).rows).toEqual([[1]]);
});

test('the clock stands while the reader is behind', async () => {
  await open({ routineTimeout: 4 });
  const rows = host.stream("SELECT REPEAT('x', 1000) PROCEDURE forever()");
  await rows.next();
  // A statement that started later runs into the limit.
  await expect((await host.connect()).query('SELECT spin()')).rejects.toMatchObject({ code: 1969 });
  for (let count = 0; count < 10_000; count++) await rows.next();
  await rows.return();
  expect((await host.query('SELECT one()')).rows).toEqual([[1]]);
});

test('beside long statements a runner stands ready for a quick one, and an abort ends them', async () => {
  await open();
  const controller = new AbortController();
  const connections = await Promise.all([1, 2, 3, 4].map(() => host.connect()));
  const spinning = connections.map((connection) =>
    connection.query('SELECT spin()', controller).catch((error) => error.code),
  );
  const { metricsPort } = await host.listen({ port: 0, metricsPort: 0 });
  const metrics = async () => (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text();
  await expect.poll(metrics, { timeout: 30_000 }).toMatch(/{state="busy"} 4\nrowhook_runners{state="idle"} 1\n/);
  expect((await host.query('SELECT one()')).rows).toEqual([[1]]);
  controller.abort();
  expect(await Promise.all(spinning)).toEqual([1317, 1317, 1317, 1317]);
  expect((await connections[0].query('SELECT one()')).rows).toEqual([[1]]);
});

test('at the limit of runners, a stalled reader gives way', async () => {
  await open({ maxRunners: 1 });
  const stalled = (await host.connect()).stream('SELECT 1 PROCEDURE forever()');
  await stalled.next();
  expect((await host.query('SELECT one()')).rows).toEqual([[1]]);
  const readOn = async () => {
    for await (const _ of stalled);
  };
  await expect(readOn()).rejects.toMatchObject({ code: 1041 });
});

test('a runner that is killed from outside costs no statement while it is idle', async () => {
  await open();
  const runners = childrenOf(process.pid);
  for (const pid of runners) process.kill(pid, 'SIGKILL');
  await expect.poll(() => childrenOf(process.pid)).toEqual([]);
  await new Promise(setImmediate);
  expect([runners.length > 0, (await host.query('SELECT one()')).rows]).toEqual([true, [[1]]]);
});

test('a runner gets a definition again after it has dropped it', async () => {
  const pool = new RunnerPool(routineSettings({}));
  onTestFinished(() => pool.close());
  const channel = await pool.lease(false, () => {}, new AbortController().signal, { ms: 0 });
  const check = (body) => {
    const routine = definitionHandle({ name: 'p', kind: 'procedure', language: 'LUA', body });
    return channel.request({ op: 'check', source: routine.source }, routine);
  };
  for (let n = 0; n < 300; n++) await Promise.all([check(''), check(`local n = ${n}`)]);
  await expect(check('local n = 0')).resolves.toBeUndefined();
  await expect(check('local =')).rejects.toMatchObject({ code: 1064 });
});

test('no runner outlives a host that is killed', async () => {
  const program = `import { createHost } from 'rowhook';
    const host = await createHost();
    await host.query("CREATE PROCEDURE stuck LANGUAGE LUA AS 'function row(ctx, r) for i = 1, 100000 do ctx.emit(r) end while true do end end'");
    for await (const _ of host.stream('SELECT 1 PROCEDURE stuck()')) console.log('running');`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', program], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  await once(child.stdout, 'data');
  const runners = childrenOf(child.pid);
  child.kill('SIGKILL');
  expect(runners.length).toBeGreaterThan(0);
  await expect.poll(() => runners.filter(isRunning), { timeout: 10_000 }).toEqual([]);
});

test('importing the package starts nothing', () => {
  const program = "await import('rowhook'); console.log(JSON.stringify(process.getActiveResourcesInfo()))";
  const resources = JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '-e', program], { encoding: 'utf8' }),
  );
  expect(resources.filter((name) => !['CloseReq', 'PipeWrap'].includes(name))).toEqual([]);
});
