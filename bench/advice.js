// Takes advice from the first half of public tables, and counts the rows of the second half that it rejects or changes.
// docs/advise.md has the method.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { parse } from 'csv-parse/sync';
import { startMariadb } from '../tests/support/mariadb-server.js';
import { printTable } from './speed/report.js';
import { ROWHOOK } from './speed/rig.js';

const USAGE = 'Usage: node bench/advice.js [--rowhook OTHER/bin/rowhook.js] DATA_FOLDER_OF_VEGA_DATASETS';

/** Each file, and the time or key that it is split by. */
const TABLES = {
  'airports.csv': 'iata',
  'birdstrikes.csv': 'Flight Date',
  'cars.json': 'Year',
  'co2-concentration.csv': 'Date',
  'disasters.csv': 'Year',
  'flights-20k.json': 'date',
  'football.json': 'date',
  'gapminder.json': 'year',
  'jobs.json': 'year',
  'movies.json': 'Release Date',
  'population.json': 'year',
  'sp500-2000.csv': 'date',
  'species.csv': 'county_id',
  'unemployment-across-industries.json': 'date',
  'weather.csv': 'date',
  'zipcodes.csv': 'zip_code',
};
const MAX_DECIMALS = 8;

function readTable(path, splitBy) {
  const text = readFileSync(path, 'utf8');
  const records = path.endsWith('.csv') ? parse(text, { columns: true }) : JSON.parse(text);
  const rankOf = ({ [splitBy]: value }) => (/^[A-Z][a-z]{2} \d/.test(value) ? Date.parse(value) : value);
  const isNumber = records.every((record) => !Number.isNaN(Number(rankOf(record))));
  const keyOf = (record) => (isNumber ? Number(rankOf(record)) : rankOf(record));
  records.sort((a, b) => Number(keyOf(a) > keyOf(b)) - Number(keyOf(a) < keyOf(b)));
  const names = Object.keys(records[0]);
  return { names, rows: records.map((record) => names.map((name) => String(record[name] ?? '') || null)) };
}

/** A type as wide as people declare one when they do not know the data. */
function generousType(cells) {
  const values = cells.filter((cell) => cell !== null);
  if (!values.every((value) => /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e-?\d+)?$/.test(value))) return 'VARCHAR(255)';
  const scale = values.reduce((most, value) => Math.max(most, value.split('.')[1]?.length ?? 0), 0);
  if (scale > MAX_DECIMALS || values.some((value) => value.includes('e'))) return 'DOUBLE';
  return scale === 0 ? 'BIGINT' : `DECIMAL(24,${scale})`;
}

/** Inserts rows one by one. `whole` has them all, in the generous types. */
async function harmTo(connection, table, names, rows) {
  let rejected = 0;
  await connection.query('BEGIN');
  for (const row of rows) await connection.query(`INSERT INTO ${table} VALUES (?)`, [row]).catch(() => rejected++);
  await connection.query('COMMIT');
  const isSame = names.map((name) => `t.\`${name}\` <=> whole.\`${name}\``).join(' AND ');
  const [[{ changed }]] = await connection.query(
    `SELECT COUNT(*) AS changed FROM ${table} AS t JOIN whole USING (row_id) WHERE NOT (${isSame})`,
  );
  return { rejected, changed };
}

async function measure(connection, rowhook, { names, rows }) {
  const numbered = rows.map((row, at) => [at + 1, ...row]);
  const [first, second] = [numbered.slice(0, rows.length >> 1), numbered.slice(rows.length >> 1)];
  const columns = names.map((name, at) => `\`${name}\` ${generousType(rows.map((row) => row[at]))}`);
  await connection.query(`DROP TABLE IF EXISTS whole, altered, suggested;
    CREATE TABLE whole (row_id INT PRIMARY KEY, ${columns}); CREATE TABLE altered LIKE whole`);
  await connection.query('INSERT INTO whole VALUES ?; INSERT INTO altered VALUES ?', [numbered, first]);
  const advice = JSON.parse(rowhook('query', '--format', 'json', 'SELECT * FROM altered PROCEDURE ADVISE()'));
  const suggested = advice.map((row) => `\`${row.column_name}\` ${row.suggested_type}`);
  await connection.query(`CREATE TABLE suggested (${suggested})`);
  const script = rowhook('analyse', 'altered', '--ddl');
  await connection.query(script);
  const altered = await harmTo(connection, 'altered', names, second);
  const created = await harmTo(connection, 'suggested', names, second);
  const changes = script.match(/^ +MODIFY /gm)?.length ?? 0;
  return [second.length, changes, altered.rejected, altered.changed, created.rejected, created.changed];
}

const { values, positionals } = parseArgs({ allowPositionals: true, options: { rowhook: { type: 'string' } } });
if (positionals.length !== 1) {
  console.error(USAGE);
  process.exit(2);
}
const server = await startMariadb();
const connection = await server.connect({ multipleStatements: true });
const rowhook = (...args) =>
  execFileSync(process.execPath, [values.rowhook ?? ROWHOOK, ...args, '--upstream', server.url], {
    encoding: 'utf8',
    stdio: 'pipe',
  });
try {
  const totals = [];
  const cases = [...Object.entries(TABLES).map(([work, splitBy]) => ({ work, splitBy })), { work: 'All' }];
  const headings = ['Table', 'Later rows', 'Changes', 'Script rejects', 'changes', '`ADVISE` rejects', 'changes'];
  const failures = await printTable(headings, cases, async ({ work, splitBy }) => {
    if (!splitBy) return totals;
    const figures = await measure(connection, rowhook, readTable(join(positionals[0], work), splitBy));
    for (const [at, figure] of figures.entries()) totals[at] = (totals[at] ?? 0) + figure;
    return figures;
  });
  if (failures > 0) process.exitCode = 1;
} finally {
  await connection.end();
  await server.stop();
}
