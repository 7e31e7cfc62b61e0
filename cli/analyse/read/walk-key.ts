import type { Column } from '../../../core/column.js';
import { quoteName, quoteString, textLiteral } from '../../../core/sql/quote.js';
import { familyOf, isNumeric } from '../../../core/sql-type.js';
import { type Index, rowKeys } from './indexes.js';
import type { TableDefinition } from './table-definition.js';

/** The values of a key's columns, or of its first ones, as the server prints them. Binary strings are in hexadecimal. */
export type Key = readonly string[];

export interface KeyPart {
  /** Its place among the table's columns. */
  readonly place: number;
  readonly column: Column;
  /** Of an ENUM, in its order. '' is the value that stands for an error. */
  readonly members: readonly string[] | undefined;
}

/** A unique key in whose order a table can be read in ranges. */
export interface WalkKey {
  readonly name: string;
  readonly parts: readonly KeyPart[];
}

/** A printed value of these does not find its place in the index again. */
const UNWALKABLE = ['FLOAT', 'DOUBLE', 'BIT', 'SET', 'GEOMETRY'];

export function walkKeyOf(definition: TableDefinition, columns: readonly Column[]): WalkKey | undefined {
  const keyOf = (index: Index): WalkKey => ({
    name: index.name,
    parts: index.columns.map((name) => {
      const place = definition.columns.findIndex((column) => column.name === name);
      const members = definition.columns[place]!.type?.members;
      return { place, column: columns[place]!, members: members && [...new Set(['', ...members])] };
    }),
  });
  // A server prints `?` for a member's character beyond U+FFFF.
  const isWalkable = ({ column, members }: KeyPart): boolean =>
    !UNWALKABLE.includes(column.type.name) && !members?.some((member) => member.includes('?'));
  return rowKeys(definition)
    .filter((index) => index.isPlain)
    .map(keyOf)
    .find(({ parts }) => parts.every(isWalkable));
}

/** `(a, b) > (1, 2)` is spelt out with OR, because MariaDB uses no index for a comparison of rows. */
export function compareKey({ parts }: WalkKey, operator: '<' | '>' | '>=', key: Key): string {
  const alternatives = key.map((value, at) => {
    const equal = key.slice(0, at).map((earlier, place) => compare(parts[place]!, '=', earlier));
    return [...equal, compare(parts[at]!, at === key.length - 1 ? operator : operator[0]!, value)].join(' AND ');
  });
  return `(${alternatives.join(' OR ')})`;
}

function compare({ column, members }: KeyPart, operator: string, value: string): string {
  const name = quoteName(column.name);
  if (members && operator !== '=') {
    // An ENUM sorts by position, but compares as text.
    const at = members.indexOf(value);
    const chosen = operator === '<' ? members.slice(0, at) : members.slice(operator === '>' ? at + 1 : at);
    return chosen.length > 0 ? `${name} IN (${chosen.map(textLiteral).join(', ')})` : 'FALSE';
  }
  const family = familyOf(column.type);
  if (isNumeric(column.type)) return `${name} ${operator} ${value}`;
  if (family === 'temporal') return `${name} ${operator} ${quoteString(value)}`;
  return `${name} ${operator} ${family === 'binary' ? `_binary X'${value}'` : textLiteral(value)}`;
}
