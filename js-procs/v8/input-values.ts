import { isAscii } from 'node:buffer';
import type { BytesVector, Vector } from '../../core/batch.js';
import { integerAt } from '../../core/cells.js';
import { decimalAsShortNumber } from '../../core/decimal-text.js';
import { familyOf, type SqlType } from '../../core/sql-type.js';
import { escapedText } from '../../procedures/sandbox/escaped-text.js';
import { type DriverArgument, isCells } from '../../procedures/sandbox/sandbox.js';
import type { Realm } from './realm.js';

/** The values that `encodeArguments` gives QuickJS. All that can reach the script is made in its realm. */
export function driverValue(argument: DriverArgument, realm: Realm): unknown {
  if (typeof argument !== 'object' || argument instanceof Int32Array) return argument;
  if (!isCells(argument)) return realm.own.list(argument);
  const { names, columns, batch } = argument;
  const values = columns.map(({ type }, index) => valuesOf(batch.vectors[index]!, type, realm));
  return names ? realm.rows(names, values, batch.rows) : realm.own.list(values);
}

function valuesOf(vector: Vector, type: SqlType, realm: Realm): unknown[] {
  const { nulls } = vector;
  const values: unknown[] = new Array(nulls.length);
  const read = vector.kind === 'bytes' ? bytesReader(vector, type, realm) : undefined;
  for (let row = 0; row < nulls.length; row++) {
    if (nulls[row]) values[row] = null;
    else if (vector.kind === 'bytes') values[row] = read!(vector.offsets[row]!, vector.offsets[row + 1]!);
    else values[row] = vector.kind === 'double' ? vector.values[row] : integerAt(vector, row, type.unsigned);
  }
  return values;
}

function bytesReader({ data }: BytesVector, type: SqlType, realm: Realm): (start: number, end: number) => unknown {
  if (familyOf(type) === 'binary') return (start, end) => realm.own.bytes(data.subarray(start, end));
  if (type.name === 'DECIMAL') {
    return (start, end) => {
      const number = decimalAsShortNumber(data, start, end);
      return Number.isNaN(number) ? data.toString('latin1', start, end) : number;
    };
  }
  if (isAscii(data)) return (start, end) => data.toString('latin1', start, end);
  return (start, end) => escapedText(data.subarray(start, end));
}
