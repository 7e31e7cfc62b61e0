import type { Token } from '../../../core/sql/lexer.js';
import { isRequired, type TableDefinition } from './table-definition.js';

export interface Index {
  readonly name: string;
  readonly isPrimary: boolean;
  readonly isUnique: boolean;
  readonly columns: readonly string[];
  /** It holds whole columns in one direction, and queries may use it. */
  readonly isPlain: boolean;
}

/** The B-tree and hash indexes. */
export function indexesOf({ constraints }: TableDefinition): Index[] {
  return constraints.filter(([first]) => ['PRIMARY', 'UNIQUE', 'KEY', 'INDEX'].includes(first!.keyword)).map(readIndex);
}

function readIndex(tokens: readonly Token[]): Index {
  const has = (keyword: string): boolean => tokens.some((token) => token.keyword === keyword);
  const opening = tokens.findIndex(({ keyword }) => keyword === '(');
  const names = tokens.slice(opening).filter(({ kind }) => kind === 'name');
  const hasPrefixOrExpression = tokens.slice(opening + 1).some(({ keyword }) => keyword === '(');
  const isMixed = has('DESC') && names.length > 1;
  return {
    name: has('PRIMARY') ? 'PRIMARY' : tokens[opening - 1]!.value,
    isPrimary: has('PRIMARY'),
    isUnique: has('PRIMARY') || has('UNIQUE'),
    columns: names.map(({ value }) => value),
    isPlain: !hasPrefixOrExpression && !isMixed && !['HASH', 'INVISIBLE', 'IGNORED', 'OVERLAPS'].some(has),
  };
}

/** The keys that tell all rows apart, which a unique key with a NULL does not. A server lists the primary key first. */
export function rowKeys(definition: TableDefinition): Index[] {
  const required = definition.columns.filter(isRequired).map(({ name }) => name);
  return indexesOf(definition).filter(
    ({ isUnique, columns }) => isUnique && columns.every((name) => required.includes(name)),
  );
}

/** How many indexes hold a copy of a column, beside the rows themselves. Each also holds the primary key. */
export function indexCopies(definition: TableDefinition, column: string): number {
  const indexes = indexesOf(definition);
  const isInPrimary = indexes.some(({ isPrimary, columns }) => isPrimary && columns.includes(column));
  return indexes.filter(({ isPrimary, columns }) => !isPrimary && (isInPrimary || columns.includes(column))).length;
}
