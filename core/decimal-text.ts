const NUMBER = /^\s*([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?\s*$/;
// Beyond every DOUBLE and DECIMAL, and small enough to raise ten to.
const MAX_DIGITS = 2000;

export interface ScaledNumber {
  /** The number × 10^scale, rounded half away from zero. */
  readonly units: bigint;
  readonly isExact: boolean;
}

/** Reads a number in any SQL spelling. Undefined if the text is none. */
export function parseScaled(text: string, scale: number): ScaledNumber | undefined {
  const match = text.length <= MAX_DIGITS ? NUMBER.exec(text) : null;
  if (!match) return undefined;
  const [, sign, whole = '', fraction = '', exponent = '0'] = match;
  if (whole === '' && fraction === '') return undefined;
  const digits = BigInt(whole + fraction);
  const shift = Math.max(-2 * MAX_DIGITS, Math.min(2 * MAX_DIGITS, scale + Number(exponent) - fraction.length));
  const power = 10n ** BigInt(Math.abs(shift));
  const size = shift >= 0 ? digits * power : (digits + power / 2n) / power;
  return { units: sign === '-' ? -size : size, isExact: shift >= 0 || digits % power === 0n };
}

export function formatScaled(units: bigint, scale: number): string {
  const digits = (units < 0n ? -units : units).toString().padStart(scale + 1, '0');
  const text = scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits;
  return units < 0n ? `-${text}` : text;
}

const POWERS_OF_TEN = Array.from({ length: 23 }, (_, n) => Number(`1e${n}`));

/** A DECIMAL cell as a number, or NaN if it has more than 15 significant digits. */
export function decimalAsShortNumber(data: Buffer, start: number, end: number): number {
  const isNegative = data[start] === 0x2d;
  let units = 0;
  let point = end - 1;
  for (let i = isNegative ? start + 1 : start; i < end; i++) {
    const byte = data[i]!;
    if (byte === 0x2e) point = i;
    else units = units * 10 + (byte - 0x30);
  }
  const scale = end - 1 - point;
  // Both operands are exact, so the quotient is the nearest double.
  if (units < 1e15 && scale < POWERS_OF_TEN.length) return (isNegative ? -units : units) / POWERS_OF_TEN[scale]!;
  const text = data.toString('latin1', start, end);
  const digits = (scale > 0 ? text.replace(/0+$/, '') : text).replace(/[-.]/g, '').replace(/^0+/, '');
  return digits.length <= 15 ? Number(text) : Number.NaN;
}

export function decimalAsDouble(data: Buffer, start: number, end: number): number {
  const value = decimalAsShortNumber(data, start, end);
  return Number.isNaN(value) ? Number(data.toString('latin1', start, end)) : value;
}
