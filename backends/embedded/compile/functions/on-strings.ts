import { hostFunction } from '../../duckdb/host-functions.js';
import { stringType } from '../../values/constant.js';
import { asBytes, asText, bytesValue, isBytes, maxBytes } from '../to-string.js';
import { Coercibility, kindOf, type Value } from '../value.js';

const bytesAsCharacters = hostFunction((bytes: Buffer) => bytes.toString('latin1'));
const charactersAsBytes = hostFunction((text: string) => Buffer.from(text, 'latin1'), { returns: 'bytes' });

/**
 * Runs a function of texts on any values. If one of them is a binary string, all are, and the function sees each byte
 * as one character of a collation that holds no two equal.
 */
export function onStrings<const Values extends readonly Value[]>(
  values: Values,
  compile: (...texts: { -readonly [Index in keyof Values]: Value }) => Value,
): Value;
export function onStrings(values: readonly Value[], compile: (...texts: Value[]) => Value): Value {
  if (!values.some(isBytes)) return compile(...values.map(asText));
  const texts = values.map(
    (value): Value => ({
      sql: bytesAsCharacters(asBytes(value)),
      type: stringType(maxBytes(value)),
      nullable: value.nullable,
      collation: 'utf8mb4_nopad_bin',
      coercibility: Coercibility.explicit,
    }),
  );
  const result = compile(...texts);
  return kindOf(result) === 'text' ? bytesValue(charactersAsBytes(result.sql), result.type.length) : result;
}
