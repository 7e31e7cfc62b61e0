// Holds a host under load and checks its results, memory and descriptors. Linux only.
// Usage: node bench/load.js [--seconds 300] [--connections 1000] [--clients 32] [--embedded | --mysql]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { startMariadb } from '../tests/support/mariadb-server.js';
import { startMysql } from '../tests/support/mysql-server.js';
import { startServeProcess } from '../tests/support/serve-process.js';
import { check } from './load-test/check.js';
import { describeUsage, usageOf } from './load-test/process-usage.js';
import { FAULTS, prepare, readCounter, STATEMENTS } from './load-test/workload.js';

const MAX_MB_WITH_CONNECTIONS = 300;
const PERIODS = 5;
// The limit is on the wall clock, so it must leave a sound statement room on busy cores.
const ROUTINE_SECONDS = 10;
const FAULT_SHARE = 0.01;
const DESCRIPTORS_PER_RUNNER = 2;
// Garbage collection moves resident memory by this much without any leak.
const MEMORY_TOLERANCE = 1.15;

const { values: options } = parseArgs({
  options: {
    seconds: { type: 'string', default: '300' },
    connections: { type: 'string', default: '1000' },
    clients: { type: 'string', default: '32' },
    mysql: { type: 'boolean', default: false },
    embedded: { type: 'boolean', default: false },
  },
});
const [seconds, connections, clients] = [options.seconds, options.connections, options.clients].map(Number);
if (![seconds, connections, clients].every((n) => n >= 1)) throw new Error('Each figure must be at least 1');

function compileLibraries(pluginDir) {
  const path = (name) => fileURLToPath(new URL(`../${name}`, import.meta.url));
  const sources = { 'example_udfs.so': 'examples/c/example_udfs.c', 'faults.so': 'tests/native/c/faults.c' };
  for (const [soname, source] of Object.entries(sources)) {
    execFileSync('cc', ['-shared', '-fPIC', `-I${path('examples/c')}`, '-o', join(pluginDir, soname), path(source)]);
  }
}

async function holdConnections(host, connect) {
  const open = [];
  while (open.length < connections) open.push(await connect());
  for (const connection of open) await STATEMENTS.prepared({ connection });
  const usage = usageOf(host.pid);
  check(
    usage.hostMb + usage.runnersMb < MAX_MB_WITH_CONNECTIONS,
    `${connections} connections that have each called a routine, under ${MAX_MB_WITH_CONNECTIONS} MB: ${describeUsage(usage)}`,
  );
  await Promise.all(open.map((connection) => connection.end()));
}

async function runClient(index, connect, until, tally) {
  let connection = await connect();
  while (performance.now() < until) {
    const isFault = Math.random() < FAULT_SHARE;
    const choices = Object.entries(isFault ? FAULTS : STATEMENTS);
    const [name, run] = choices[Math.floor(Math.random() * choices.length)];
    try {
      await run({ connection, index, connect });
      tally[isFault ? 'faults' : 'statements']++;
    } catch (error) {
      if (tally.wrong++ < 10) console.log(`${name}: ${error.message.slice(0, 500)}`);
      connection.destroy();
      connection = await connect();
    }
  }
  await connection.end();
}

/** The host's median memory in the period, and its descriptors once the clients have gone. */
async function runPeriod(host, connect, tally) {
  const until = performance.now() + (1000 * seconds) / PERIODS;
  const samples = [];
  const sampling = setInterval(() => samples.push(usageOf(host.pid)), 100);
  await Promise.all(Array.from({ length: clients }, (_, index) => runClient(index, connect, until, tally)));
  clearInterval(sampling);
  await sleep(1000);
  const rest = usageOf(host.pid);
  const median = (key) => samples.map((sample) => sample[key]).sort((a, b) => a - b)[samples.length >> 1];
  const busy = Object.fromEntries(Object.keys(rest).map((key) => [key, median(key)]));
  console.log(`  busy (median): ${describeUsage(busy)} | at rest: ${describeUsage(rest)}`);
  return { busy, rest };
}

async function mixStatements(host, connect) {
  const tally = { statements: 0, faults: 0, wrong: 0 };
  const periods = [];
  while (periods.length < PERIODS) periods.push(await runPeriod(host, connect, tally));
  check(
    tally.wrong === 0 && tally.statements > 0,
    `${tally.statements} statements and ${tally.faults} faults from ${clients} clients in ${seconds} s, ${tally.wrong} wrong`,
  );
  const connection = await connect();
  const { counted, stored } = await readCounter(connection).finally(() => connection.end());
  check(stored === counted, `no update of the shared counter is lost: ${stored} of ${counted}`);
  // The first period warms the host up.
  const [early, late] = [periods[1], periods.at(-1)];
  const memories = `${early.busy.hostMb} MB in the second period, ${late.busy.hostMb} MB in the last`;
  check(late.busy.hostMb <= MEMORY_TOLERANCE * early.busy.hostMb, `no growth in memory: ${memories}`);
  const [before, after] = [early, late].map(({ rest }) => rest.descriptors - DESCRIPTORS_PER_RUNNER * rest.runners);
  check(after <= before, `no growth in descriptors beside the runners' pipes: ${before}, then ${after}`);
}

const pluginDir = mkdtempSync(join(tmpdir(), 'rowhook-load-'));
compileLibraries(pluginDir);
const server = options.embedded
  ? undefined
  : await (options.mysql ? startMysql : startMariadb)([`--max-connections=${connections + 4 * clients + 10}`]);
const host = await startServeProcess([
  ...(server ? ['--upstream', server.url] : []),
  ...['--plugin-dir', pluginDir, '--routine-timeout', String(ROUTINE_SECONDS), '--routine-memory', '64'],
]);
try {
  const connect = () => host.connect({ rowsAsArray: true });
  const first = await connect();
  await prepare(first, clients);
  await first.end();
  await holdConnections(host, connect);
  await mixStatements(host, connect);
} finally {
  await host.stop();
  await server?.stop();
  rmSync(pluginDir, { recursive: true });
}
