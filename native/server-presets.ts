// What MariaDB 10.11 tells xxx_init. The tests ask a running server for each figure.
import { FLOATING_SCALE, familyOf, LONG_LENGTH, sqlType, type TypeFamily } from '../core/sql-type.js';
import type { FunctionArgument } from '../procedures/function.js';
import { bytesPerCharacter } from './argument-charset.js';
import { ITEM_RESULT, type ItemResult } from './udf-layout.js';
import type { Udf } from './udf-symbols.js';

/** The fields of UDF_INIT that describe the result. */
export interface ResultShape {
  readonly decimals: number;
  readonly maxLength: number;
}

export const MAX_FIXED_DECIMALS = 30;
const INTEGER_LENGTH = 21;
const FIXED_LENGTH_BEFORE_DECIMALS = 17;
const FLOATING_LENGTH = 23;

const NATURAL_TYPES: Readonly<Record<TypeFamily, ItemResult>> = {
  integer: ITEM_RESULT.INT,
  float: ITEM_RESULT.REAL,
  decimal: ITEM_RESULT.DECIMAL,
  temporal: ITEM_RESULT.STRING,
  text: ITEM_RESULT.STRING,
  binary: ITEM_RESULT.STRING,
};

/** The type in which an argument arrives unless xxx_init asks for another. */
export function naturalType({ type }: FunctionArgument): ItemResult {
  return type.name === 'BIT' ? ITEM_RESULT.INT : NATURAL_TYPES[familyOf(type)];
}

/** The most bytes that the argument takes as a string. */
export function largestLength(argument: FunctionArgument): number {
  const { name, length, scale, unsigned } = argument.type;
  switch (familyOf(argument.type)) {
    case 'integer':
      // A column's display width is no bound on its values.
      return argument.origin ? Math.max(length, sqlType(name, { unsigned }).length) : length;
    case 'decimal':
      return length + (scale > 0 ? 1 : 0) + (unsigned ? 0 : 1);
    case 'temporal':
      return sqlType(name).length + (scale > 0 ? scale + 1 : 0);
    case 'text':
      return Math.min(length * bytesPerCharacter(argument), LONG_LENGTH);
    default:
      return length;
  }
}

export function presetResult({ returns, kind }: Udf, args: readonly FunctionArgument[]): ResultShape {
  if (returns === 'INTEGER') return { decimals: 0, maxLength: INTEGER_LENGTH };
  if (returns === 'STRING') return { decimals: 0, maxLength: Math.max(0, ...args.map(largestLength)) };
  const decimals = Math.max(0, ...args.map((argument) => decimalsOf(argument, kind === 'aggregate')));
  return decimals > MAX_FIXED_DECIMALS
    ? { decimals: FLOATING_SCALE, maxLength: FLOATING_LENGTH }
    : { decimals, maxLength: FIXED_LENGTH_BEFORE_DECIMALS + decimals };
}

function decimalsOf({ type, constant }: FunctionArgument, isInAggregate: boolean): number {
  if (type.name === 'DATETIME' || type.name === 'TIMESTAMP') return isInAggregate ? type.scale : FLOATING_SCALE;
  if (['ENUM', 'SET', 'BIT', 'NULL'].includes(type.name)) return 0;
  const family = familyOf(type);
  if (family === 'binary') return constant ? 0 : FLOATING_SCALE;
  return family === 'text' ? FLOATING_SCALE : type.scale;
}
