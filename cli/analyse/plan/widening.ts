import { familyOf, integerRange, type SqlType } from '../../../core/sql-type.js';
import { formatType, parseType } from '../../../core/type-text.js';
import type { TableDefinition } from '../read/table-definition.js';
import { type FullName, quoteTable } from '../target.js';
import { isNamedAfter } from './reference-names.js';
import { type Modification, modifyClause, type Step, traitsOf } from './step.js';
import { type ColumnName, idOf, isSameTable, type Link, type Surroundings } from './surroundings.js';

/** A key that is running out, and the type that it needs. */
export interface FullKey extends ColumnName {
  readonly from: string;
  readonly to: string;
}

export interface ForeignKey {
  readonly table: FullName;
  readonly name: string;
  /** `CONSTRAINT … FOREIGN KEY …`, as the server prints it. */
  readonly clause: string;
}

/** The steps that widen a key with all columns that refer to it. */
export interface Widening {
  readonly key: FullKey;
  /** These come first, and need no foreign key dropped. */
  readonly freeSteps: readonly Step[];
  /** A server changes no column of a foreign key, so these are dropped around `tiedSteps`. */
  readonly foreignKeys: readonly ForeignKey[];
  readonly tiedSteps: readonly Step[];
  /** The columns that are taken along for their names alone. */
  readonly byName: readonly ColumnName[];
  /** Why there are no steps. */
  readonly obstacle?: string;
}

export function stepsOf({ freeSteps, tiedSteps }: Widening): Step[] {
  return [...freeSteps, ...tiedSteps];
}

export async function planWidening(key: FullKey, surroundings: Surroundings): Promise<Widening> {
  const links = await surroundings.links();
  const tied = tiedTo([key], links);
  const columns = await surroundings.columns();
  const keys = columns.filter((column) => column.isUnique && tied.has(idOf(column)));
  const declared = new Set([...tied.keys(), ...links.map(({ child }) => idOf(child))]);
  const named = columns.filter(
    (column) => !declared.has(idOf(column)) && keys.some((parent) => isNamedAfter(parent, column)),
  );
  const members = [...tiedTo([key, ...named], links).values()];

  const definitions = new Map<string, TableDefinition>();
  const changed = new Map<string, Modification>();
  for (const member of members) {
    const table = quoteTable(member.table);
    const definition = definitions.get(table) ?? (await surroundings.definitionOf(member.table));
    if (!definition) {
      const obstacle = `this account cannot read the definition of ${table}`;
      return { key, freeSteps: [], foreignKeys: [], tiedSteps: [], byName: [], obstacle };
    }
    definitions.set(table, definition);
    const modification = widened(member.column, definition, key);
    if (modification) changed.set(idOf(member), modification);
  }

  const isSameKey = (first: Link, second: Link): boolean =>
    first.name === second.name && isSameTable(first.child.table, second.child.table);
  const dropped = links
    .filter(({ child }) => changed.has(idOf(child)))
    .filter((link, at, all) => all.findIndex((other) => isSameKey(link, other)) === at);
  const standing = links.filter((link) => !dropped.some((other) => isSameKey(link, other)));
  const steps: Step[] = [];
  // The key comes last, so that it never holds a value that its references cannot.
  for (const [name, definition] of [...definitions].reverse()) {
    const own = members.filter((member) => quoteTable(member.table) === name);
    const modifications = own.flatMap((member) => changed.get(idOf(member)) ?? []);
    const { table } = own[0]!;
    const traits = await traitsOf(table, definition, standing, surroundings);
    if (modifications.length > 0) steps.push({ table, modifications, traits });
  }
  const isTied = ({ table }: Step): boolean =>
    dropped.some(({ child, parent }) => isSameTable(child.table, table) || isSameTable(parent.table, table));
  return {
    key,
    freeSteps: steps.filter((step) => !isTied(step)),
    foreignKeys: dropped.map(({ name, child: { table } }) => ({
      table,
      name,
      clause: definitions.get(quoteTable(table))!.foreignKeys.get(name)!,
    })),
    tiedSteps: steps.filter(isTied),
    byName: named.filter((column) => changed.has(idOf(column))),
  };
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
