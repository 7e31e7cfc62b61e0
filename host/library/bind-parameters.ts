import { UTF8 } from '../../core/charset.js';
import { type SqlError, sqlError } from '../../core/errors.js';
import { type SqlMode, tokenize } from '../../core/sql/lexer.js';
import type { Parameter as BoundValue } from '../../protocol/parameters.js';
import type { Parameter } from '../connection.js';
import { nameParameterItems } from '../server/name-parameter-items.js';
import { parameterLiteral, placeholdersOf, substitute } from '../server/parameter-literal.js';

/** The statement with a literal for each `?`, typed as a driver's prepared statement would type it. */
export function bindParameters(text: string, parameters: readonly Parameter[], mode: SqlMode): string {
  const sql = nameParameterItems(text, tokenize(text, mode));
  const { tokens } = tokenize(sql, mode);
  const placeholders = placeholdersOf(tokens);
  if (placeholders.length !== parameters.length) {
    const counts = `has ${placeholders.length} '?', and ${parameters.length} parameters were given`;
    throw sqlError('wrongArguments', `The statement ${counts}`);
  }
  const literals = placeholders.map((placeholder, index) => {
    const refuse = (reason: string): SqlError => sqlError('wrongArguments', `Parameter ${index + 1} ${reason}`);
    const one = (value: unknown): string => parameterLiteral(boundValue(value, refuse), placeholder, UTF8, mode);
    const list = (values: readonly unknown[], each: (value: unknown) => string): string => {
      if (values.length === 0) throw refuse('is an empty list, which SQL cannot express');
      return Array.from(values, each).join(', ');
    };
    const value = parameters[index];
    if (!Array.isArray(value)) return one(value);
    // Anywhere else, an array from a request's JSON would change the statement's shape.
    if (placeholder.role !== 'list') throw refuse("is an array, which fits only 'IN (?)' and 'VALUES ?'");
    return list(value, (item) => (Array.isArray(item) ? `(${list(item, one)})` : one(item)));
  });
  return substitute(sql, placeholders, literals);
}

function boundValue(value: unknown, refuse: (reason: string) => SqlError): BoundValue {
  if (value === null) return { kind: 'NULL' };
  if (typeof value === 'string') return { kind: 'text', bytes: Buffer.from(value) };
  if (typeof value === 'bigint' || typeof value === 'boolean') return { kind: 'integer', value: BigInt(value) };
  if (typeof value === 'number') {
    if (!Number.isFinite(value)) throw refuse(`is ${value}, which is no SQL number`);
    return Number.isSafeInteger(value) ? { kind: 'integer', value: BigInt(value) } : { kind: 'double', value };
  }
  if (value instanceof Uint8Array) {
    return { kind: 'binary', bytes: Buffer.from(value.buffer, value.byteOffset, value.byteLength) };
  }
  if (value instanceof Date) {
    if (!(value.getFullYear() >= 1 && value.getFullYear() <= 9999)) throw refuse('is no date of the years 1 to 9999');
    return { kind: 'TIMESTAMP', text: localTime(value) };
  }
  if (value === undefined) throw refuse('is undefined: give null for NULL');
  throw refuse('has a type that SQL lacks: for JSON, give the text from JSON.stringify');
}

function localTime(date: Date): string {
  const wallClock = new Date(0);
  wallClock.setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate());
  wallClock.setUTCHours(date.getHours(), date.getMinutes(), date.getSeconds(), date.getMilliseconds());
  return wallClock
    .toISOString()
    .replace('T', ' ')
    .replace(/(?:\.000)?Z$/, '');
}
