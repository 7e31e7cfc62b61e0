import { parseScaled } from '../../core/decimal-text.js';
import { familyOf, isNumeric } from '../../core/sql-type.js';
import { textResult } from '../support/mariadb.js';

const FRACTION = /^(-?\d+)\.(\d*?)0*$/;

export const isNumberColumn = ({ type }) => isNumeric(type) || type.name === 'BIT';

/**
 * Inserts the values as text, in strict mode, into a column of the suggested type, and reads them back. Returns what
 * went wrong, or undefined. The new column has the old one's collation, and then the default of its character set.
 */
export async function roundTripFault(connection, suggestion, column, values) {
  const own = column.collation && familyOf(column.type) === 'text' ? column.collation : 'utf8mb4_general_ci';
  const introducer = familyOf(column.type) === 'binary' ? '_binary' : '_utf8mb4';
  const literal = (value) =>
    value === null ? 'NULL' : `${introducer} X'${Buffer.from(value, 'latin1').toString('hex')}'`;
  const ddl = Buffer.from(suggestion, 'latin1').toString();
  for (const collation of new Set([own, 'utf8mb4_general_ci'])) {
    // In another character set, a text may take more bytes than ANALYSE saw.
    if (collation !== own && !own.startsWith('utf8') && !ddl.startsWith('ENUM')) continue;
    try {
      await connection.query("SET sql_mode = 'STRICT_ALL_TABLES'");
      await connection.query(`CREATE OR REPLACE TEMPORARY TABLE copy (c ${ddl}) ENGINE = MyISAM COLLATE ${collation}`);
      await connection.query(`INSERT INTO copy VALUES ${values.map((value) => `(${literal(value)})`)}`);
    } catch (error) {
      return error.message;
    }
    const { rows } = await textResult(connection, 'SELECT c FROM copy', 'latin1');
    const changed = values.findIndex((value, row) => !isSame(value, rows[row][0], column));
    if (changed >= 0) return `${values[changed]} came back as ${rows[changed][0]}`;
  }
  return undefined;
}

function isSame(before, after, column) {
  if (before === after || before === null || after === null) return before === after;
  if (isNumberColumn(column)) return parseScaled(before, 400).units === parseScaled(after, 400)?.units;
  const trimmed = (text) => (text.endsWith('.') ? text : text.replace(FRACTION, '$1.$2').replace(/\.$/, ''));
  return trimmed(before) === trimmed(after);
}
