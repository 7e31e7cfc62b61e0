import { type SqlMode, type Token, tokenize } from '../../core/sql/lexer.js';
import { quoteName } from '../../core/sql/quote.js';

const MAX_NAME = 255;
const SELECT_OPTION = /^(?:ALL|DISTINCT|DISTINCTROW|HIGH_PRIORITY|STRAIGHT_JOIN|SQL_\w+)$/;
const LIST_END = /^(?:FROM|WHERE|GROUP|HAVING|ORDER|LIMIT|INTO|PROCEDURE|UNION|EXCEPT|INTERSECT|FOR|LOCK|FETCH|;)$/;
const BEFORE_OPERAND = /^(?:[^\w)?]+|AND|OR|XOR|NOT|IS|LIKE|REGEXP|RLIKE|ESCAPE|DIV|MOD|COLLATE|BINARY)$/;
const INTERVAL_UNIT = /^(?:MICROSECOND|SECOND|MINUTE|HOUR|DAY|WEEK|MONTH|QUARTER|YEAR)$/;

/** Gives each result column that holds a `?` its own text as an alias, so that no value changes its name. */
export function nameParameterItems(text: string, mode: SqlMode): string {
  const { sql, tokens } = tokenize(text, mode);
  if (!['SELECT', 'WITH'].includes(tokens[0]!.keyword)) return text;
  let named = '';
  let from = 0;
  for (const item of selectItems(tokens)) {
    if (!item.some(({ keyword }) => keyword === '?') || mayHaveAlias(item)) continue;
    const { end } = item.at(-1)!;
    const name = sql.slice(item[0]!.start, end).slice(0, MAX_NAME);
    // A server refuses these in an alias.
    if (/[\0\ud800-\udfff]/.test(name)) continue;
    named += `${text.slice(from, end)} AS ${quoteName(name)}`;
    from = end;
  }
  return named + text.slice(from);
}

/** The items of the select lists that are in no parentheses. */
function* selectItems(tokens: readonly Token[]): Generator<Token[]> {
  let item: Token[] | undefined;
  let depth = 0;
  for (const token of tokens) {
    const { keyword } = token;
    if (depth === 0 && item && (keyword === ',' || LIST_END.test(keyword) || token.kind === 'end')) {
      yield item;
      item = keyword === ',' ? [] : undefined;
    } else if (depth === 0 && keyword === 'SELECT') item = [];
    else if (item?.length || !SELECT_OPTION.test(keyword)) item?.push(token);
    if (keyword === '(') depth++;
    if (keyword === ')') depth--;
  }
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
