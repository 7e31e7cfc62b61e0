import { quoteName } from '../../../core/sql/quote.js';
import { familyOf } from '../../../core/sql-type.js';
import { parseType } from '../../../core/type-text.js';
import type { Change } from '../../../host/advice.js';
import { rowKeys } from '../read/indexes.js';
import type { ColumnDefinition, TableDefinition } from '../read/table-definition.js';
import type { FullName } from '../target.js';
import { isSameTable, type Link, type Surroundings } from './surroundings.js';

export const DDL_TOOLS = ['mysql', 'pt-osc', 'gh-ost'] as const;
export type DdlTool = (typeof DDL_TOOLS)[number];

export interface Modification {
  readonly column: string;
  readonly kind: Change['kind'];
  readonly from: string;
  readonly to: string;
  /** `MODIFY …`, with all that the column has beside its type. */
  readonly clause: string;
  /** With `indexBytesSaved` in it. Both are 0 for a table that was not read. */
  readonly bytesSaved: number;
  readonly indexBytesSaved: number;
}

/** One ALTER TABLE. Every change of a type that it makes rebuilds the table. */
export interface Step {
  readonly table: FullName;
  readonly modifications: readonly Modification[];
  readonly traits: TableTraits;
}

/** What the tools that change a table must know. */
export interface TableTraits {
  readonly hasRowKey: boolean;
  readonly hasTriggers: boolean;
  readonly isReferenced: boolean;
  readonly hasForeignKeys: boolean;
  readonly isVersioned: boolean;
  readonly hasBacktickInName: boolean;
}

/** Changes the type only. Whether a column may be NULL is for the application to say, and NULL may be its default. */
export function modifyClause(column: ColumnDefinition, type: string): string {
  const charset = familyOf(parseType(type)) === 'text' ? column.charset : '';
  return ['MODIFY', quoteName(column.name), type, charset, column.attributes].filter(Boolean).join(' ');
}

export function savingOf({ modifications }: Step): number {
  return modifications.reduce((sum, { bytesSaved }) => sum + bytesSaved, 0);
}

/** `links` are the foreign keys that stand while the table is changed. */
export async function traitsOf(
  table: FullName,
  definition: TableDefinition,
  links: readonly Link[],
  surroundings: Surroundings,
): Promise<TableTraits> {
  return {
    hasRowKey: rowKeys(definition).length > 0,
    hasTriggers: await surroundings.hasTriggers(table),
    isReferenced: links.some(({ parent }) => isSameTable(parent.table, table)),
    hasForeignKeys: links.some(({ child }) => isSameTable(child.table, table)),
    isVersioned: definition.options.some(({ keyword }) => keyword === 'VERSIONING'),
    hasBacktickInName: definition.columns.some(({ name }) => name.includes('`')),
  };
}

/** Why a tool cannot change the table at all. */
export function toolObstacle(tool: DdlTool, { table, traits }: Omit<Step, 'modifications'>): string | undefined {
  if (tool === 'mysql') return undefined;
  const cannot = (what: string): string => `${tool} cannot change a table ${what}`;
  if (!traits.hasRowKey) return cannot('with no primary key');
  if (traits.isVersioned) return cannot('that keeps old rows');
  // Both tools put names into SQL of their own, and pt-osc splits them at dots and commas.
  if (/[^\p{L}\d_$ -]/u.test(table.schema + table.name)) return cannot('with such a name');
  if (traits.hasBacktickInName) return cannot("with a backtick in a column's name");
  if (tool === 'pt-osc') return undefined;
  if (traits.hasTriggers) return cannot('with triggers');
  return traits.isReferenced || traits.hasForeignKeys ? cannot('with foreign keys') : undefined;
}
