import type { Vector } from './batch.js';
import { type CellTarget, CellWriter } from './cell-writer.js';
import { bytesAt, integerAt, textAt } from './cells.js';
import { decimalAsDouble } from './decimal-text.js';
import { FLOATING_SCALE, familyOf, integerRange, isNumeric, type SqlType } from './sql-type.js';

/** Converts cells of the type `from` as MySQL in strict mode converts an argument to a parameter's type. */
export function convertVector(vector: Vector, from: SqlType, target: CellTarget): Vector {
  const to = target.type;
  if (holdsAsIs(to, from)) return vector;
  const rows = vector.nulls.length;
  const writer = new CellWriter({ ...target, rounds: true }, rows);
  const wantsNumber = isNumeric(to) || to.name === 'BIT';
  const toFamily = familyOf(to);
  for (let row = 0; row < rows; row++) {
    if (vector.nulls[row]) writer.writeNull();
    else if (vector.kind === 'bytes') {
      const start = vector.offsets[row]!;
      const end = vector.offsets[row + 1]!;
      if (from.name === 'DECIMAL' && toFamily === 'float') writer.writeNumber(decimalAsDouble(vector.data, start, end));
      else if (from.name === 'BIT' && wantsNumber) writer.write(BigInt(`0x0${bytesAt(vector, row).toString('hex')}`));
      else if (wantsNumber && familyOf(from) === 'temporal') {
        writer.writeString(textAt(vector, row, from)!.replace(/(?!^)[-: ]/g, ''));
      } else writer.writeBytes(vector.data, start, end);
    } else if (!wantsNumber) writer.writeString(textAt(vector, row, from)!);
    else if (vector.kind === 'int') writer.write(integerAt(vector, row, from.unsigned));
    else writer.writeNumber(toFamily === 'integer' ? roundHalfToEven(vector.values[row]!) : vector.values[row]!);
  }
  return writer.finish();
}

function holdsAsIs(to: SqlType, from: SqlType): boolean {
  const family = familyOf(to);
  if (family !== familyOf(from)) return false;
  if (family === 'integer') {
    const [toMin, toMax] = integerRange(to);
    const [fromMin, fromMax] = integerRange(from);
    return toMin <= fromMin && fromMax <= toMax;
  }
  if (family === 'float') return to.name === 'DOUBLE' && to.scale === FLOATING_SCALE && !to.unsigned;
  if (family === 'temporal') return to.name === from.name && to.scale === from.scale;
  if (family === 'decimal') return to.scale === from.scale && to.length >= from.length && !to.unsigned;
  return ['VARCHAR', 'TEXT', 'VARBINARY', 'BLOB'].includes(to.name) && to.length >= from.length;
}

export function roundHalfToEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}
