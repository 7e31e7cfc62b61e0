import { createHash } from 'node:crypto';
import { formatScaled, parseScaled } from '../../../../core/decimal-text.js';
import { sqlType } from '../../../../core/sql-type.js';
import { hostFunction } from '../../duckdb/host-functions.js';
import { castSql } from '../../duckdb/literals.js';
import { unsupported } from '../../unsupported.js';
import { numberConstant, UNSIGNED_BIGINT } from '../../values/constant.js';
import { integerValue } from '../number-type.js';
import { reusing } from '../sql-text.js';
import { asCount, asNumber } from '../to-number.js';
import { asBytes, asText, bytesValue, isBytes, maxBytes, maxLength, textValue } from '../to-string.js';
import {
  computed,
  constantNumber,
  constantText,
  constantValue,
  isString,
  isTemporal,
  nullable,
  type Value,
} from '../value.js';
import { asBits } from './bits.js';
import { binary, type FunctionTable, MANY, named, takes, ternary, unary } from './definition.js';
import { rounded } from './math.js';
import { onStrings } from './on-strings.js';

const MAX_UNSIGNED = 2n ** 64n - 1n;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

// zlib.crc32 would do, but the first releases of Node 20 lack it.
const crc32 = hostFunction((bytes: Buffer) =>
  String(~bytes.reduce((crc, byte) => CRC_TABLE[(crc ^ byte) & 0xff]! ^ (crc >>> 8), -1) >>> 0),
);

const sha2 = hostFunction((bytes: Buffer, bits: number) =>
  [0, 224, 256, 384, 512].includes(bits)
    ? createHash(`sha${bits || 256}`)
        .update(bytes)
        .digest('hex')
    : null,
);

const toBase64 = hostFunction((bytes: Buffer) => bytes.toString('base64').replace(/.{76}(?=.)/g, '$&\n'));

const fromBase64 = hostFunction(
  (text: string) => {
    const digits = text.replace(/\s/g, '');
    return digits.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(digits) ? Buffer.from(digits, 'base64') : null;
  },
  { returns: 'bytes' },
);

const convertBase = hostFunction((text: string, from: number, to: number) => {
  if (text === '' || [from, to].some((base) => Math.abs(base) < 2 || Math.abs(base) > 36)) return null;
  const [, sign, digits = ''] = /^\s*([+-]?)([\da-z]*)/i.exec(text) ?? [];
  const largest = from > 0 ? MAX_UNSIGNED : 2n ** 63n - (sign === '-' ? 0n : 1n);
  let size = 0n;
  for (const digit of digits) {
    const value = Number.parseInt(digit, Math.abs(from));
    if (Number.isNaN(value) || size > largest) break;
    size = size * BigInt(Math.abs(from)) + BigInt(value);
  }
  const bits =
    size > largest && from > 0 ? MAX_UNSIGNED : (sign === '-' ? -1n : 1n) * (size > largest ? largest : size);
  return (to < 0 ? BigInt.asIntN(64, bits) : BigInt.asUintN(64, bits)).toString(Math.abs(to)).toUpperCase();
});

const withCommas = hostFunction((text: string, scale: number) => {
  const [whole = '', fraction] = formatScaled(parseScaled(text, scale)?.units ?? 0n, scale).split('.');
  return BigInt(whole).toLocaleString('en-US').replace(/^0$/, whole) + (fraction ? `.${fraction}` : '');
});

const quoted = hostFunction(
  (text: string | null) =>
    text === null ? 'NULL' : `'${text.replace(/[\\']/g, '\\$&').replaceAll('\0', '\\0').replaceAll('\x1a', '\\Z')}'`,
  { takesNulls: true },
);

const addressNumber = hostFunction((text: string) => {
  const parts = /^\d{1,3}(\.\d{1,3}){0,3}$/.test(text) ? text.split('.').map(Number) : [256];
  if (parts.some((part) => part > 255)) return null;
  return String(
    parts.reduce((sum, part, index) => sum + part * (index === parts.length - 1 ? 1 : 256 ** (3 - index)), 0),
  );
});

const soundex = hostFunction((text: string) => {
  if (Buffer.byteLength(text) > text.length) throw unsupported('SOUNDEX of text that is not ASCII');
  const letters = text.toUpperCase().replace(/[^A-Z]/g, '');
  const [first = '', ...codes] = [...letters].map(
    (letter) => '01230120022455012623010202'[letter.charCodeAt(0) - 0x41],
  );
  const sounds = (first + codes.filter((code) => code !== '0').join('')).replace(/(\d)\1+/g, '$1');
  return letters && (letters[0] + sounds.slice(1)).padEnd(4, '0');
});

function makeSet([bits, ...items]: readonly Value[]): Value {
  return onStrings(items.slice(0, 64), (...texts) => {
    const sql = reusing(
      [asBits(bits!, false), ...texts.map((text) => text.sql)],
      (n, ...parts) =>
        `CASE WHEN ${n} IS NOT NULL THEN concat_ws(',', ${parts.map((part, i) => `CASE WHEN (${n} >> ${i}) & 1 = 1 THEN ${part} END`).join(', ')}) END`,
    );
    return textValue(
      sql,
      texts.reduce((sum, text) => sum + maxLength(text) + 1, 0),
      texts,
    );
  });
}

function digitsOf(value: Value): string {
  return value.type.name === 'BIT' || value.constant?.isHex ? castSql(asBits(value), 'VARCHAR') : asText(value).sql;
}

function inBase(value: Value, from: string, to: string): Value {
  return textValue(convertBase(digitsOf(value), from, to), 65, []);
}

/** `CONV(LEFT(hash, 15), 16, 10)` is how SQL makes a number of a hash, so it stays inside DuckDB. */
function conv(value: Value, from: Value, to: Value): Value {
  if (constantNumber(from) !== 16 || constantNumber(to) !== 10) return inBase(value, asCount(from), asCount(to));
  const sql = reusing(
    [digitsOf(value)],
    (x) =>
      `CASE WHEN regexp_full_match(${x}, '[0-9a-fA-F]{1,16}') THEN CAST(CAST('0x' || ${x} AS UBIGINT) AS VARCHAR) ELSE ${convertBase(x, '16', '10')} END`,
  );
  return textValue(sql, 65, []);
}

function format([value, places, locale]: readonly Value[]): Value {
  const scale = constantNumber(places!);
  if (scale === undefined) throw unsupported('FORMAT with a count of digits that is no literal');
  if (locale && constantText(locale) !== 'en_US')
    throw unsupported('FORMAT in a locale other than en_US', 'use REPLACE on the result');
  const digits = Math.min(Math.max(scale, 0), 30);
  const number = asText(rounded(asNumber(value!), constantValue(numberConstant(String(digits))), false));

  return textValue(withCommas(number.sql, String(digits)), 2 * maxLength(number) + digits + 1, []);
}

function characters(codes: readonly Value[]): Value {
  const parts = codes.map((code) => `coalesce(unhex(hex(${asBits(code)} % 4294967296)), ''::BLOB)`);
  return bytesValue(`(${parts.join(' || ')})`, 4 * codes.length);
}

function leadingCode(bytes: string, from: Value): Value {
  return integerValue(castSql(`'0x0' || hex(${bytes})`, 'BIGINT'), 10, false, [from]);
}

export const ENCODING: FunctionTable = {
  HEX: unary((a) =>
    textValue(`hex(${isString(a) || isTemporal(a) ? asBytes(a) : asBits(a)})`, Math.max(16, 2 * maxBytes(a)), []),
  ),
  UNHEX: unary((a) =>
    bytesValue(
      reusing(
        [isBytes(a) ? castSql(asBytes(a), 'VARCHAR') : asText(a).sql],
        (x) => `CASE WHEN regexp_full_match(${x}, '[0-9a-fA-F]*') THEN unhex(${x}) END`,
      ),
      Math.ceil(maxBytes(a) / 2),
    ),
  ),
  TO_BASE64: unary((a) => textValue(toBase64(asBytes(a)), 2 * maxBytes(a) + 4, [])),
  FROM_BASE64: unary((a) => bytesValue(fromBase64(asText(a).sql), maxBytes(a))),
  MD5: unary((a) => textValue(`md5(${asBytes(a)})`, 32, [])),
  ...named(
    'SHA, SHA1',
    unary((a) => textValue(`sha1(${asBytes(a)})`, 40, [])),
  ),
  SHA2: binary((a, bits) =>
    textValue(constantNumber(bits) === 256 ? `sha256(${asBytes(a)})` : sha2(asBytes(a), asCount(bits)), 128, []),
  ),
  CRC32: unary((a) => computed(castSql(crc32(asBytes(a)), 'UINTEGER'), sqlType('INT', { unsigned: true }), [a])),
  CONV: ternary(conv),
  BIN: unary((a) => inBase(a, '10', '2')),
  OCT: unary((a) => inBase(a, '10', '8')),
  FORMAT: takes(2, 3, format),
  QUOTE: unary((a) => onStrings([a], (text) => textValue(quoted(text.sql), 2 * maxLength(text) + 4, [text]))),
  SOUNDEX: unary((a) => textValue(soundex(asText(a).sql), maxLength(a) + 4, [a])),
  MAKE_SET: takes(2, MANY, makeSet),
  CHAR: takes(1, MANY, characters),
  CHR: unary((a) => textValue(`CASE WHEN ${a.sql} IS NOT NULL THEN decode(${characters([a]).sql}) END`, 4, [])),
  ASCII: unary((a) => leadingCode(`(${asBytes(a)})[1:1]`, a)),
  ORD: unary((a) => leadingCode(isBytes(a) ? `(${asBytes(a)})[1:1]` : `encode(${asText(a).sql}[1:1])`, a)),
  INET_ATON: unary((a) => nullable(castSql(addressNumber(asText(a).sql), 'UBIGINT'), UNSIGNED_BIGINT)),
  INET_NTOA: unary((a) =>
    textValue(
      reusing(
        [asBits(a)],
        (n) =>
          `CASE WHEN ${n} < 4294967296 THEN concat_ws('.', ${[24, 16, 8, 0].map((bits) => `(${n} >> ${bits}) & 255`).join(', ')}) END`,
      ),
      15,
      [],
    ),
  ),
};
