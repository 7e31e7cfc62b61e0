import type { BytesVector, DoubleVector } from '../../../core/batch.js';

/** A DOUBLE with more decimals than this is a measurement, and no amount. */
const MAX_DOUBLE_SCALE = 4;

/** The decimals that doubles need, given that others need `known`. Infinity if they are no short decimals. */
export function doubleScale({ values }: DoubleVector, known: number): number {
  let scale = known;
  let power = 10 ** scale;
  for (let row = 0; row < values.length && scale <= MAX_DOUBLE_SCALE; ) {
    const units = Math.round(values[row]! * power);
    if (Math.abs(units) < 1e15 && units / power === values[row]) row++;
    else power = 10 ** ++scale;
  }
  return scale <= MAX_DOUBLE_SCALE ? scale : Number.POSITIVE_INFINITY;
}

/** The same for DECIMAL cells, which all print `scale` decimals. */
export function decimalScale({ nulls, offsets, data }: BytesVector, scale: number, known: number): number {
  let needed = known;
  for (let row = 0; row < nulls.length && needed < scale; row++) {
    if (nulls[row]) continue;
    const point = offsets[row + 1]! - scale - 1;
    for (let place = scale; place > needed; place--) if (data[point + place] !== 0x30) needed = place;
  }
  return needed;
}
