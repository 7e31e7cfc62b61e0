import type { Token } from './lexer.js';

const MAX_NAME = 255;
const BEFORE_OPERAND = /^(?:[^\w)?]+|AND|OR|XOR|NOT|IS|LIKE|REGEXP|RLIKE|ESCAPE|DIV|MOD|COLLATE|BINARY)$/;
const INTERVAL_UNIT = /^(?:MICROSECOND|SECOND|MINUTE|HOUR|DAY|WEEK|MONTH|QUARTER|YEAR)$/;

/** The name that a server gives an expression of the select list: its text. Undefined if it cannot become an alias. */
export function implicitAlias(sql: string, item: readonly Token[]): string | undefined {
  if (mayHaveAlias(item)) return undefined;
  const name = sql.slice(item[0]!.start, item.at(-1)!.end).slice(0, MAX_NAME);
  // A server refuses these in an alias.
  return /[\0\ud800-\udfff]/.test(name) ? undefined : name;
}

/** In doubt it has one, since a second alias would be a syntax error. */
function mayHaveAlias(item: readonly Token[]): boolean {
  const last = item.at(-1)!;
  const before = item.at(-2)?.keyword ?? '';
  if (!['word', 'name', 'string'].includes(last.kind) || last.keyword === 'NULL') return false;
  if (last.keyword === 'END') return before === 'END' || before === 'AS' || item[0]!.keyword !== 'CASE';
  if (INTERVAL_UNIT.test(last.keyword) && item.at(-3)?.keyword === 'INTERVAL') return false;
  return !BEFORE_OPERAND.test(before);
}
