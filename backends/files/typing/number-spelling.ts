import type { DecimalMark } from '../../../core/load-options.js';

const MAX_EXPONENT = 400;
/** More digits than this after a plus sign make a telephone number. */
const MAX_PLUS_DIGITS = 6;

function spelling(mark: string, group: string): RegExp {
  const grouped = `[1-9]\\d{0,2}(?:[${group}'’\u00a0\u202f\u2009]\\d{3})+|[1-9]\\d{0,2}(?: \\d{3})+(?=[${mark}])`;
  const indian = `[1-9]\\d?(?:,\\d\\d)+,\\d{3}(?=\\.)`;
  return new RegExp(`^([-+−]?)(0|[1-9]\\d*|${grouped}|${indian}|)(?:[${mark}](\\d+))?(?:[eE]([-+]?\\d{1,3}))?$`);
}

const SPELLINGS: Readonly<Record<DecimalMark, RegExp>> = { point: spelling('.', ','), comma: spelling(',', '.') };

/** A number as `-1234.5`, or undefined if the text is none with that mark, or is a code such as `007` or `12E3`. */
export function plainNumber(text: string, mark: DecimalMark): string | undefined {
  const [, sign, grouped = '', fraction = '', exponent] = SPELLINGS[mark].exec(text) ?? [];
  if (grouped === '' && fraction === '') return undefined;
  const whole = grouped.length > 3 ? grouped.replace(/\D/g, '') : grouped;
  if (fraction === '' && ((sign === '+' && whole.length > MAX_PLUS_DIGITS) || /^\d/.test(exponent ?? ''))) {
    return undefined;
  }
  const shift = Number(exponent ?? 0);
  if (Math.abs(shift) > MAX_EXPONENT) return undefined;
  const minus = sign === '' || sign === '+' ? '' : '-';
  if (shift === 0) return `${minus}${whole || '0'}${fraction && '.'}${fraction}`;
  const point = whole.length + shift;
  const digits = '0'.repeat(Math.max(0, 1 - point)) + (whole + fraction).padEnd(point, '0');
  const decimals = digits.slice(Math.max(point, 1));
  return `${minus}${digits.slice(0, Math.max(point, 1)).replace(/^0+(?=\d)/, '')}${decimals && '.'}${decimals}`;
}

/** For bytes that are spelt as `plainNumber` returns: the place of the point, or `end` if there is none. Else -1. */
export function plainPoint(data: Buffer, start: number, end: number): number {
  const first = data[start] === 0x2d ? start + 1 : start;
  let point = end;
  for (let at = first; at < end; at++) {
    const byte = data[at]!;
    if (byte >= 0x30 && byte <= 0x39) continue;
    if (byte !== 0x2e || point !== end || at === end - 1) return -1;
    point = at;
  }
  return point === first || (data[first] === 0x30 && point > first + 1) ? -1 : point;
}
