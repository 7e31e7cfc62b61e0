import { isUtf8 } from 'node:buffer';
import type { SqlMode } from '../core/sql/lexer.js';
import { quoteString } from '../core/sql/quote.js';
import { type CellOrder, compareCells } from './collation/index.js';
import type { AnalyseSettings } from './column-analysis.js';
import { DistinctCells } from './distinct-cells.js';

// MariaDB's rule is about the size of the text ENUM('…','…'): three bytes for each member beside its own, and five more.
const BYTES_PER_MEMBER = 3;
const BYTES_AROUND = 5;
/** A table's whole definition must fit into 64 KiB. */
const MAX_DEFINITION_BYTES = 60_000;
const MAX_MEMBERS = MAX_DEFINITION_BYTES / 2;
const MAX_TEXT_BYTES = MAX_DEFINITION_BYTES + BYTES_PER_MEMBER * MAX_MEMBERS;
const ESCAPES = new Map(
  Object.entries({ '\\': '\\\\', "'": "\\'", '\0': '\\0', '\n': '\\n', '\r': '\\r', '\x1a': '\\Z' }),
);

/** MariaDB counts a number as one byte, and holds the size against max_elements. */
export function numberMembers({ maxElements, maxMemory }: AnalyseSettings): DistinctCells {
  const most = Math.floor((maxElements - BYTES_AROUND - 1) / (BYTES_PER_MEMBER + 1));
  return new DistinctCells(Math.min(most, MAX_MEMBERS), maxMemory);
}

/** Add each with the size that `textMemberSize` gives. */
export function textMembers({ maxElements, maxMemory }: AnalyseSettings): DistinctCells {
  return new DistinctCells(Math.min(maxElements, MAX_MEMBERS), Math.min(maxMemory - BYTES_AROUND - 1, MAX_TEXT_BYTES));
}

export function textMemberSize(length: number): number {
  return length + BYTES_PER_MEMBER;
}

/** Undefined if the members are too long for a table. */
export function enumType(members: readonly string[], { sqlMode }: AnalyseSettings): string | undefined {
  const bytes = members.reduce((sum, member) => sum + Buffer.byteLength(member) + 1, 0);
  if (bytes > MAX_DEFINITION_BYTES) return undefined;
  return `ENUM(${members.map((member) => quoteMember(member, sqlMode)).join(',')})`;
}

/** Unlike `quoteString`, it escapes quotes and line ends with a backslash, as MariaDB does here. */
function quoteMember(member: string, sqlMode: SqlMode): string {
  if (sqlMode.noBackslashEscapes) return quoteString(member, sqlMode);
  return `'${member.replace(/[\\'\p{Cc}]/gu, (character) => ESCAPES.get(character) ?? character)}'`;
}

/**
 * The cells in the column's order, if an ENUM can hold them: it has text, drops spaces at the end, and cannot have two
 * members that are equal. A new column takes its table's collation, so they must differ in the default order too.
 */
export function sortedTextMembers(
  cells: readonly Buffer[],
  order: CellOrder,
  defaultOrder: CellOrder,
): string[] | undefined {
  if (cells.some((cell) => cell.at(-1) === 0x20 || !isUtf8(cell))) return undefined;
  if (defaultOrder !== order && !sortedIfDistinct(cells, defaultOrder)) return undefined;
  return sortedIfDistinct(cells, order)?.map((cell) => cell.toString());
}

function sortedIfDistinct(cells: readonly Buffer[], order: CellOrder): Buffer[] | undefined {
  const sorted = cells.toSorted((a, b) => compareCells(order, a, b));
  return sorted.some((cell, i) => i > 0 && compareCells(order, sorted[i - 1]!, cell) === 0) ? undefined : sorted;
}
