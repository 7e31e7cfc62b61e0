import { cpuSeconds } from './processes.js';
import { duration, median, printTable } from './report.js';
import { ROWHOOK } from './rig.js';
import { MASK_SQL } from './schema.js';
import { command, dump, pointSelects, repeated, statement } from './sides.js';

const ANALYSE = 'SELECT * FROM sales PROCEDURE ANALYSE()';
const ENGINES = [
  { id: 'lua', label: 'Lua', at: 'host', prefix: 'lua' },
  { id: 'fengari', label: 'Lua on fengari', at: 'fengari', prefix: 'lua', isReportedOnly: true },
  { id: 'js', label: 'JavaScript', at: 'host', prefix: 'js' },
];

function mapRows(change) {
  return (output) =>
    output
      .trimEnd()
      .split('\n')
      .map((line) => change(line.split('\t')))
      .sort()
      .join('\n');
}

// The name, the bounds, the count of NULLs and the mean: lengths and suggested types differ on purpose.
const analysed = mapRows(([name, least, most, , , , nulls, mean]) => {
  const cells = [least, most, nulls, mean].map((cell) => (Number.isNaN(+cell) ? cell : (+cell).toPrecision(4)));
  return [name.split('.').at(-1), ...cells];
});
const columnNames = mapRows(([name]) => name.split('.').at(-1));
// The order of addition changes a sum's last digits.
const sums = mapRows(([region, sum]) => [region, Number(sum).toPrecision(10)]);

const withoutEmails = (output) => output.replace(/'u[^@']*@/g, '').replace(/\),\s*\(|\);\s*INSERT[^(]*\(/g, ';');

/** The same statement with a Lua function and with a stored one, which `side` gets the name of. */
function besideStored(name, work, times, side) {
  return {
    name,
    work,
    against: 'stored function',
    times,
    ours: side('host', 'lua_scalar'),
    theirs: side('server', 'sql_scalar'),
  };
}

const once = (sql) => (at, name) => statement(at, sql.replaceAll('f(', `${name}(`));
const pointQuery = (selected, id) => `SELECT ${selected}, email FROM sales WHERE id = ${id}`;
const values = (name) => Array.from({ length: 1000 }, (_, id) => `(${id}, ${name}(${id}))`).join(', ');

const SHAPES = [
  besideStored('where', '`WHERE f(id) > 995`', 0.33, once('SELECT id FROM sales WHERE f(id) > 995')),
  besideStored('where-limit', 'The same with `LIMIT 10`', 3, (at, name) =>
    repeated(at, 50, () => `SELECT id FROM sales WHERE ${name}(id) > 995 LIMIT 10`),
  ),
  besideStored(
    'top',
    '`ORDER BY f(id) DESC, id LIMIT 10`',
    0.33,
    once('SELECT id FROM sales ORDER BY f(id) DESC, id LIMIT 10'),
  ),
  besideStored(
    'group',
    '`GROUP BY f(c) % 7`, 50,000 different `c`',
    1,
    once('SELECT f(cust) % 7 AS k, COUNT(*) FROM sales GROUP BY k ORDER BY k'),
  ),
  besideStored(
    'lookups',
    '`SUM(w) … WHERE f(id) > 995`, 1 M lookups',
    undefined,
    once('SELECT SUM(w) FROM sales WHERE f(id) > 995'),
  ),
  besideStored('update', '`UPDATE … SET c = f(id)`, 200,000 rows', 1.5, (at, name) =>
    repeated(at, 1, () => `UPDATE sales SET cust = ${name}(id) WHERE id <= 200000`, {
      check: 'SELECT SUM(cust * id) FROM sales WHERE id <= 200000',
    }),
  ),
  besideStored('insert', '`INSERT` of 1,000 rows, a call in each', 3, (at, name) =>
    repeated(at, 30, () => `INSERT INTO sink VALUES ${values(name)}`, { check: 'SELECT SUM(n * id) FROM sink' }),
  ),
  besideStored('point-prepared', 'A key lookup with a call, prepared', 4, (at, name) =>
    repeated(at, 2000, () => pointQuery(`${name}(cust)`, '?'), { isPrepared: true }),
  ),
];

function forEachEngine(name, describe) {
  return ENGINES.map((engine) => ({
    name: `${name}-${engine.id}`,
    ...describe(engine),
    isReportedOnly: engine.isReportedOnly,
  }));
}

/** Our time may be `times` that of the other side, or `plus` seconds more. fengari has no goal, and one turn. */
export const RATIO_CASES = [
  ...['host', 'embedded'].map((at) => ({
    name: at === 'host' ? 'analyse-upstream' : 'analyse-embedded',
    work: at === 'host' ? '`ANALYSE()`' : '`ANALYSE()`, embedded',
    against: "MariaDB's own",
    needsMariadb: true,
    times: at === 'host' ? 0.75 : 0.7,
    ours: statement(at, ANALYSE, analysed),
    theirs: statement('server', ANALYSE, analysed),
  })),
  {
    name: 'advise',
    work: '`ADVISE()`',
    against: 'our `ANALYSE()`',
    times: 2,
    ours: statement('host', 'SELECT * FROM sales PROCEDURE ADVISE()', columnNames),
    theirs: statement('host', ANALYSE, columnNames),
  },
  ...forEachEngine('aggregate', ({ label, at, prefix }) => ({
    work: `Aggregate, ${label}`,
    against: 'stored aggregate',
    needsMariadb: true,
    times: 0.28,
    ours: statement(at, `SELECT region, ${prefix}_squares(amount) FROM sales GROUP BY region`, sums),
    theirs: statement('server', 'SELECT region, sql_squares(amount) FROM sales GROUP BY region', sums),
  })),
  ...forEachEngine('scalar', ({ label, at, prefix }) => ({
    work: `Scalar function, ${label}`,
    against: 'stored function',
    times: 0.22,
    ours: statement(at, `SELECT ${prefix}_scalar(id) FROM sales`),
    theirs: statement('server', 'SELECT sql_scalar(id) FROM sales'),
  })),
  {
    name: 'scalar-c',
    work: 'Scalar function, C',
    against: 'the same `.so` in the server',
    times: 1.4,
    ours: statement('host', 'SELECT c_scalar(id) FROM sales'),
    theirs: statement('server', 'SELECT server_c_scalar(id) FROM sales'),
  },
  ...forEachEngine('mask', ({ label, at, prefix }) => ({
    work: `Masking procedure, ${label}`,
    against: 'plain SQL',
    times: 2.5,
    ours: statement(at, `SELECT id, region, email FROM sales PROCEDURE ${prefix}_mask()`),
    theirs: statement('server', `SELECT id, region, ${MASK_SQL} FROM sales`),
  })),
  {
    name: 'dump',
    work: 'A dump under a Lua mask',
    against: 'a plain dump',
    times: 2.5,
    ours: dump('host', 'analyst', 'sales', withoutEmails),
    theirs: dump('server', 'analyst', 'sales', withoutEmails),
  },
  ...SHAPES,
  ...forEachEngine('point', ({ label, at, prefix }) => ({
    work: `A key lookup with a call, ${label}`,
    against: 'stored function',
    times: 4,
    ours: repeated(at, 2000, (id) => pointQuery(`${prefix}_scalar(cust)`, id)),
    theirs: repeated('server', 2000, (id) => pointQuery('sql_scalar(cust)', id)),
  })),
  ...[
    ['function', 'A costly function', 'SELECT lua_costly(id) FROM sales WHERE id % 10 = 0'],
    [
      'groups',
      'A costly procedure with independent groups',
      'SELECT id, cust FROM sales WHERE id % 10 = 0 PROCEDURE lua_costly_groups() PARTITION BY cust',
    ],
  ].map(([name, work, sql]) => ({
    name: `cores-${name}`,
    work: `${work}, on all cores`,
    against: '`--parallel-runners 1`',
    times: 0.7,
    ours: statement('host', sql),
    theirs: statement('serial', sql),
  })),
  ...[
    ['distance', 'Edit distance', "js_distance(email, 'someone.else@example.org')"],
    ['hash', 'Hashing', 'js_hash(email)'],
  ].map(([name, work, call]) => ({
    name: `v8-${name}`,
    work: `${work}, \`--js-engine v8\` (trusted authors only)`,
    against: 'QuickJS',
    times: 0.2,
    ours: statement('v8', `SELECT ${call} FROM sales LIMIT 100000`),
    theirs: statement('host', `SELECT ${call} FROM sales LIMIT 100000`),
  })),
  {
    name: 'relay-point',
    work: 'Pass-through, `oltp_point_select`, per statement',
    against: 'bare `pipe()` relay',
    times: 1.15,
    ours: pointSelects('host'),
    theirs: pointSelects('pipe'),
  },
  {
    name: 'relay-small',
    work: 'Pass-through, a key lookup',
    against: 'direct',
    ours: repeated('host', 2000, (id) => pointQuery('cust', id)),
    theirs: repeated('server', 2000, (id) => pointQuery('cust', id)),
  },
  {
    name: 'relay-rows',
    work: 'Pass-through, all rows',
    against: 'direct',
    times: 1.15,
    ours: statement('host', 'SELECT * FROM sales'),
    theirs: statement('server', 'SELECT * FROM sales'),
  },
  {
    name: 'start',
    work: '`rowhook query "SELECT 1"`',
    against: '`node -e 0`',
    plus: 0.25,
    ours: command([ROWHOOK, 'query', 'SELECT 1'], (output) => /1/.test(output)),
    theirs: command(['-e', '0'], (output) => output === ''),
  },
];

export function measureRatios(rig, settings) {
  const headings = ['Work', 'Against', 'rowhook', 'Other side', 'Result', 'Goal', 'Met'];
  if (settings.cpu) headings.push('CPU: host', 'runners', 'server');
  return printTable(headings, settings.cases, (each) => measure(rig, each, settings));
}

async function measure(rig, { against, ours, theirs, times, plus, isReportedOnly }, settings) {
  const answer = await ours.answer(rig);
  if (!answer || answer !== (await theirs.answer(rig))) throw new Error('the two sides give different results');
  const samples = [];
  for (let turn = 0; turn < (isReportedOnly ? 1 : settings.turns); turn++) {
    const theirTime = await theirs.time(rig);
    const before = await cpuOf(rig, ours);
    const ourTime = await ours.time(rig);
    samples.push([ourTime, theirTime, ...(await cpuOf(rig, ours)).map((after, at) => after - before[at])]);
  }
  const [ourTime, theirTime, ...cpu] = samples[0].map((_, at) => median(samples.map((sample) => sample[at])));
  const extra = ourTime - theirTime;
  const result = plus ? `${extra < 0 ? '' : '+'}${duration(extra)}` : `${(ourTime / theirTime).toFixed(2)}×`;
  const isMet = plus ? extra <= plus : ourTime <= times * theirTime;
  const verdict =
    isReportedOnly || !(times ?? plus)
      ? ['', '']
      : [plus ? `+${duration(plus)}` : `${times}×`, isMet ? 'yes' : '**no**'];
  const cpuCells = settings.cpu ? cpu.map((seconds) => `${seconds.toFixed(2)} s`) : [];
  return [against, duration(ourTime), duration(theirTime), result, ...verdict, ...cpuCells];
}

async function cpuOf(rig, side) {
  if (!side.at) return [];
  const { own, children } = cpuSeconds((await rig.listener(side.at)).pid);
  return [own, children, cpuSeconds(rig.server.pid).own];
}
