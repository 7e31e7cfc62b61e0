import { sqlError } from '../../../../core/errors.js';
import { hostFunction } from '../../duckdb/host-functions.js';
import { unsupported } from '../../unsupported.js';
import {
  DEFAULT_COLLATION,
  foldText,
  ignoresCase,
  isExactCollation,
  nearestCollation,
} from '../../values/collation.js';
import { textConstant } from '../../values/constant.js';
import { textKeySql } from '../keys.js';
import { asBytes, asText, bytesValue, isBytes, maxBytes, maxLength, textValue } from '../to-string.js';
import { Coercibility, collationOf, constantText, constantValue, kindOf, type Value } from '../value.js';
import { binary, type FunctionTable, unary } from './definition.js';

const weights = hostFunction(
  (text: string, folds: number) => {
    if (folds) return Buffer.from(foldText(text), 'utf16le').swap16();
    return Buffer.from(
      [...text].map((character) => character.codePointAt(0)!.toString(16).padStart(6, '0')).join(''),
      'hex',
    );
  },
  { returns: 'bytes' },
);

function collate(value: Value, name: Value): Value {
  const written = constantText(name) ?? '';
  if (written.toLowerCase() === 'binary' && isBytes(value)) return value;
  const collation = nearestCollation(written);
  if (isBytes(value))
    throw sqlError('collationCharset', `COLLATION '${written}' is not valid for CHARACTER SET 'binary'`);
  if (!isExactCollation(written)) throw unsupported(`the collation ${written}`, `use ${collation}`);
  const text = textValue(asText(value).sql, maxLength(value), []);
  return {
    ...text,
    nullable: value.nullable,
    constant: kindOf(value) === 'text' ? value.constant : undefined,
    collation,
    coercibility: Coercibility.explicit,
  };
}

function inUtf8(value: Value, replace = (sql: string) => sql): Value {
  return {
    ...textValue(replace(asText(value).sql), maxLength(value), []),
    collation: DEFAULT_COLLATION,
    coercibility: Coercibility.column,
  };
}

export const CONVERSIONS: FunctionTable = {
  BINARY: unary((a) => ({ ...bytesValue(asBytes(a), maxBytes(a)), nullable: a.nullable })),
  COLLATE: binary(collate),
  'USING UTF8MB4': unary((a) => inUtf8(a)),
  'USING UTF8MB3': unary((a) => inUtf8(a, (sql) => `regexp_replace(${sql}, '[\\x{10000}-\\x{10ffff}]', '?', 'g')`)),
  COLLATION: unary((a) => constantValue(textConstant(kindOf(a) === 'text' ? collationOf(a) : 'binary'))),
  CHARSET: unary((a) => constantValue(textConstant(kindOf(a) === 'text' ? 'utf8mb4' : 'binary'))),
  // What `Session.groupKey` writes.
  ROWHOOK_GROUP_KEY: unary((a) => bytesValue(`encode(${textKeySql(asText(a), collationOf(a))})`, 4 * maxLength(a))),
  WEIGHT_STRING: unary((a) =>
    bytesValue(isBytes(a) ? asBytes(a) : weights(asText(a).sql, String(ignoresCase(collationOf(a)))), 3 * maxLength(a)),
  ),
};
