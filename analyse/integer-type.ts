import { INTEGER_BITS } from '../core/sql-type.js';

const TYPES = Object.entries(INTEGER_BITS).map(([name, bits]) => ({ name, half: 1n << BigInt(bits - 1) }));

/** The smallest integer type for the range, such as `SMALLINT(3) UNSIGNED`. Undefined if none is large enough. */
export function integerType(min: bigint, max: bigint, width: number, zerofill: boolean): string | undefined {
  const isUnsigned = min >= 0n;
  const type = TYPES.find(({ half }) => (isUnsigned ? max < 2n * half : min >= -half && max < half));
  return type && `${type.name}(${width})${isUnsigned ? ' UNSIGNED' : ''}${zerofill ? ' ZEROFILL' : ''}`;
}
