import type { Session } from '../../core/backend.js';
import { type Column, type ColumnOrigin, MAX_COLUMNS } from '../../core/column.js';
import { quoteName, textLiteral } from '../../core/sql/quote.js';
import type { TypeName } from '../../core/sql-type.js';
import { askAboutTable } from './ask-about-table.js';

/** A result set tells neither an ENUM's members nor the kind of a geometry, and MariaDB's own types arrive as text. */
const HIDDEN_TYPES: Partial<Record<TypeName, RegExp>> = {
  ENUM: /^enum\(/i,
  SET: /^set\(/i,
  CHAR: /^(?:uuid|inet4|inet6)$/i,
  TEXT: /^json$/,
  GEOMETRY: /^(?:multi)?(?:point|linestring|polygon)$|^geom(?:etry)?collection$/i,
};

/** For each column, the type that its table declares, where that says more than the result set does. */
export async function declaredTypes(columns: readonly Column[], session: Session): Promise<(string | undefined)[]> {
  const tables = new Map<string, ReadonlyMap<string, string>>();
  const types: (string | undefined)[] = [];
  for (const { type, origin, collation } of columns) {
    const mayBeJson = session.flavor === 'mariadb' && collation === 'utf8mb4_bin';
    const pattern = type.name !== 'TEXT' || mayBeJson ? HIDDEN_TYPES[type.name] : undefined;
    let declared = '';
    if (pattern && origin?.schema && origin.table) {
      const table = `${quoteName(origin.schema)}.${quoteName(origin.table)}`;
      if (!tables.has(table)) tables.set(table, await columnTypes(table, origin, session));
      declared = tables.get(table)!.get(origin.name) ?? '';
    }
    types.push(pattern?.test(declared) ? declared.replace(/^\w+/, (name) => name.toUpperCase()) : undefined);
  }
  return types;
}

async function columnTypes(
  table: string,
  origin: ColumnOrigin,
  session: Session,
): Promise<ReadonlyMap<string, string>> {
  const shown = await askAboutTable(session, `SHOW COLUMNS FROM ${table}`);
  const types = new Map(shown.map(([name, type]) => [name!, type!]));
  if (session.flavor !== 'mariadb' || ![...types.values()].includes('longtext')) return types;
  // MariaDB's JSON is a LONGTEXT with a constraint that is named after the column.
  const checked = await askAboutTable(
    session,
    `SELECT constraint_name FROM information_schema.check_constraints
    WHERE constraint_schema = ${textLiteral(origin.schema)} AND table_name = ${textLiteral(origin.table)}
    AND check_clause LIKE 'json_valid(%' LIMIT ${MAX_COLUMNS}`,
  );
  for (const [name] of checked) if (types.get(name!) === 'longtext') types.set(name!, 'json');
  return types;
}
