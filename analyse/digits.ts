/** Up to 10^22, which is the last one that a double holds exactly. */
export const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, n) => Number(`1e${n}`));

/** A double tells apart all numbers of so many significant digits. */
export const DOUBLE_DIGITS = 15;

/** Of a whole number from 1 to 10^15. */
export function trailingZeros(units: number): number {
  let rest = units;
  let zeros = 0;
  for (let step = 8; step > 0; step >>= 1) {
    const shorter = rest / POWERS_OF_TEN[step]!;
    if (shorter !== Math.floor(shorter)) continue;
    rest = shorter;
    zeros += step;
  }
  return zeros;
}

/** The text of a number without the zeros at the end of its fraction, and without the point if nothing is left. */
export function trimFraction(text: string): string {
  return text.includes('.') ? text.replace(/\.?0*$/, '') : text;
}
