import { bytesAt } from '../../core/cells.js';
import { charsetNameOf, maxBytesOf } from '../../core/charset.js';
import type { Column } from '../../core/column.js';
import { sqlError } from '../../core/errors.js';
import { SPARE_ZEROS } from '../../core/sql/json-literal.js';
import { quoteName, textLiteral } from '../../core/sql/quote.js';
import { familyOf } from '../../core/sql-type.js';
import type { OwnStatements } from './own-statements.js';

const KEYS_PER_QUERY = 1000;
const CHARACTERS_PER_QUERY = 1 << 16;

export function padsSpaces(collation: string): boolean {
  return !/_nopad_|_0900_|^binary$/.test(collation);
}

export function groupKey(expression: string, { type, collation }: Column, flavor: 'mariadb' | 'mysql'): string {
  if (type.name === 'JSON' && flavor === 'mysql') {
    const text = `CAST(${expression} AS CHAR CHARACTER SET utf8mb4) COLLATE utf8mb4_bin`;
    return `CAST(REGEXP_REPLACE(${text}, ${textLiteral(SPARE_ZEROS)}, ${textLiteral('$1$2')}) AS BINARY)`;
  }
  // Adding zero turns -0 into 0.
  if (familyOf(type) === 'float') return `((${expression}) + 0e0)`;
  if (familyOf(type) !== 'text' || type.name === 'JSON') return expression;
  if (collation === undefined) {
    const text = `(${expression})`;
    return `WEIGHT_STRING(IF(RTRIM(${text}) = ${text}, RTRIM(${text}), ${text}))`;
  }
  if (!padsSpaces(collation)) return `WEIGHT_STRING(${expression})`;
  const weights = `WEIGHT_STRING(RTRIM(${expression}))`;
  // Other characters may weigh as much as a space. They can be cut off wherever all weights have one size.
  const charset = charsetNameOf(collation);
  const hasEvenWeights = maxBytesOf(charset) === 1 || /^(?:utf|ucs)/.test(charset);
  return hasEvenWeights ? `TRIM(TRAILING ${weightOf(' ', collation)} FROM ${weights})` : weights;
}

export async function sortKeys(session: OwnStatements, texts: readonly string[], collation: string): Promise<Buffer[]> {
  const keys: Buffer[] = [];
  while (keys.length < texts.length) {
    const items: string[] = [];
    for (let at = keys.length, size = 0; at < texts.length && size < CHARACTERS_PER_QUERY; at++) {
      size += texts[at]!.length;
      if (items.push(`${weightOf(texts[at]!, collation)} k`) === KEYS_PER_QUERY) break;
    }
    const result = await session.run(`SELECT ${items.join(',')} LIMIT 1`);
    if (result.kind !== 'rows') throw sqlError('unknown', 'The upstream returned no sort keys');
    const vectors = [];
    for await (const batch of result.batches) vectors.push(...batch.vectors);
    for (const vector of vectors) {
      if (vector.kind !== 'bytes' || vector.nulls[0]) {
        throw sqlError('tooLong', "A text is too long to be compared within the upstream's max_allowed_packet");
      }
      keys.push(bytesAt(vector, 0));
    }
  }
  return keys;
}

function weightOf(text: string, collation: string): string {
  const converted = `CONVERT(${textLiteral(text)} USING ${quoteName(charsetNameOf(collation))})`;
  return `WEIGHT_STRING(${converted} COLLATE ${quoteName(collation)})`;
}
