import type { Column } from '../../../core/column.js';
import { SqlError } from '../../../core/errors.js';
import { findAll, makeNode, mapChildren, type Node, rewriter, textOf, unwrap } from '../syntax/node.js';
import { expressionsOf, mapExpressions, type TableBlock } from './block.js';
import { pinEnums } from './pin-enums.js';
import { type Planner, type Scope, withTables } from './planner.js';
import { isEnum } from './stage-rows.js';

/** MariaDB sends these types as CHAR of this length. They do not sort as their text does. */
const SENT_AS_TEXT: Readonly<Record<number, string>> = { 15: 'INET4', 36: 'UUID', 39: 'INET6' };
const COMPARES = new Set(['MIN', 'MAX', 'LEAST', 'GREATEST', '=', '<=>', '<>', '!=', '<', '<=', '>', '>=', 'BETWEEN']);
const MAKES_JSON = /^JSON_(?:ARRAY|OBJECT|EXTRACT|QUERY|SET|INSERT|REPLACE|REMOVE|MERGE)/;
const ILLEGAL_OPERAND_TYPES = 4078;

/** The columns of a block whose types staging would forget, by their text. */
export interface FragileTypes {
  readonly enums: ReadonlySet<string>;
  readonly json: ReadonlySet<string>;
  /** The type that a CAST gives back. */
  readonly casts: ReadonlyMap<string, string>;
}

export async function fragileTypes({ execution }: Planner, scope: Scope, block: TableBlock): Promise<FragileTypes> {
  const names = [...new Set(findAll(expressionsOf(block), (node) => node.kind === 'column').map(textOf))];
  const describe = (items: string): Promise<Column[]> =>
    execution.describe(withTables(scope, `SELECT ${items} ${block.source.from}`));
  const described = names.length > 0 ? await describe(names.join(', ')) : [];
  const isNoText = (name: string): Promise<boolean> =>
    describe(`${name} + 0`).then(
      () => false,
      (error: unknown) => error instanceof SqlError && error.code === ILLEGAL_OPERAND_TYPES,
    );
  const casts = new Map<string, string>();
  for (const [index, { type, collation }] of described.entries()) {
    const cast = type.name === 'CHAR' && collation?.startsWith('latin1') ? SENT_AS_TEXT[type.length] : undefined;
    if (cast && (await isNoText(names[index]!))) casts.set(names[index]!, cast);
  }
  const namesWhere = (test: (column: Column) => boolean): Set<string> =>
    new Set(names.filter((_, index) => test(described[index]!)));
  return { enums: namesWhere(isEnum), json: namesWhere(looksLikeJson), casts };
}

/** MariaDB's JSON is a LONGTEXT in a binary collation. */
function looksLikeJson({ type, collation }: Column): boolean {
  return type.name === 'JSON' || (type.name === 'TEXT' && collation === 'utf8mb4_bin');
}

/** Writes out what each use of such a column means, before the block is cut. */
export function pinTypes(block: TableBlock, { enums, json, casts }: FragileTypes): TableBlock {
  const markJson = rewriter((node) =>
    node.kind === 'column' && json.has(textOf(node)) ? { ...node, mayBeJson: true } : undefined,
  );
  const marked = mapExpressions(block, markJson);
  const cast = mapExpressions(marked, caster(casts, marked.grouping?.keys ?? []));
  return pinEnums({ ...cast, source: block.source }, enums);
}

export function ownTypeOf(item: Node, { enums, json, casts }: FragileTypes): string | undefined {
  const value = unwrap(item);
  const text = textOf(value);
  if (json.has(text) || (!value.hasCalls && MAKES_JSON.test(value.name))) return 'JSON';
  return enums.has(text) ? 'ENUM' : casts.get(text);
}

/** Gives a value its own type back, if a CAST can. */
export function castSql(sql: string, type: string | undefined): string {
  return type && Object.values(SENT_AS_TEXT).includes(type) ? `CAST(${sql} AS ${type})` : sql;
}

/** Casts a column back to its type where it is sorted or compared. A group's key stays the column itself. */
function caster(casts: FragileTypes['casts'], keys: readonly Node[]): (node: Node) => Node {
  return rewriter((node, rewrite) => {
    const compares = node.kind === 'term' ? !keys.includes(node) : COMPARES.has(node.name);
    // A comparison with no calls goes to the database whole, where an index may serve it.
    if (!compares || (node.kind === 'operator' && !node.hasCalls)) return undefined;
    return mapChildren(node, (child) => {
      const type = unwrap(child).kind === 'column' ? casts.get(textOf(unwrap(child))) : undefined;
      if (!type) return rewrite(child);
      return makeNode('function', ['CAST(', ` AS ${type})`], [child], { name: 'CAST', restoresType: true });
    });
  });
}
