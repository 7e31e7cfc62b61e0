import { quoteName } from '../../core/sql/quote.js';

export interface RuledColumn {
  readonly name: string;
  readonly isInvisible: boolean;
  /** Absent for a column that the rule leaves as it is. */
  readonly mask?: ColumnMask | undefined;
}

export interface ColumnMask {
  /** For a derived table: it has the column's collation. */
  readonly sql: string;
  /** For a result column, in the form that streams. */
  readonly item: string;
  readonly callsRoutines: boolean;
  /** False if the server computes something from the result of a routine. */
  readonly streams: boolean;
}

/** A rule, made ready for one statement. */
export interface RuledTable {
  /** The quoted database and name. */
  readonly table: string;
  /** Empty for a rule with procedures. */
  readonly columns: readonly RuledColumn[];
  readonly procedures?: string | undefined;
}

export function columnNamed({ columns }: RuledTable, name: string): RuledColumn | undefined {
  const lower = name.toLowerCase();
  return columns.find((column) => column.name.toLowerCase() === lower);
}

export function columnItem({ name, mask }: RuledColumn, form: 'sql' | 'item', alias = name): string {
  return `${mask?.[form] ?? quoteName(name)} AS ${quoteName(alias)}`;
}
