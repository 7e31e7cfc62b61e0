import { setTimeout as sleep } from 'node:timers/promises';
import { residentMegabytes, runClient } from './processes.js';
import { duration, printTable } from './report.js';
import { runStatements } from './rig.js';
import { salesTable } from './schema.js';

const FACTOR = 10;
const GOALS = { time: 11, memory: 1.25, megabytes: 400 };
const SAMPLE_MILLISECONDS = 50;
const SLOW_CLIENT_ROWS_PER_SECOND = 300_000;

// An input is a table in two sizes: `scale` is 1 or 10.
const SALES = {
  create: (rows, scale, isMysql) =>
    scale === 1 ? 'CREATE VIEW sales_1 AS SELECT * FROM sales' : salesTable('sales_10', rows * scale, isMysql),
  name: 'sales',
};
const GROUPS = {
  create: (rows, scale) => `CREATE TABLE groups_${scale} SELECT id % ${groupCount(rows, scale)} AS g, amount
    FROM sales WHERE id <= ${2 * groupCount(rows, scale)}`,
  name: 'groups',
};
const KEYS = {
  create: (rows, scale) => `CREATE TABLE keys_${scale} SELECT id FROM sales WHERE id <= ${(rows * scale) / FACTOR}`,
  name: 'keys',
};
const WIDE = {
  create(rows, scale) {
    const numbers = Array.from({ length: 50 * scale - 1 }, (_, n) => `(id * ${n + 1}) % 100003 AS c${n}`);
    return `CREATE TABLE wide_${scale} SELECT email, ${numbers} FROM sales WHERE id <= ${wideRows(rows)}`;
  },
  name: 'wide',
};
const LONG = {
  create: (rows, scale) => `CREATE TABLE long_${scale} (email LONGTEXT)
    SELECT RPAD(email, ${100_000 * scale}, 'x') AS email FROM sales WHERE id <= ${longRows(rows)}`,
  name: 'long',
};

const groupCount = (rows, scale) => Math.floor(rows / 20) * scale;
const wideRows = (rows) => Math.floor(rows / 100);
const longRows = (rows) => Math.ceil(rows / 5000);
const allRows = (rows, scale) => rows * scale;

const streaming = (name, work, sql, lines, more) => ({
  name,
  work,
  sql,
  lines,
  input: SALES,
  isStreaming: true,
  ...more,
});
const shaped = (input, name, work, sql, lines) => ({ name, work, sql, lines, input });
const LANGUAGES = Object.entries({ lua: 'Lua', js: 'JavaScript' });

/** `$` in the SQL is the table, and `lines` gives the number of result rows. */
export const GROWTH_CASES = [
  streaming('analyse', '`ANALYSE()`', 'SELECT * FROM $ PROCEDURE ANALYSE()', () => 7),
  streaming('advise', '`ADVISE()`', 'SELECT * FROM $ PROCEDURE ADVISE()', () => 7),
  ...LANGUAGES.flatMap(([id, label]) => [
    streaming(`aggregate-${id}`, `Aggregate, ${label}`, `SELECT ${id}_squares(amount) FROM $ GROUP BY region`, () => 5),
    streaming(`scalar-${id}`, `Scalar function, ${label}`, `SELECT ${id}_scalar(id) FROM $`, allRows),
    streaming(`mask-${id}`, `Masking, ${label}`, `SELECT id, region, email FROM $ PROCEDURE ${id}_mask()`, allRows),
  ]),
  streaming(
    'filter',
    'Filter, Lua',
    'SELECT id FROM $ WHERE lua_scalar(id) >= 500',
    (rows, scale) => (rows * scale) / 2,
  ),
  streaming('top', 'Top 10, Lua', 'SELECT id FROM $ ORDER BY lua_scalar(id) DESC, id LIMIT 10', () => 10),
  streaming('scalar-c', 'Scalar function, C', 'SELECT c_scalar(id) FROM $', allRows),
  streaming('relay', 'Pass-through', 'SELECT * FROM $', allRows),
  streaming(
    'slow-client',
    'Masking, Lua, slow client',
    'SELECT id, region, email FROM $ PROCEDURE lua_mask()',
    allRows,
    {
      isSlow: true,
    },
  ),
  ...LANGUAGES.map(([id, label]) =>
    shaped(
      GROUPS,
      `groups-${id}`,
      `Groups: aggregate, ${label}`,
      `SELECT g, ${id}_squares(amount) FROM $ GROUP BY g`,
      groupCount,
    ),
  ),
  shaped(
    GROUPS,
    'groups-partition',
    'Groups: `PARTITION BY`, Lua',
    'SELECT * FROM $ PROCEDURE lua_first() PARTITION BY g',
    groupCount,
  ),
  shaped(KEYS, 'lookups', 'Different arguments of a lookup, Lua', 'SELECT SUM(lua_scalar(id) + 1) FROM $', () => 1),
  shaped(
    WIDE,
    'columns-analyse',
    'Columns: `ANALYSE()`',
    'SELECT * FROM $ PROCEDURE ANALYSE()',
    (_, scale) => 50 * scale,
  ),
  shaped(WIDE, 'columns-advise', 'Columns: `ADVISE()`', 'SELECT * FROM $ PROCEDURE ADVISE()', (_, scale) => 50 * scale),
  ...LANGUAGES.map(([id, label]) =>
    shaped(WIDE, `columns-${id}`, `Columns: masking, ${label}`, `SELECT * FROM $ PROCEDURE ${id}_mask()`, wideRows),
  ),
  shaped(LONG, 'cells-analyse', 'Cells: `ANALYSE()`', 'SELECT * FROM $ PROCEDURE ANALYSE()', () => 1),
  ...LANGUAGES.map(([id, label]) =>
    shaped(LONG, `cells-${id}`, `Cells: masking, ${label}`, `SELECT * FROM $ PROCEDURE ${id}_mask()`, longRows),
  ),
];

export async function measureGrowth(rig, { rows, cases }) {
  const inputs = [...new Set(cases.map(({ input }) => input))];
  await runStatements(
    rig.server,
    inputs.flatMap(({ create }) => [1, FACTOR].map((scale) => create(rows, scale, rig.isMysql))),
  );
  const headings = ['Work', 'Time', 'At 10×', 'Growth', 'Memory', 'At 10×', 'Growth', 'Met'];
  return printTable(headings, cases, async (each) => {
    const host = await rig.startHost();
    try {
      const cold = await runOnce(host, each, rows, 1);
      const warm = await runOnce(host, each, rows, 1);
      const large = await runOnce(host, each, rows, FACTOR);
      return cells(each, { seconds: warm.seconds, megabytes: Math.max(cold.megabytes, warm.megabytes) }, large);
    } finally {
      await host.stop();
    }
  });
}

function cells({ isStreaming }, small, large) {
  const time = large.seconds / small.seconds;
  const memory = large.megabytes / small.megabytes;
  const isSmall = isStreaming ? memory <= GOALS.memory && large.megabytes < GOALS.megabytes : memory <= FACTOR;
  return [
    ...[duration(small.seconds), duration(large.seconds), `${time.toFixed(1)}×`],
    ...[`${small.megabytes.toFixed(0)} MB`, `${large.megabytes.toFixed(0)} MB`, `${memory.toFixed(2)}×`],
    time <= GOALS.time && isSmall ? 'yes' : '**no**',
  ];
}

async function runOnce(host, { sql, input, lines, isSlow }, rows, scale) {
  let megabytes = 0;
  const sample = () => {
    megabytes = Math.max(megabytes, residentMegabytes(host.pid));
  };
  const sampler = setInterval(sample, SAMPLE_MILLISECONDS);
  try {
    const count = (stream) => countLines(stream, isSlow ? SLOW_CLIENT_ROWS_PER_SECOND : Infinity);
    const { seconds, output } = await runClient(host.port, sql.replace('$', `${input.name}_${scale}`), count);
    if (output !== lines(rows, scale)) throw new Error(`${output} rows came, not ${lines(rows, scale)}`);
    sample();
    return { seconds, megabytes };
  } finally {
    clearInterval(sampler);
  }
}

async function countLines(stream, linesPerSecond) {
  const start = performance.now();
  let lines = 0;
  for await (const chunk of stream) {
    for (let at = 0; at < chunk.length; at++) if (chunk[at] === 0x0a) lines++;
    const ahead = start + (1000 * lines) / linesPerSecond - performance.now();
    if (ahead > 0) await sleep(ahead);
  }
  return lines;
}
