import { hostFunction } from '../duckdb/host-functions.js';
import { textSql } from '../duckdb/literals.js';
import { type Collation, foldText, ignoresCase, padsSpaces, textKey, withoutEndSpaces } from '../values/collation.js';
import { settled } from './number-type.js';
import { reusing } from './sql-text.js';
import { memberRank } from './to-number.js';
import { collationOf, constantText, kindOf, type Value } from './value.js';

const foldSql = hostFunction((text: string, trims: number) => foldText(trims ? withoutEndSpaces(text) : text));

export function isAsciiSql(sql: string): string {
  return `strlen(${sql}) = length(${sql})`;
}

/** The text with each character replaced by its weight, for searching in it. */
export function foldedSql(text: Value, collation: Collation): string {
  if (!ignoresCase(collation)) return text.sql;
  const known = constantText(text);
  if (known !== undefined) return textSql(foldText(known));
  return reusing([text.sql], (x) => `CASE WHEN ${isAsciiSql(x)} THEN upper(${x}) ELSE ${foldSql(x, 'false')} END`);
}

/** `textKey` in SQL. */
export function textKeySql(text: Value, collation: Collation): string {
  const known = constantText(text);
  if (known !== undefined) return textSql(textKey(known, collation));
  if (!padsSpaces(collation)) return foldedSql(text, collation);
  return reusing([text.sql], (x) =>
    ignoresCase(collation)
      ? `CASE WHEN ${isAsciiSql(x)} THEN upper(rtrim(${x})) ELSE ${foldSql(x, 'true')} END`
      : `CASE WHEN ends_with(${x}, ' ') THEN rtrim(${x}, ' ') ELSE ${x} END`,
  );
}

/** MySQL compares as if the shorter text went on with spaces, so a tab at the end sorts before no tab. */
export function textOrderSql(text: Value, collation: Collation): string {
  return padsSpaces(collation) ? `(${textKeySql(text, collation)} || ' ')` : textKeySql(text, collation);
}

/** SQL that is equal for two rows exactly when MySQL holds the values equal. */
export function groupKeySql(value: Value): string {
  if (value.type.members) return memberRank(value);
  return kindOf(value) === 'text' ? textKeySql(value, collationOf(value)) : settled(value).sql;
}

export function sortKeySql(value: Value): string {
  return kindOf(value) === 'text' && !value.type.members ? textOrderSql(value, collationOf(value)) : groupKeySql(value);
}
