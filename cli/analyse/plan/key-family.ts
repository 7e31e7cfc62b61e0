import { familyOf, integerRange, type SqlType } from '../../../core/sql-type.js';
import { formatType, parseType } from '../../../core/type-text.js';
import type { TableDefinition } from '../read/table-definition.js';
import { quoteTable } from '../target.js';
import { isNamedAfter } from './reference-names.js';
import { type Modification, modifyClause } from './step.js';
import { type ColumnName, idOf, type Link, type Surroundings } from './surroundings.js';

/** A key that is running out, and the type that it needs. */
export interface FullKey extends ColumnName {
  readonly from: string;
  readonly to: string;
}

/** A column that must be widened with a key. */
export interface Member extends ColumnName {
  readonly definition: TableDefinition;
  readonly modification: Modification;
  /** No foreign key ties it to the key. */
  readonly isByName: boolean;
}

export interface KeyFamily {
  readonly key: FullKey;
  /** The key comes first. */
  readonly members: readonly Member[];
  /** Why the key cannot be widened. */
  readonly obstacle?: string;
}

/** The key and all columns that refer to it, by foreign keys or by their names, as far as they are too narrow. */
export async function familyOfKey(key: FullKey, surroundings: Surroundings): Promise<KeyFamily> {
  const links = await surroundings.links();
  const tied = tiedTo([key], links);
  const columns = await surroundings.columns();
  const keys = columns.filter((column) => column.isUnique && tied.has(idOf(column)));
  const declared = new Set([...tied.keys(), ...links.map(({ child }) => idOf(child))]);
  const named = columns.filter(
    (column) => !declared.has(idOf(column)) && keys.some((parent) => isNamedAfter(parent, column)),
  );
  const members: Member[] = [];
  for (const [id, { table, column }] of tiedTo([key, ...named], links)) {
    const definition = await surroundings.definitionOf(table);
    if (!definition) {
      return { key, members: [], obstacle: `this account cannot read the definition of ${quoteTable(table)}` };
    }
    const modification = widened(column, definition, key);
    if (modification) members.push({ table, column, definition, modification, isByName: !tied.has(id) });
  }
  return { key, members };
}

/** The columns, and all that foreign keys tie to them, in either direction and over any number of tables. */
function tiedTo(columns: readonly ColumnName[], links: readonly Link[]): Map<string, ColumnName> {
  const found = new Map(columns.map((column) => [idOf(column), column]));
  // The loop also visits what it adds.
  for (const id of found.keys()) {
    for (const { child, parent } of links) {
      if (idOf(child) === id) found.set(idOf(parent), parent);
      if (idOf(parent) === id) found.set(idOf(child), child);
    }
  }
  return found;
}

/** The column keeps its sign, unless only UNSIGNED gives the key more room. */
function widened(name: string, definition: TableDefinition, key: FullKey): Modification | undefined {
  const column = definition.columns.find((other) => other.name.toLowerCase() === name.toLowerCase());
  const current = column?.type;
  if (!current || familyOf(current) !== 'integer') return undefined;
  const wanted = parseType(key.to);
  const unsigned = current.unsigned || wanted.unsigned !== parseType(key.from).unsigned;
  const type: SqlType = { ...current, name: wanted.name, unsigned };
  if (integerRange(type)[1] <= integerRange(current)[1]) return undefined;
  const [from, to] = [formatType(current), formatType(type)];
  const clause = modifyClause(column, to);
  return { column: column.name, kind: 'widening', from, to, clause, bytesSaved: 0, indexBytesSaved: 0 };
}
