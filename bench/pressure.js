// Asks a host for more than its budgets allow, and checks its peak memory and the small statements beside. Linux only.
// Usage: node bench/pressure.js [CASE…]
import { setTimeout as sleep } from 'node:timers/promises';
import { startMariadb } from '../tests/support/mariadb-server.js';
import { startServeProcess } from '../tests/support/serve-process.js';
import { check } from './load-test/check.js';
import { statusMb, usageOf } from './load-test/process-usage.js';

/** The host and its runners together must stay under this. */
const CAP_MIB = 768;
/** The defaults under such a cap, and a small disk. */
const FLAGS = ['--max-memory', String(CAP_MIB / 4), '--max-runners', '8', '--max-temp-disk', '512'];
const OUT_OF_RESOURCES = 1041;
const PROBE_EVERY_MS = 20;

const ROUTINES = [
  "FUNCTION inc(n BIGINT) RETURNS BIGINT DETERMINISTIC LANGUAGE LUA AS 'return n + 1'",
  "FUNCTION upper_case(s TEXT) RETURNS TEXT DETERMINISTIC LANGUAGE LUA AS 'return s:upper()'",
  "FUNCTION linger() RETURNS INT LANGUAGE LUA AS 'local t = os.time() while os.time() < t + 6 do end return 1'",
  `AGGREGATE FUNCTION tally(n BIGINT) RETURNS BIGINT LANGUAGE LUA AS $$
     function init() return 0 end function add(count) return count + 1 end function result(count) return count end $$`,
  "PROCEDURE nothing LANGUAGE LUA AS 'function row() end'",
];

const wide = (rows, bytes) => `(SELECT seq, RPAD(seq, ${bytes}, 'x') AS s FROM seq_1_to_${rows}) AS wide`;

/** So many connections send the statement at once. */
const CASES = {
  idle: [1, 'DO SLEEP(3)'],
  'long routines': [4, 'SELECT linger()'],
  groups: [4, `SELECT tally(seq) FROM ${wide(5e6, 40)} GROUP BY s`],
  partitions: [4, `SELECT seq % 1000 AS g, s FROM ${wide(5e5, 1000)} PROCEDURE nothing() PARTITION BY g`],
  'calls in WHERE': [4, `SELECT COUNT(*) FROM ${wide(2e6, 100)} WHERE upper_case(s) LIKE '%7X%'`],
  'large commands': [16, `SELECT inc(LENGTH('${'x'.repeat(20 << 20)}'))`],
  'long lists': [2, `SELECT inc(1) IN (${Array.from({ length: 900_000 }, (_, n) => n)})`],
};

/** The median and the longest time of a statement, while `isBusy` holds. */
async function probe(connection, sql, isBusy) {
  const times = [];
  do {
    const since = performance.now();
    await connection.query(sql);
    times.push(performance.now() - since);
    await sleep(PROBE_EVERY_MS);
  } while (isBusy());
  times.sort((a, b) => a - b);
  return `${times[times.length >> 1].toFixed(1)} and ${times.at(-1).toFixed(0)} ms`;
}

async function runCase(host, name, [count, sql]) {
  const connect = async () => (await host.connect()).on('error', () => {});
  const [plain, calling, ...heavy] = await Promise.all(Array.from({ length: 2 + count }, connect));
  await calling.query('SELECT inc(1)');
  // A connection whose command is still arriving is closed after the error, which its client may not get to read.
  const outcomeOf = ({ errno, fatal, message }) => (errno === OUT_OF_RESOURCES || fatal ? 'refused' : message);
  const sent = heavy.map((connection) => connection.query(sql).then(() => 'done', outcomeOf));
  let runnersMb = 0;
  const sampling = setInterval(() => {
    runnersMb = Math.max(runnersMb, usageOf(host.pid).runnersMb);
  }, 100);
  let outcomes;
  void Promise.all(sent).then((all) => {
    outcomes = all;
  });
  const [plainTimes, callTimes] = await Promise.all([
    probe(plain, 'SELECT 1', () => !outcomes),
    probe(calling, 'SELECT inc(1)', () => !outcomes),
  ]).finally(() => clearInterval(sampling));
  const hostMb = statusMb(host.pid, 'VmHWM');
  const done = outcomes.filter((outcome) => outcome === 'done').length;
  const others = new Set(outcomes.filter((outcome) => !['done', 'refused'].includes(outcome)));
  check(
    others.size === 0 && (hostMb + runnersMb) * 1e6 < CAP_MIB * 2 ** 20,
    `${name}: ${done} of ${count} done, peak ${hostMb} + ${runnersMb} MB; median and longest: ` +
      `SELECT 1 ${plainTimes}, a call ${callTimes} ${[...others].join('; ')}`,
  );
  for (const connection of [plain, calling, ...heavy]) connection.destroy();
}

const wanted = process.argv.slice(2);
const server = await startMariadb();
try {
  for (const [name, work] of Object.entries(CASES)) {
    if (wanted.length > 0 && !wanted.some((start) => name.startsWith(start))) continue;
    const host = await startServeProcess(['--upstream', server.url, ...FLAGS]);
    try {
      const admin = await host.connect();
      for (const routine of ROUTINES) await admin.query(`CREATE OR REPLACE ${routine}`);
      await admin.end();
      await runCase(host, name, work);
    } catch (error) {
      check(false, `${name}: ${error.message}`);
    } finally {
      await host.stop();
    }
  }
} finally {
  await server.stop();
}
