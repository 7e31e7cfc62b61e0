import { quoteName } from '../../../core/sql/quote.js';
import { type Step, savingOf } from '../plan/step.js';
import type { Widening } from '../plan/widening.js';
import { formatBytes } from '../report.js';
import type { FullName } from '../target.js';

/** How a script spells a table: without its schema, if the user did so. */
export type Naming = (table: FullName) => string;

/** Sets what the statements need, and afterwards gives the session its own settings back. */
export function inStrictSession(statements: readonly string[], hasForeignKeys: boolean): string[] {
  const names = ['sql_mode', 'character_set_client', 'character_set_results', 'collation_connection'];
  if (hasForeignKeys) names.push('foreign_key_checks');
  return [
    // Outside strict mode, a server would cut a value that arrived after the analysis and does not fit.
    `SET ${names.map((name) => `@rowhook_${name} = @@SESSION.${name}`).join(',\n  ')};
SET NAMES utf8mb4, SESSION sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO';`,
    ...statements,
    `SET SESSION ${names.map((name) => `${name} = @rowhook_${name}`).join(',\n  ')};`,
  ];
}

export function alterTable(
  { table, modifications, traits }: Step,
  nameOf: Naming,
  first: readonly string[] = [],
): string {
  // Only MariaDB has system versioning, and it changes such a table only when told to.
  const lead = traits.isVersioned ? 'SET STATEMENT system_versioning_alter_history = KEEP FOR ' : '';
  const clauses = [...first, ...modifications.map(({ clause }) => clause)];
  return `${lead}ALTER TABLE ${nameOf(table)}\n  ${clauses.join(',\n  ')};`;
}

export function dropForeignKeys({ foreignKeys }: Widening, nameOf: Naming): string[] {
  return foreignKeys.map(({ table, name }) => `ALTER TABLE ${nameOf(table)} DROP FOREIGN KEY ${quoteName(name)};`);
}

/** Without checks, a server adds a foreign key with no rebuild. */
export function addForeignKeys({ foreignKeys }: Widening, nameOf: Naming): string[] {
  return [
    'SET SESSION foreign_key_checks = 0;',
    ...foreignKeys.map(({ table, clause }) => `ALTER TABLE ${nameOf(table)} ADD ${clause};`),
    'SET SESSION foreign_key_checks = @rowhook_foreign_key_checks;',
  ];
}

export function describeWidening({ keys, byName, obstacle }: Widening, nameOf: Naming): string[] {
  return [
    ...keys.map(({ table, column, from, to }) => {
      const name = `${nameOf(table)}.${quoteName(column)}`;
      return obstacle
        ? `${name} must become ${to}, but there are no steps here: ${obstacle}.`
        : `Widen ${name} from ${from} to ${to}, with all columns that refer to it. Rebuilds each table.`;
    }),
    ...byName.map(
      ({ table, column }) =>
        `${nameOf(table)}.${quoteName(column)} has no foreign key, and is taken along for its name.`,
    ),
  ];
}

export function describeStep(step: Step, nameOf: Naming): string[] {
  return [
    `${nameOf(step.table)}: saves about ${formatBytes(savingOf(step))}. Rebuilds the table.`,
    ...step.modifications.map(({ column, from, to, bytesSaved, indexBytesSaved }) => {
      const inIndexes = indexBytesSaved > 0 ? `, ${formatBytes(indexBytesSaved)} of that in indexes` : '';
      const type = to.replace(/^ENUM.*/s, 'ENUM');
      return `  ${quoteName(column)}: ${from} to ${type} saves ${formatBytes(bytesSaved)}${inIndexes}.`;
    }),
  ];
}
