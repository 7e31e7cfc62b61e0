import { integerRange } from '../../../core/sql-type.js';
import { parseType } from '../../../core/type-text.js';
import { type FullName, quoteTable } from '../target.js';
import { type FullKey, familyOfKey, type KeyFamily, type Member } from './key-family.js';
import { type Step, traitsOf } from './step.js';
import { type ColumnName, idOf, isSameTable, type Link, type Surroundings } from './surroundings.js';

export interface ForeignKey {
  readonly table: FullName;
  readonly name: string;
  /** `CONSTRAINT … FOREIGN KEY …`, as the server prints it. */
  readonly clause: string;
}

/** The steps that widen keys with all columns that refer to them. No two widenings change the same table. */
export interface Widening {
  readonly keys: readonly FullKey[];
  /** These come first, and need no foreign key dropped. */
  readonly freeSteps: readonly Step[];
  /** A server changes no column of a foreign key, so these are dropped around `tiedSteps`. */
  readonly foreignKeys: readonly ForeignKey[];
  readonly tiedSteps: readonly Step[];
  /** The columns that are taken along for their names alone. */
  readonly byName: readonly ColumnName[];
  /** Why there are no steps. */
  readonly obstacle: string | undefined;
}

export function stepsOf({ freeSteps, tiedSteps }: Widening): Step[] {
  return [...freeSteps, ...tiedSteps];
}

/** Keys whose families meet in a table are widened together: it is rebuilt once, and pt-osc renames its foreign keys. */
export async function planWidenings(keys: readonly FullKey[], surroundings: Surroundings): Promise<Widening[]> {
  const covered = new Set<string>();
  let groups: KeyFamily[][] = [];
  for (const key of keys) {
    if (covered.has(idOf(key))) continue;
    const family = await familyOfKey(key, surroundings);
    for (const member of family.members) covered.add(idOf(member));
    const tables = new Set(family.members.map(({ table }) => quoteTable(table)));
    const meets = (group: readonly KeyFamily[]): boolean =>
      group.some(({ members }) => members.some(({ table }) => tables.has(quoteTable(table))));
    groups = [...groups.filter((group) => !meets(group)), [...groups.filter(meets).flat(), family]];
  }
  const widenings: Widening[] = [];
  for (const group of groups) widenings.push(await planWidening(group, surroundings));
  return widenings;
}

async function planWidening(families: readonly KeyFamily[], surroundings: Surroundings): Promise<Widening> {
  const links = await surroundings.links();
  const members = new Map<string, Member>();
  for (const member of families.flatMap((family) => family.members)) {
    // A name may point at two keys.
    const other = members.get(idOf(member));
    if (!other || ceilingOf(member) > ceilingOf(other)) members.set(idOf(member), member);
  }
  const isSameKey = (first: Link, second: Link): boolean =>
    first.name === second.name && isSameTable(first.child.table, second.child.table);
  const dropped = links
    .filter(({ child }) => members.has(idOf(child)))
    .filter((link, at, all) => all.findIndex((other) => isSameKey(link, other)) === at);
  const standing = links.filter((link) => !dropped.some((other) => isSameKey(link, other)));
  const all = [...members.values()];
  const tables = all.filter(({ table }, at) => all.findIndex((other) => isSameTable(other.table, table)) === at);
  const steps: Step[] = [];
  // The key comes last, so that it never holds a value that its references cannot.
  for (const { table, definition } of tables.reverse()) {
    const modifications = all.filter((other) => isSameTable(other.table, table)).map((own) => own.modification);
    steps.push({ table, modifications, traits: await traitsOf(table, definition, standing, surroundings) });
  }
  const isTied = ({ table }: Step): boolean =>
    dropped.some(({ child, parent }) => isSameTable(child.table, table) || isSameTable(parent.table, table));
  return {
    keys: families.map(({ key }) => key),
    freeSteps: steps.filter((step) => !isTied(step)),
    foreignKeys: dropped.map(({ name, child }) => ({
      table: child.table,
      name,
      clause: members.get(idOf(child))!.definition.foreignKeys.get(name)!,
    })),
    tiedSteps: steps.filter(isTied),
    byName: all.filter(({ isByName }) => isByName),
    obstacle: families[0]!.obstacle,
  };
}

function ceilingOf({ modification }: Member): bigint {
  return integerRange(parseType(modification.to))[1];
}
