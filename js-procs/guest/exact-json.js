// JSON in which no digit of a whole number or of a Decimal is lost.
import { Decimal } from './decimal.js';

const { parse, stringify } = JSON;
const LONG_NUMBER = /\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** While they are in JSON's hands, such numbers are strings that begin with this. */
let mark;

function marked(digits) {
  mark ??= `exact ${Math.random()} `;
  return mark + digits;
}

/** A whole number beyond 2^53 − 1 becomes a bigint. */
export function parseExact(text) {
  if (!LONG_NUMBER.test(text)) return parse(text);
  const isLong = (token) => /^-?\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token));
  const safe = text.replace(STRING_OR_NUMBER, (token) => (isLong(token) ? `"${marked(token)}"` : token));
  if (safe === text) return parse(text);
  return parse(safe, (_, value) =>
    typeof value === 'string' && value.startsWith(mark) ? BigInt(value.slice(mark.length)) : value,
  );
}

const isExact = (value) => typeof value === 'bigint' || value instanceof Decimal;

/** `JSON.stringify`, but a bigint and a Decimal are written as numbers. */
export function stringifyExact(root, replacer, space) {
  let hasMarks = false;
  const replace = typeof replacer === 'function' ? replacer : undefined;
  const text = stringify(
    root,
    function (key, converted) {
      // `toJSON` has already made a string of a Decimal.
      const given = typeof converted === 'string' && this[key] instanceof Decimal ? this[key] : converted;
      const value = replace ? replace.call(this, key, given) : given;
      if (!isExact(value)) return value;
      hasMarks = true;
      return marked(value.toString());
    },
    space,
  );
  const listed = Array.isArray(replacer) && text !== undefined ? stringify(parse(text), replacer, space) : text;
  return hasMarks ? listed.replace(new RegExp(`"${mark}([-\\d.]+)"`, 'g'), '$1') : listed;
}
