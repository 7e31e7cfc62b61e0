import type { Token, TokenizedSql } from '../../core/sql/lexer.js';
import { quoteName } from '../../core/sql/quote.js';
import { implicitAlias } from '../../core/sql/select-item.js';

const SELECT_OPTION = /^(?:ALL|DISTINCT|DISTINCTROW|HIGH_PRIORITY|STRAIGHT_JOIN|SQL_\w+)$/;
const LIST_END = /^(?:FROM|WHERE|GROUP|HAVING|ORDER|LIMIT|INTO|PROCEDURE|UNION|EXCEPT|INTERSECT|FOR|LOCK|FETCH|;)$/;

/** Gives each result column that holds a `?` its own text as an alias, so that no value changes its name. */
export function nameParameterItems(text: string, { sql, tokens }: TokenizedSql): string {
  if (!['SELECT', 'WITH'].includes(tokens[0]!.keyword)) return text;
  let named = '';
  let from = 0;
  for (const item of selectItems(tokens)) {
    const name = item.some(({ keyword }) => keyword === '?') ? implicitAlias(sql, item) : undefined;
    if (name === undefined) continue;
    const { end } = item.at(-1)!;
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
