import { FLOATING_SCALE, type SqlType } from './sql-type.js';

/** A FLOAT or DOUBLE cell as the server prints it. */
export function formatFloating(value: number, type: SqlType): string {
  let text: string;
  if (type.scale !== FLOATING_SCALE) text = formatFixed(value, type.scale);
  else text = type.name === 'FLOAT' ? formatDouble(roundToDigits(value, 6)) : formatDouble(value);
  return type.zerofill ? text.padStart(type.length, '0') : text;
}

/** The shortest digits that read back the same, with an exponent only where the server writes one. */
export function formatDouble(value: number): string {
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-6 && size < 1e15)) return String(value);
  const { digits, point } = shortestDigits(size);
  const sign = value < 0 ? '-' : '';
  if (point >= -14 && (point <= 15 || digits.length > point)) return sign + plainDigits(digits, point);
  return `${sign}${digits[0]}${digits.length > 1 ? '.' : ''}${digits.slice(1)}e${point - 1}`;
}

/** The shortest digits that read back the same, never with an exponent. */
export function formatPlain(value: number): string {
  const text = String(value);
  if (!text.includes('e')) return text;
  const { digits, point } = shortestDigits(Math.abs(value));
  return (value < 0 ? '-' : '') + plainDigits(digits, point);
}

/** With exactly `scale` decimals: the shortest digits padded with zeros, or the exact value rounded half to even. */
export function formatFixed(value: number, scale: number): string {
  const plain = formatPlain(value);
  const point = plain.indexOf('.');
  const decimals = point < 0 ? 0 : plain.length - point - 1;
  if (decimals <= scale) return plain + (point < 0 && scale > 0 ? '.' : '') + '0'.repeat(scale - decimals);
  const isExactTie = decimals === scale + 1 && Number.isInteger(value * 2 ** decimals);
  const cut = plain.slice(0, scale === 0 ? -2 : -1);
  return isExactTie && Number(cut.at(-1)) % 2 === 0 ? cut : value.toFixed(scale);
}

function roundToDigits(value: number, count: number): number {
  // toPrecision rounds an exact tie away from zero, and the server to even.
  const [mantissa = '', exponent] = value.toExponential(60).split('e');
  const kept = mantissa.indexOf('.') + count;
  const isTieAboveEven = /^[02468]50*$/.test(mantissa.slice(kept - 1));
  return Number(isTieAboveEven ? `${mantissa.slice(0, kept)}e${exponent}` : value.toPrecision(count));
}

/** The value is 0.digits × 10^point. */
function shortestDigits(size: number): { digits: string; point: number } {
  const [mantissa = '', exponent] = size.toExponential().split('e');
  return { digits: mantissa.replace('.', ''), point: Number(exponent) + 1 };
}

function plainDigits(digits: string, point: number): string {
  if (point <= 0) return `0.${'0'.repeat(-point)}${digits}`;
  return point >= digits.length ? digits.padEnd(point, '0') : `${digits.slice(0, point)}.${digits.slice(point)}`;
}
