import type { Batch, Vector } from '../../core/batch.js';
import { bytesAt, integerAt } from '../../core/cells.js';
import type { Column } from '../../core/column.js';
import { survivesReading } from '../../core/sql/json-literal.js';
import type { SqlMode } from '../../core/sql/lexer.js';
import { quoteName, textLiteral } from '../../core/sql/quote.js';
import { familyOf, type SqlType } from '../../core/sql-type.js';
import { normalizeTemporal } from '../../core/temporal-text.js';

/** Whether the server has JSON_TABLE, and it can give a column of each of these types. */
export function canInline(columns: readonly Column[], { server }: SqlMode): boolean {
  if (!server || server.version < (server.isMariadb ? 100600 : 80004)) return false;
  const isLost = ({ name, members, zerofill }: SqlType): boolean =>
    name === 'BIT' ||
    name === 'GEOMETRY' ||
    members !== undefined ||
    (zerofill && name !== 'YEAR' && !server.isMariadb);
  return !columns.some(({ type }) => isLost(type));
}

/** The rows as a derived table within a statement. Undefined if they take over `maxBytes` as JSON, or a cell would change. */
export function inlineRows(
  columns: readonly Column[],
  types: readonly string[],
  batches: Iterable<Batch>,
  maxBytes: number,
  flavor: 'mariadb' | 'mysql',
): string | undefined {
  const isParsed = (type: SqlType): boolean => type.name === 'JSON' && flavor === 'mysql';
  const wouldChange = (cell: string, type: SqlType): boolean =>
    isParsed(type) ? !survivesReading(cell) : isOddDate(cell, type, flavor);
  const rows: string[] = [];
  let bytes = 0;
  for (const batch of batches) {
    for (let row = 0; row < batch.rows; row++) {
      const cells = batch.vectors.map((vector, index) => cellText(vector, row, columns[index]!.type));
      if (cells.some((cell, index) => cell !== null && wouldChange(cell, columns[index]!.type))) return undefined;
      const json = JSON.stringify(cells);
      bytes += Buffer.byteLength(json) + 1;
      if (bytes > maxBytes) return undefined;
      rows.push(json);
    }
  }
  const items: string[] = [];
  const definitions = columns.map(({ name, type }, index) => {
    const quoted = quoteName(name);
    const isBinary = familyOf(type) === 'binary';
    if (isParsed(type)) items.push(`CAST(${quoted} AS JSON) AS ${quoted}`);
    else items.push(isBinary ? `UNHEX(${quoted}) AS ${quoted}` : quoted);
    const hexType = type.length > 255 ? 'MEDIUMTEXT' : `VARCHAR(${2 * type.length})`;
    const ddl = isBinary ? `${hexType} CHARACTER SET ascii` : type.name === 'JSON' ? JSON_AS_TEXT : types[index];
    return `${quoted} ${ddl} PATH '$[${index}]' ERROR ON ERROR`;
  });
  const table = `JSON_TABLE(${textLiteral(`[${rows.join(',')}]`)}, '$[*]' COLUMNS (${definitions.join(', ')}))`;
  // The LIMIT has the server store the rows once, and index them for a join.
  return `(SELECT ${items.join(', ')} FROM ${table} AS j LIMIT ${Math.max(1, rows.length)})`;
}

const JSON_AS_TEXT = 'LONGTEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin';

/** In some SQL modes, JSON_TABLE turns a date such as 2020-00-15 or 2020-02-31 into zeros. MySQL's refuses zeros too. */
function isOddDate(text: string, type: SqlType, flavor: 'mariadb' | 'mysql'): boolean {
  if (familyOf(type) !== 'temporal' || type.name === 'TIME') return false;
  if (text.startsWith('0000-00-00')) return flavor === 'mysql';
  return text.includes('-00') || normalizeTemporal(text, type, true) === undefined;
}

function cellText(vector: Vector, row: number, type: SqlType): string | null {
  if (vector.nulls[row]) return null;
  if (vector.kind === 'int')
    return String(integerAt(vector, row, type.unsigned)).padStart(type.name === 'YEAR' ? 4 : 0, '0');
  if (vector.kind === 'double') return vector.values[row]!.toExponential();
  return bytesAt(vector, row).toString(familyOf(type) === 'binary' ? 'hex' : 'utf8');
}
