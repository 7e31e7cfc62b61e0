// What can be told of a span from its tokens. Each answer errs on the side that costs a round trip, never a wrong value.
import { AGGREGATE_NAMES, isServerFunction } from './server-functions.js';
import type { Source, Span } from './source.js';

function words(text: string): ReadonlySet<string> {
  return new Set(text.trim().split(/\s+/));
}

/** Functions whose value cannot be had a second time. */
const UNREPEATABLE = words('RANDOM_BYTES SYSDATE SYS_GUID UUID UUID_SHORT UUID_V4 UUID_V7 NEXTVAL SETVAL ENCRYPT');
/** Functions that do something. A run that only looks for arguments leaves them out. */
const EFFECTS = words('SLEEP BENCHMARK GET_LOCK RELEASE_LOCK RELEASE_ALL_LOCKS NEXTVAL SETVAL');
const UNSTEADY = words('RAND ROWNUM IS_FREE_LOCK IS_USED_LOCK LASTVAL');
const CLOCK = words(`
  NOW CURDATE CURTIME CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP LOCALTIME LOCALTIMESTAMP UTC_DATE UTC_TIME
  UTC_TIMESTAMP UNIX_TIMESTAMP`);
/** Reserved words that an operand follows. */
const OPERATORS = words(`
  AND OR XOR NOT IS LIKE REGEXP RLIKE DIV MOD COLLATE BINARY BETWEEN IN CASE WHEN THEN ELSE INTERVAL OVER FOR AS ASC DESC
  SELECT DISTINCT WHERE HAVING ON BY SET`);
const VALUE_WORDS = words('NULL TRUE FALSE');
const UNITS = /^(?:MICROSECOND|SECOND|MINUTE|HOUR|DAY|WEEK|MONTH|QUARTER|YEAR)(?:_(?:\w*SECOND|MINUTE|HOUR|MONTH))?$/;
const LITERAL_PREFIX = /^(?:_\w+|N|DATE|TIME|TIMESTAMP)$/;

/** After these, a name with parentheses is a table, key or routine that is being named. */
const BEFORE_NO_CALL = new Set([
  ...['INTO', 'INSERT', 'REPLACE', 'IGNORE', 'TABLE', 'VIEW', 'KEY', 'INDEX', 'UNIQUE', 'REFERENCES', 'EXISTS', ')'],
  ...['CALL', 'FUNCTION', 'PROCEDURE', 'WITH', 'RECURSIVE', 'AS', 'LOW_PRIORITY', 'DELAYED'],
]);

export function precedesNoCall(keyword: string): boolean {
  return BEFORE_NO_CALL.has(keyword);
}

export function isFunctionCall(source: Source, index: number): boolean {
  return source.isName(index) && source.keyword(index + 1) === '(';
}

/** `NEXT VALUE FOR s` or `NEXTVAL(s)` and the like: the index behind it, or 0. */
export function effectEnd(source: Source, index: number): number {
  const word = source.keyword(index);
  if (word === 'NEXT' && source.keyword(index + 1) === 'VALUE')
    return index + (source.keyword(index + 4) === '.' ? 6 : 4);
  return EFFECTS.has(word) && source.keyword(index + 1) === '(' ? source.after(index + 1) : 0;
}

export function isUnrepeatable(source: Source, index: number): boolean {
  const word = source.keyword(index);
  return word === 'NEXT' ? effectEnd(source, index) > 0 : UNREPEATABLE.has(word) && source.keyword(index + 1) === '(';
}

/** A stored function or a UDF of the server's, unless it is a call of ours. It may write, or change from call to call. */
export function isForeign(source: Source, index: number): boolean {
  if (!isFunctionCall(source, index)) return false;
  if (precedesNoCall(source.keyword(index - (source.keyword(index - 1) === '.' ? 3 : 1)))) return false;
  return !isServerFunction(source.keyword(index)) && source.keyword(source.after(index + 1)) !== 'AS';
}

/** Whether a token gives another value, or does something, each time that it is evaluated. */
export function isUnsteady(source: Source, index: number): boolean {
  const word = source.keyword(index);
  if (word === ':=' || isUnrepeatable(source, index) || effectEnd(source, index) > 0) return true;
  if (source.keyword(index + 1) !== '(') return false;
  return UNSTEADY.has(word) || (word === 'LAST_INSERT_ID' && source.keyword(index + 2) !== ')');
}

export function readsClock(source: Source, span: Span): boolean {
  return source.some(span, (word) => CLOCK.has(word));
}

export function isAggregateCall(source: Source, index: number): boolean {
  if (!AGGREGATE_NAMES.has(source.keyword(index)) || source.keyword(index + 1) !== '(') return false;
  return source.keyword(source.after(index + 1)) !== 'OVER';
}

/** Whether the token may be a column's name, or a part of one. */
export function mayBeColumn(source: Source, index: number): boolean {
  const word = source.keyword(index);
  if (!source.isName(index) || source.keyword(index + 1) === '(') return false;
  if (OPERATORS.has(word) || VALUE_WORDS.has(word) || CLOCK.has(word)) return false;
  if (['COLLATE', 'USING', 'AS'].includes(source.keyword(index - 1))) return false;
  if (UNITS.test(word) && endsOperand(source, index - 1)) return false;
  return !(LITERAL_PREFIX.test(word) && ['string', 'binary'].includes(source.tokens[index + 1]!.kind));
}

/** Whether the server may keep more digits of it than it prints, as it does for `1/3`. */
export function mayHideDigits(source: Source, span: Span): boolean {
  return source.some(span, (word) => word === '/' || word === 'AVG');
}

export function isStar(source: Source, { start, end }: Span): boolean {
  return source.keyword(end - 1) === '*' && (end - start === 1 || source.keyword(end - 2) === '.');
}

/** The name in `a`, `t.a` or `db.t.a`. */
export function columnName(source: Source, { start, end }: Span): string | undefined {
  const isColumn = !source.some({ start, end }, (word, at) => ((at - start) % 2 ? word !== '.' : !source.isName(at)));
  return isColumn && (end - start) % 2 === 1 ? source.tokens[end - 1]!.value : undefined;
}

/** Where the alias of a select item or an argument begins, with its AS. The span's end if it has none. */
export function aliasStart(source: Source, span: Span): number {
  const last = span.end - 1;
  const { kind, keyword } = source.tokens[last] ?? source.tokens[0]!;
  if (last <= span.start || !(source.isName(last) || kind === 'string')) return span.end;
  const before = source.keyword(last - 1);
  if (before === 'AS') return last - 1;
  if (!endsOperand(source, last - 1) || VALUE_WORDS.has(keyword)) return span.end;
  const count = (word: string): number => source.split(span, (found) => found === word).length - 1;
  if (before === 'ESCAPE' && count('LIKE') > 0) return span.end;
  if (kind === 'string') {
    return source.tokens[last - 1]!.kind === 'string' || LITERAL_PREFIX.test(before) ? span.end : last;
  }
  if (keyword === 'END') return count('END') > count('CASE') ? last : span.end;
  if (!UNITS.test(keyword)) return last;
  const units =
    source.split(span, (word, at) => UNITS.test(word) && at > span.start && endsOperand(source, at - 1)).length - 1;
  return units > count('INTERVAL') ? last : span.end;
}

function endsOperand(source: Source, index: number): boolean {
  const token = source.tokens[index];
  if (!token) return false;
  return token.kind === 'symbol' ? [')', '}', '?'].includes(token.keyword) : !OPERATORS.has(token.keyword);
}
