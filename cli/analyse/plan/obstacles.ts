import { textAt } from '../../../core/cells.js';
import { parseScaled } from '../../../core/decimal-text.js';
import { SqlError } from '../../../core/errors.js';
import { batchOf } from '../../../core/result.js';
import type { Token } from '../../../core/sql/lexer.js';
import { familyOf, isNumeric, type SqlType } from '../../../core/sql-type.js';
import type { ColumnDefinition, TableDefinition } from '../read/table-definition.js';

export interface Table extends TableDefinition {
  /** In lower case: the columns that foreign keys point at. */
  readonly referenced: ReadonlySet<string>;
}

const EXACT_SCALE = 38;

/** Why a column must not get a type that would hold all its values, or undefined if it may. */
export function obstacleTo(type: SqlType, column: ColumnDefinition, table: Table): string | undefined {
  const has = (keyword: string, tokens = column.tokens): boolean => tokens.some((token) => token.keyword === keyword);
  const isThisColumn = ({ value }: Token): boolean => value.toLowerCase() === column.name.toLowerCase();
  const placeIn = (tokens: readonly Token[]): number =>
    tokens.findIndex((token) => token.kind === 'name' && isThisColumn(token));
  if (has('AS')) return 'it is generated';
  if (has('REFERENCES')) return 'it is part of a foreign key';
  if (table.referenced.has(column.name.toLowerCase())) return 'a foreign key points at it';
  for (const whole of table.constraints) {
    const references = whole.findIndex(({ keyword }) => keyword === 'REFERENCES');
    const opening = whole.findIndex(({ keyword }) => keyword === '(');
    const tokens = whole.slice(opening, references < 0 ? undefined : references);
    const place = placeIn(tokens);
    if (place < 0) continue;
    if (references >= 0) return 'it is part of a foreign key';
    const isKeyPart = depthAt(tokens, place) === 1 && !has('CHECK', whole) && !has('PERIOD', whole);
    if (!isKeyPart) return 'a constraint or an index computes with it';
    if (has('FULLTEXT', whole) && type.name !== 'VARCHAR') return 'it has a FULLTEXT index';
    if (tokens[place + 1]?.keyword === '(') return 'an index covers a prefix of it';
  }
  if (table.columns.some(({ tokens }) => placeIn(tokens) >= 0)) return "a column's expression or CHECK uses it";
  if (partitioningOf(table).some(isThisColumn)) return 'the table is partitioned by it';
  if (isPartitionedByKey(table) && has('NOT')) return 'the table may be partitioned by it';
  if (!column.type || column.type.members || has('COMPRESSED')) return 'its type is a special one';
  if (has('UPDATE')) return 'it has an ON UPDATE clause';
  return defaultObstacle(type, column.type, column.tokens);
}

function depthAt(tokens: readonly Token[], place: number): number {
  const count = (symbol: string): number => tokens.slice(0, place).filter(({ keyword }) => keyword === symbol).length;
  return count('(') - count(')');
}

/** A server prints this clause as it was stored, so its names may be bare or in double quotes. */
function partitioningOf({ options }: Table): readonly Token[] {
  const start = options.findIndex(({ keyword }) => keyword === 'PARTITION');
  return start < 0 ? [] : options.slice(start);
}

/** `PARTITION BY KEY ()` names no column: it takes the primary key, or a unique one of NOT NULL columns. */
function isPartitionedByKey({ options }: Table): boolean {
  return options.some(({ keyword }, at) => keyword === '(' && options[at + 1]?.keyword === ')');
}

function defaultObstacle(type: SqlType, current: SqlType, tokens: readonly Token[]): string | undefined {
  const at = tokens.findIndex(({ keyword }) => keyword === 'DEFAULT');
  if (at < 0 || tokens[at + 1]!.keyword === 'NULL') return undefined;
  const sign = tokens[at + 1]!.keyword === '-' ? '-' : '';
  const { kind, value } = tokens[at + 1 + sign.length]!;
  if (kind !== 'string' && kind !== 'number') return 'its default is computed';
  // A server prints these for the characters and bytes of a default that it cannot show.
  if (/[?\ufffd]/.test(value) || (familyOf(current) === 'binary' && /[^ -~]/.test(value))) {
    return 'the server cannot print its default exactly';
  }
  const stored = storedAs(type, sign + value);
  const isSame = isNumeric(current)
    ? stored !== undefined && parseScaled(stored, EXACT_SCALE)?.units === parseScaled(sign + value, EXACT_SCALE)?.units
    : stored === sign + value;
  return isSame ? undefined : 'its default does not fit the new type';
}

function storedAs(type: SqlType, text: string): string | undefined {
  try {
    return textAt(batchOf([{ name: 'default', type, nullable: false }], [[text]]).vectors[0]!, 0, type)!;
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}
