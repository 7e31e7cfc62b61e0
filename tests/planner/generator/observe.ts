import mysql from 'mysql2';
import { CONTENTS } from './tables.js';

const UNSIGNED = 32;
const BINARY = 63;
/** A stored function notes that it has rounded an argument, and a routine does not. */
const ROUNDED_ARGUMENT = "Note 1265 Data truncated for column 'x'";
const typeCast = (field) => field.buffer()?.toString() ?? null;
const run = (client, sql) => client.query({ sql, rowsAsArray: true, typeCast });

/** All that a client can see of a statement. A write is rolled back, after the tables have been read. */
export async function observe(client, sql, { mode, isWrite }) {
  await run(client, `SET sql_mode = '${mode}'`);
  // MariaDB keeps earlier warnings until a statement opens a table.
  await run(client, 'SELECT 1 FROM keyless LIMIT 0');
  if (isWrite) await run(client, 'START TRANSACTION');
  const seen = await run(client, sql).then(
    ([rows, fields]) => (sql.startsWith('CALL') ? resultOf(rows[0], fields[0]) : resultOf(rows, fields)),
    (error) => (error.fatal ? Promise.reject(error) : { error: error.errno, message: error.message }),
  );
  if (sql.includes('SQL_CALC_FOUND_ROWS') && !seen.error) [seen.foundRows] = await run(client, 'SELECT FOUND_ROWS()');
  else if (!seen.error) seen.warnings = await warningsOf(client);
  if (!isWrite) return seen;
  for (const [table, query] of Object.entries(CONTENTS)) [seen[table]] = await run(client, query);
  await run(client, 'ROLLBACK');
  return seen;
}

function resultOf(rows, fields) {
  if (!fields)
    return {
      affectedRows: rows.affectedRows,
      info: rows.info.match(/(?:matched|Changed|Records|Duplicates): [1-9]\d*/g),
    };
  return {
    names: fields.map(({ name }) => name),
    origins: fields.map(({ table, orgTable, orgName }) =>
      orgTable in CONTENTS ? `${table} ${orgTable}.${orgName}` : table,
    ),
    types: fields.map(typeOf),
    rows,
  };
}

/** The server takes INT or BIGINT for an expression by its estimated length, and by whether it sorts it in a table. */
function typeOf({ columnType, flags, decimals, characterSet }) {
  const name = mysql.Types[columnType].replace('LONGLONG', 'LONG');
  if (/STRING|BLOB|JSON/.test(name)) return characterSet === BINARY ? `${name} binary` : name;
  return `${name}(${decimals})${flags & UNSIGNED ? ' unsigned' : ''}`;
}

/** Each warning once: how often the server evaluates an expression is up to its optimizer. */
async function warningsOf(client) {
  const [warnings] = await run(client, 'SHOW WARNINGS');
  const texts = warnings.map((cells) => cells.join(' ').replace(/ at row \d+$/, ''));
  return [...new Set(texts)].filter((text) => text !== ROUNDED_ARGUMENT).sort();
}
