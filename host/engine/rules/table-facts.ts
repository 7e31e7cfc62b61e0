import type { Session } from '../../../core/backend.js';
import { MAX_COLUMNS } from '../../../core/column.js';
import { nameLiteral, rowsOf } from '../catalog/ask-server.js';
import type { Catalog } from '../catalog/catalog.js';

/** These keep their own rows. MERGE, FEDERATED and the like can show those of a ruled table under another name. */
const PLAIN_ENGINES = new Set([
  'INNODB',
  'MYISAM',
  'ARIA',
  'MEMORY',
  'CSV',
  'ARCHIVE',
  'ROCKSDB',
  'SEQUENCE',
  'BLACKHOLE',
]);

const ORDERED_TYPES = /^(?:(?:tiny|small|medium|big)?int|decimal|(?:var)?(?:char|binary)|date|datetime|uuid)\b/;

export interface TableName {
  readonly database: string;
  readonly name: string;
}

export interface TableColumn {
  readonly name: string;
  /** As in DDL. */
  readonly type: string;
  readonly nullable: boolean;
  readonly isInvisible: boolean;
  /** Empty unless it is generated. */
  readonly generation: string;
}

/** `other` is `a view`, or names the engine. A table is also missing for an account that has no privilege on it. */
export type TableKind = 'plain' | 'missing' | { readonly other: string };

export async function kindOfTable(session: Session, catalog: Catalog, table: TableName): Promise<TableKind> {
  const [row] = await describeIn('TABLES', 'TABLE_TYPE, ENGINE', session, catalog, table);
  if (!row) return 'missing';
  const [type = '', engine = ''] = row;
  if (type.includes('VIEW')) return { other: 'a view' };
  if (type.includes('TEMPORARY')) return { other: 'a temporary table' };
  return PLAIN_ENGINES.has(engine.toUpperCase()) ? 'plain' : { other: `a table of the engine ${engine}` };
}

/** The columns that the account may see, in their order. */
export async function columnsOfTable(session: Session, catalog: Catalog, table: TableName): Promise<TableColumn[]> {
  const items = 'ORDINAL_POSITION, COLUMN_NAME, COLUMN_TYPE, IS_NULLABLE, EXTRA, GENERATION_EXPRESSION';
  const rows = await describeIn('COLUMNS', items, session, catalog, table);
  return rows
    .sort(([a], [b]) => Number(a) - Number(b))
    .map(([, name = '', type = '', nullable, extra = '', generation = '']) => {
      return { name, type, nullable: nullable === 'YES', isInvisible: extra.includes('INVISIBLE'), generation };
    });
}

/** The primary key of an InnoDB table, if literals compare as its columns sort: an ENUM's and a TIMESTAMP's do not. */
export async function pagingKey(session: Session, catalog: Catalog, table: TableName): Promise<string[]> {
  const [[engine] = []] = await describeIn('TABLES', 'ENGINE', session, catalog, table);
  const parts = await describeIn('STATISTICS', 'INDEX_NAME, SEQ_IN_INDEX, COLUMN_NAME', session, catalog, table);
  const key = parts.filter(([index]) => index === 'PRIMARY').sort(([, a], [, b]) => Number(a) - Number(b));
  const names = key.map(([, , name = '']) => name);
  const columns = await columnsOfTable(session, catalog, table);
  const isOrdered = (name: string): boolean =>
    ORDERED_TYPES.test(columns.find((column) => column.name === name)?.type ?? '');
  return engine === 'InnoDB' && names.every(isOrdered) ? names : [];
}

async function describeIn(
  view: string,
  items: string,
  session: Session,
  catalog: Catalog,
  { database, name }: TableName,
): Promise<string[][]> {
  // MariaDB reads such a name as the name of a file.
  if ([database, name].some((part) => part.startsWith('#mysql50#'))) return [];
  const where = `TABLE_SCHEMA = ${nameLiteral(database)} AND TABLE_NAME = ${nameLiteral(name)}`;
  const select = `SELECT TABLE_SCHEMA, TABLE_NAME, ${items} FROM information_schema.${view} WHERE ${where}`;
  const rows = await rowsOf(session, `${select} LIMIT ${4 * MAX_COLUMNS}`);
  const texts = rows.map((row) =>
    row.map((cell) => (cell instanceof Uint8Array ? Buffer.from(cell) : (cell ?? '')).toString()),
  );
  // information_schema ignores letter case, accents and trailing spaces where the server's files do not.
  const isSame = ([schema = '', table = '']: string[]): boolean =>
    catalog.fold(schema) === catalog.fold(database) && catalog.fold(table) === catalog.fold(name);
  return texts.filter(isSame).map((row) => row.slice(2));
}
