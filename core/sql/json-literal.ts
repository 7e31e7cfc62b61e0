// MySQL keeps JSON as values, not as text, and its reader changes some numbers: 10.50 loses its zero, and a number of
// 16 digits or more can come back as its neighbour. SQL's own literals are read exactly.
import { textLiteral } from './quote.js';

const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
const TOKEN = new RegExp(String.raw`${STRING}|-?\d[\d.eE+-]*|true|false|null|[{}[\]:,]`, 'g');
const FRAGILE_NUMBER = /\d[eE]|[\d.]{17}|\.\d+0(?!\d)/;
const MAX_DECIMAL_DIGITS = 30;
const SQL_TOKENS: Readonly<Record<string, string>> = {
  ...{ '{': 'JSON_OBJECT(', '[': 'JSON_ARRAY(', '}': ')', ']': ')', ':': ',', ',': ',' },
  ...{ true: 'TRUE', false: 'FALSE', null: 'NULL' },
};

/** Replacing it with `$1$2` takes the zeros off the end of each fraction, since 1.0 equals 1. Also valid for MySQL's ICU. */
export const SPARE_ZEROS = String.raw`(${STRING})|\.0+\b|(\.\d*[1-9])0+\b`;

/** Whether MySQL, given this text, prints the same numbers again. */
export function survivesReading(json: string): boolean {
  return !FRAGILE_NUMBER.test(json) || !FRAGILE_NUMBER.test(json.replace(new RegExp(STRING, 'g'), ''));
}

/** MySQL's SQL for a valid document, with every number as it is written. */
export function jsonLiteral(json: string): string {
  const value = survivesReading(json) ? textLiteral(json) : json.match(TOKEN)!.map(tokenSql).join('');
  return `CAST(${value} AS JSON)`;
}

function tokenSql(token: string): string {
  if (token.startsWith('"')) return textLiteral(JSON.parse(token) as string);
  if (!token.includes('.') || /[eE]/.test(token)) return SQL_TOKENS[token] ?? token;
  const isDouble = String(Number(token)) === token || /^-?\d{1,15}\.0$/.test(token);
  return isDouble || token.length - token.indexOf('.') > MAX_DECIMAL_DIGITS + 1 ? `${token}e0` : token;
}
