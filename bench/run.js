// Measures rowhook against a server and prints Markdown tables. docs/performance.md has the method.
import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { GROWTH_CASES, measureGrowth } from './speed/growth.js';
import { measureRatios, RATIO_CASES } from './speed/ratios.js';
import { Rig } from './speed/rig.js';

const USAGE = `Usage: npm run bench -- [--server mysql] [--growth] [--rows N] [--turns N] [--cpu] [--profile DIR] [CASE…]

  --server NAME  mariadb (the default) or mysql, which has no cases against what only MariaDB has
  --growth       measure growth from N to 10 × N rows, in place of the ratios
  --rows N       the size of the table (default 1000000)
  --turns N      timed runs of each side (default 5)
  --cpu          add the CPU time of the host, its runners and the server
  --profile DIR  write a CPU profile of each host to DIR
  CASE           run only the cases whose names start with it

Cases:        ${RATIO_CASES.map(({ name }) => name).join(' ')}
Growth cases: ${GROWTH_CASES.map(({ name }) => name).join(' ')}`;

function readArguments() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      server: { type: 'string', default: 'mariadb' },
      growth: { type: 'boolean' },
      rows: { type: 'string', default: '1000000' },
      turns: { type: 'string', default: '5' },
      cpu: { type: 'boolean' },
      profile: { type: 'string' },
      help: { type: 'boolean' },
    },
  });
  if (!['mariadb', 'mysql'].includes(values.server)) throw new Error('--server takes mariadb or mysql');
  const runsHere = ({ needsMariadb }) => !needsMariadb || values.server === 'mariadb';
  const all = (values.growth ? GROWTH_CASES : RATIO_CASES).filter(runsHere);
  const unknown = positionals.find((start) => !all.some(({ name }) => name.startsWith(start)));
  if (unknown) throw new Error(`There is no case '${unknown}'`);
  const [rows, turns] = [Number(values.rows), Number(values.turns)];
  if (!Number.isInteger(rows) || rows < 1000) throw new Error('--rows takes a whole number from 1000');
  if (!Number.isInteger(turns) || turns < 1) throw new Error('--turns takes a whole number from 1');
  const cases = all.filter(
    ({ name }) => positionals.length === 0 || positionals.some((start) => name.startsWith(start)),
  );
  return { ...values, rows, turns, cases };
}

let settings;
try {
  settings = readArguments();
} catch (error) {
  console.error(`${error.message}\n\n${USAGE}`);
  process.exit(2);
}
if (settings.help) console.log(USAGE);
else {
  process.once('SIGINT', () => process.exit(130));
  const rig = await Rig.start(settings);
  try {
    const machine = `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
    console.log(`${machine}; Node ${process.versions.node}; ${await rig.serverVersion()}; ${settings.rows} rows\n`);
    const failures = await (settings.growth ? measureGrowth : measureRatios)(rig, settings);
    if (failures > 0) process.exitCode = 1;
  } finally {
    await rig.stop();
  }
}
