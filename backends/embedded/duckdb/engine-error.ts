import { type ErrorKind, messageOf, SqlError, sqlError } from '../../../core/errors.js';
import { textSql } from './literals.js';

const OUR_ERROR = /^Invalid Input Error: rowhook:(\d+):(\w{5}):(.*)$/s;

const ENGINE_ERRORS: readonly (readonly [RegExp, ErrorKind, string?])[] = [
  [/^INTERRUPT Error/i, 'interrupted', 'Query execution was interrupted'],
  [/^Invalid Input Error: More than one row/, 'subqueryRows', 'Subquery returns more than 1 row'],
  [/^[\w ]+: Max expression depth/, 'tooDeep', 'The statement is nested too deeply'],
  [/^Parser Error: memory exhausted/, 'tooDeep', 'The statement is nested too deeply'],
  [/^Catalog Error: Table with name/, 'tableChanged', 'Table definition has changed, please retry transaction'],
  [/^Conversion Error: Failure in decode/, 'invalidText', 'Invalid utf8mb4 character string'],
  [/^(Out of Range|Conversion) Error/, 'expressionOutOfRange'],
  [/^Invalid Input Error: (missing|invalid|unexpected|no argument|bad repetition|trailing)/, 'badRegexp'],
  [/^Out of Memory Error/, 'outOfMemory'],
  [/^(Binder|Not implemented) Error/, 'notSupported'],
];

/** How an error of ours travels through DuckDB. */
export function encodeError(error: SqlError): string {
  return `rowhook:${error.code}:${error.sqlState}:${error.message}`;
}

/** SQL that fails with this error when it is evaluated. */
export function raiseSql(kind: ErrorKind, message: string): string {
  return `error(${textSql(encodeError(sqlError(kind, message)))})`;
}

export function engineError(error: unknown): SqlError {
  if (error instanceof SqlError) return error;
  // What follows a blank line quotes the generated SQL, which the user never wrote.
  const text = messageOf(error).replace(/\n\nLINE \d+:.*$/s, '');
  const ours = OUR_ERROR.exec(text);
  if (ours) return new SqlError(Number(ours[1]), ours[2]!, ours[3]!);
  const [, kind = 'unknown', message] = ENGINE_ERRORS.find(([pattern]) => pattern.test(text)) ?? [];
  const detail = text.split('\n')[0]!.replace(/ You might want.*/, '');
  if (kind === 'expressionOutOfRange') return sqlError(kind, rangeMessage(detail));
  return sqlError(kind, message ?? `The embedded database could not run the statement: ${detail}`);
}

function rangeMessage(detail: string): string {
  if (/DECIMAL|INT128 \(|HUGEINT/.test(detail))
    return 'DECIMAL value is out of range: the embedded database computes with 38 digits';
  if (/UINT64/.test(detail)) return 'BIGINT UNSIGNED value is out of range';
  return /INT64|on abs|in negation/.test(detail)
    ? 'BIGINT value is out of range'
    : `Value is out of range: ${detail.replace(/^.*?: /, '')}`;
}
