import { sqlError } from '../../../core/errors.js';
import { formatFloating } from '../../../core/float-text.js';
import { FLOATING_SCALE, sqlType } from '../../../core/sql-type.js';
import { hostFunction } from '../duckdb/host-functions.js';
import { castSql } from '../duckdb/literals.js';
import { type Collation, DEFAULT_COLLATION, ignoresCase } from '../values/collation.js';
import { stringType } from '../values/constant.js';
import { timeText } from '../values/temporal.js';
import { settled, wholeDigits } from './number-type.js';
import { reusing } from './sql-text.js';
import { Coercibility, collationOf, computed, kindOf, type Value } from './value.js';

const printFloat = hostFunction((value: number, isSingle: number, scale: number) =>
  formatFloating(value, sqlType(isSingle ? 'FLOAT' : 'DOUBLE', { scale })),
);
const printTime = hostFunction(timeText);

/** The most characters, or bytes of a binary string, that the value can have as a string. */
export function maxLength(value: Value): number {
  const { type } = value;
  switch (kindOf(value)) {
    case 'integer':
    case 'decimal':
      return Math.max(
        wholeDigits(value) + (type.scale > 0 ? type.scale + 2 : 0) + 1,
        type.zerofill ? type.length + 1 : 0,
      );
    case 'float':
      return type.scale === FLOATING_SCALE ? 34 : 311 + type.scale;
    case 'bit':
      return Math.ceil(type.length / 8);
    default:
      return type.length;
  }
}

export function isBytes(value: Value): boolean {
  return kindOf(value) === 'binary' || kindOf(value) === 'bit';
}

/** The value as MySQL prints it. A binary string must hold UTF-8. */
export function asText(value: Value): Value {
  if (kindOf(value) === 'text') return value;
  const { type } = value;
  const width = type.length + (type.name === 'DECIMAL' ? Math.sign(type.scale) : 0);
  const plain = printedSql(value);
  const isPadded = type.zerofill || type.name === 'YEAR';
  const sql = isPadded ? reusing([plain], (x) => `repeat('0', ${width} - length(${x})) || ${x}`) : plain;
  return { ...computed(sql, stringType(maxLength(value)), [value]), coercibility: Coercibility.number };
}

function printedSql(value: Value): string {
  const { sql, type } = value;
  switch (kindOf(value)) {
    case 'null':
      return 'CAST(NULL AS VARCHAR)';
    case 'binary':
    case 'bit':
      return `decode(${asBytes(value)})`;
    case 'float':
      return printFloat(sql, String(type.name === 'FLOAT'), String(type.scale));
    case 'time':
      return printTime(sql, String(type.scale));
    case 'date':
      return `strftime(${sql}, '%Y-%m-%d')`;
    case 'datetime':
      return `left(strftime(${sql}, '%Y-%m-%d %H:%M:%S.%f'), ${type.scale > 0 ? 20 + type.scale : 19})`;
    case 'decimal':
      // DuckDB leaves out the zero before the point where the type has no digit there.
      return castSql(castSql(settled(value).sql, `DECIMAL(38,${type.scale})`), 'VARCHAR');
    default:
      return castSql(sql, 'VARCHAR');
  }
}

/** A BLOB. */
export function asBytes(value: Value): string {
  if (kindOf(value) === 'binary') return value.sql;
  if (kindOf(value) === 'bit') return `unhex(lpad(hex(${value.sql}), ${2 * maxLength(value)}, '0'))`;
  return `encode(${asText(value).sql})`;
}

export function maxBytes(value: Value): number {
  return maxLength(value) * (kindOf(value) === 'text' && value.type.name !== 'TEXT' ? 4 : 1);
}

/** The collation under which the values meet. */
export function commonCollation(values: readonly Value[]): { collation: Collation; coercibility: number } {
  let best: { collation: Collation; coercibility: number } = {
    collation: DEFAULT_COLLATION,
    coercibility: Coercibility.number,
  };
  for (const value of values) {
    if (kindOf(value) !== 'text') continue;
    const collation = collationOf(value);
    const coercibility = value.coercibility ?? Coercibility.literal;
    if (coercibility === best.coercibility && collation !== best.collation) {
      if (coercibility === Coercibility.explicit || ignoresCase(collation) === ignoresCase(best.collation)) {
        throw sqlError('collationMix', `Illegal mix of collations (${best.collation}) and (${collation})`);
      }
      if (!ignoresCase(collation)) best = { collation, coercibility };
    } else if (coercibility < best.coercibility) best = { collation, coercibility };
  }
  return best;
}

/** A text that is made from `from`, and takes its collation. */
export function textValue(sql: string, length: number, from: readonly Value[]): Value {
  return { sql, type: stringType(length), nullable: true, ...commonCollation(from) };
}

export function bytesValue(sql: string, length: number): Value {
  return { sql, type: stringType(length, true), nullable: true };
}
