import { LONG_LENGTH } from '../../../../core/sql-type.js';
import { raiseSql } from '../../duckdb/engine-error.js';
import { hostFunction } from '../../duckdb/host-functions.js';
import { changeCase } from '../../values/collation.js';
import { textConstant } from '../../values/constant.js';
import { MAX_PACKET_BYTES } from '../../variables.js';
import { isAsciiSql } from '../keys.js';
import { integerValue } from '../number-type.js';
import { hasCallback, isVolatile, reusing } from '../sql-text.js';
import { asCount } from '../to-number.js';
import { asBytes, bytesValue, isBytes, maxBytes, maxLength, textValue } from '../to-string.js';
import { constantNumber, constantValue, kindOf, type Value } from '../value.js';
import { binary, type FunctionTable, MANY, named, takes, ternary, unary } from './definition.js';
import { onStrings } from './on-strings.js';

const SPACE = constantValue(textConstant(' '));
const TOO_LONG = raiseSql('resultTooLarge', `A string would be longer than max_allowed_packet (${MAX_PACKET_BYTES})`);

const caseSql = hostFunction((text: string, isUpper: number) => changeCase(text, isUpper === 1));
const reverseSql = hostFunction((text: string) => [...text].reverse().join(''));

const trimSql = hostFunction((text: string, part: string, leading: number, trailing: number) => {
  let start = 0;
  let end = text.length;
  while (part && leading && text.startsWith(part, start)) start += part.length;
  while (part && trailing && end - part.length >= start && text.endsWith(part, end)) end -= part.length;
  return text.slice(start, end);
});

const fromEndSql = hostFunction((text: string, delimiter: string, count: number) => {
  let at = text.length;
  for (let found = 0; found < count; found++) {
    at = at < delimiter.length ? -1 : text.lastIndexOf(delimiter, at - delimiter.length);
    if (at < 0) return text;
  }
  return text.slice(at + delimiter.length);
});

function totalLength(texts: readonly Value[]): number {
  return texts.reduce((sum, text) => sum + maxLength(text), 0);
}

/** A text that is no longer than `text`, nor than `count` if that is a constant. */
function partOf(text: Value, sql: string, count?: Value): Value {
  return textValue(sql, Math.max(0, Math.min(maxLength(text), (count && constantNumber(count)) ?? LONG_LENGTH)), [
    text,
  ]);
}

function inCase(name: 'upper' | 'lower'): FunctionTable[string] {
  return unary((a) =>
    isBytes(a)
      ? a
      : onStrings([a], (text) =>
          partOf(
            text,
            reusing(
              [text.sql],
              (x) => `CASE WHEN ${isAsciiSql(x)} THEN ${name}(${x}) ELSE ${caseSql(x, String(name === 'upper'))} END`,
            ),
          ),
        ),
  );
}

function trim(a: Value, part: Value, leading: boolean, trailing: boolean): Value {
  return onStrings([a, part], (text, cut) => {
    const name = leading && trailing ? 'trim' : `${leading ? 'l' : 'r'}trim`;
    const isOneCharacter = cut.constant && String(cut.constant.data).length === 1;
    return partOf(
      text,
      isOneCharacter
        ? `${name}(${text.sql}, ${cut.sql})`
        : trimSql(text.sql, cut.sql, String(leading), String(trailing)),
    );
  });
}

function notNegative(count: Value): string {
  return reusing([asCount(count)], (n) => `CASE WHEN ${n} < 0 THEN 0 ELSE ${n} END`);
}

function substring(a: Value, start: Value, count?: Value): Value {
  return onStrings([a], (text) => {
    const sql = reusing(
      [text.sql, asCount(start), count ? notNegative(count) : '2147483647'],
      (x, at, n) =>
        `substr(${x}, ${at}, CASE WHEN ${at} = 0 OR (${at} < 0 AND ${at} < -length(${x})) THEN 0 * ${n} ELSE ${n} END)`,
    );
    return partOf(text, sql, count);
  });
}

/** DuckDB joins a list only with a constant separator, so the parts are measured instead. */
function fromStartSql(text: string, delimiter: string, count: string): string {
  const parts = `string_split(${text}, ${delimiter})[1:${count}]`;
  const lengths = `list_transform(${parts}, lambda part: length(part) + length(${delimiter}))`;
  return `left(${text}, CAST(list_sum(${lengths}) - length(${delimiter}) AS BIGINT))`;
}

function substringIndex(a: Value, b: Value, count: Value): Value {
  return onStrings([a, b], (text, delimiter) =>
    partOf(
      text,
      reusing(
        [text.sql, delimiter.sql, asCount(count)],
        (x, d, n) =>
          `CASE WHEN ${x} IS NULL OR ${d} IS NULL OR ${n} IS NULL THEN NULL WHEN ${n} = 0 OR ${d} = '' THEN ''
        WHEN ${n} = 1 THEN split_part(${x}, ${d}, 1) WHEN ${n} > 0 THEN ${fromStartSql(x, d, n)}
        WHEN length(${d}) = 1 AND ${n} = -1 THEN split_part(${x}, ${d}, -1) ELSE ${fromEndSql(x, d, `-${n}`)} END`,
      ),
    ),
  );
}

function pad(name: 'lpad' | 'rpad'): FunctionTable[string] {
  return takes(2, 3, ([a, count, filler = SPACE]) =>
    onStrings([a!, filler], (text, fill) => {
      const sql = reusing(
        [text.sql, asCount(count!), fill.sql],
        (x, n, f) =>
          `CASE WHEN ${n} < 0 OR (${f} = '' AND ${n} > length(${x})) THEN NULL WHEN ${n} > ${MAX_PACKET_BYTES} THEN ${TOO_LONG} ELSE ${name}(${x}, CAST(${n} AS INTEGER), ${f}) END`,
      );
      return textValue(sql, Math.max(0, constantNumber(count!) ?? LONG_LENGTH), [text, fill]);
    }),
  );
}

function repeat(a: Value, count: Value): Value {
  return onStrings([a], (text) => {
    const sql = reusing(
      [text.sql, notNegative(count)],
      (x, n) => `CASE WHEN strlen(${x}) * ${n} > ${MAX_PACKET_BYTES} THEN ${TOO_LONG} ELSE repeat(${x}, ${n}) END`,
    );
    return textValue(sql, maxLength(text) * Math.max(0, constantNumber(count) ?? LONG_LENGTH), [text]);
  });
}

function insert([a, start, count, b]: readonly Value[]): Value {
  return onStrings([a!, b!], (text, part) => {
    const sql = reusing(
      [text.sql, asCount(start!), asCount(count!), part.sql],
      (x, at, n, p) =>
        `CASE WHEN ${n} IS NULL OR ${p} IS NULL THEN NULL WHEN ${at} < 1 OR ${at} > length(${x}) THEN ${x}
        ELSE left(${x}, ${at} - 1) || ${p} || CASE WHEN ${n} < 0 THEN '' ELSE substr(${x}, ${at} + ${n}) END END`,
    );
    return textValue(sql, totalLength([text, part]), [text, part]);
  });
}

/** In MariaDB a computed replacement that is NULL matters only where it is needed. */
function replaceSql(text: Value, from: Value, to: Value): string {
  if (!to.nullable) return `replace(${text.sql}, ${from.sql}, ${to.sql})`;
  return reusing(
    [text.sql, from.sql, to.sql],
    (x, a, b) => `CASE WHEN ${a} = '' OR NOT contains(${x}, ${a}) THEN ${x} ELSE replace(${x}, ${a}, ${b}) END`,
  );
}

/** A list computes all of its items, and CASE its operand once for each. */
function itemAt(position: string, items: readonly string[]): string {
  if (!items.some(hasCallback) || isVolatile(position)) return `([${items.join(', ')}])[${position}]`;
  return `(CASE ${position} ${items.map((item, index) => `WHEN ${index + 1} THEN ${item}`).join(' ')} END)`;
}

/** Nested in halves, since DuckDB limits the depth of an expression. */
function concatenated(parts: readonly string[]): string {
  if (parts.length === 1) return parts[0]!;
  return `(${concatenated(parts.slice(0, parts.length >> 1))} || ${concatenated(parts.slice(parts.length >> 1))})`;
}

export const TEXT: FunctionTable = {
  CONCAT: takes(1, MANY, (args) =>
    args.some(isBytes)
      ? bytesValue(
          concatenated(args.map(asBytes)),
          args.reduce((sum, value) => sum + maxBytes(value), 0),
        )
      : onStrings(args, (...texts) => textValue(concatenated(texts.map(({ sql }) => sql)), totalLength(texts), texts)),
  ),
  CONCAT_WS: takes(2, MANY, (args) =>
    onStrings(args, (...texts) =>
      textValue(
        `concat_ws(${texts.map(({ sql }) => sql).join(', ')})`,
        totalLength(texts) + texts.length * maxLength(texts[0]!),
        texts,
      ),
    ),
  ),
  ...named(
    'LENGTH, OCTET_LENGTH, LENGTHB',
    unary((a) => integerValue(`octet_length(${asBytes(a)})`, 9, false, [a])),
  ),
  BIT_LENGTH: unary((a) => integerValue(`(8 * octet_length(${asBytes(a)}))`, 11, false, [a])),
  ...named(
    'CHAR_LENGTH, CHARACTER_LENGTH',
    unary((a) => onStrings([a], (text) => integerValue(`length(${text.sql})`, 9, false, [a]))),
  ),
  ...named('UPPER, UCASE', inCase('upper')),
  ...named('LOWER, LCASE', inCase('lower')),
  LEFT: binary((a, count) => onStrings([a], (text) => partOf(text, `left(${text.sql}, ${notNegative(count)})`, count))),
  RIGHT: binary((a, count) =>
    onStrings([a], (text) => partOf(text, `right(${text.sql}, ${notNegative(count)})`, count)),
  ),
  SUBSTRING: takes(2, 3, ([a, start, count]) => substring(a!, start!, count)),
  SUBSTRING_INDEX: ternary(substringIndex),
  TRIM: unary((a) => trim(a, SPACE, true, true)),
  LTRIM: unary((a) => trim(a, SPACE, true, false)),
  RTRIM: unary((a) => trim(a, SPACE, false, true)),
  'TRIM BOTH': binary((a, part) => trim(a, part, true, true)),
  'TRIM LEADING': binary((a, part) => trim(a, part, true, false)),
  'TRIM TRAILING': binary((a, part) => trim(a, part, false, true)),
  LPAD: pad('lpad'),
  RPAD: pad('rpad'),
  REPEAT: binary(repeat),
  SPACE: unary((count) => repeat(SPACE, count)),
  REVERSE: unary((a) => onStrings([a], (text) => partOf(text, reverseSql(text.sql)))),
  INSERT: takes(4, 4, insert),
  REPLACE: ternary((a, b, c) =>
    onStrings([a, b, c], (text, from, to) =>
      textValue(
        kindOf(c) === 'null' ? to.sql : replaceSql(text, from, to),
        maxLength(text) * Math.max(1, maxLength(to)),
        [text, from, to],
      ),
    ),
  ),
  ELT: takes(2, MANY, ([position, ...items]) =>
    onStrings(items, (...texts) =>
      textValue(
        itemAt(
          notNegative(position!),
          texts.map(({ sql }) => sql),
        ),
        Math.max(...texts.map(maxLength)),
        texts,
      ),
    ),
  ),
};
