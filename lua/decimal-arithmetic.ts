import Big from 'big.js';
import { messageOf, sqlError } from '../core/errors.js';

/** Two more than a DECIMAL can have, as in JavaScript. */
const DIVISION_DECIMALS = 40;
const MAX_DIGITS = 10_000;

const Decimal = Object.assign(Big(), { DP: DIVISION_DECIMALS });

/** As Lua's `%`, the result has the sign of the divisor. */
function modulo(a: Big, b: Big): Big {
  const rest = a.mod(b);
  return rest.eq(0) || rest.s === b.s ? rest : rest.plus(b);
}

function power(base: Big, exponent: Big): Big {
  if (digitsOf(base) * Math.abs(exponent.toNumber()) > MAX_DIGITS) throw tooLong();
  return base.pow(exponent.toNumber());
}

const OPERATIONS = new Map<string, (a: Big, b: Big) => Big>([
  ['add', (a, b) => a.plus(b)],
  ['sub', (a, b) => a.minus(b)],
  ['mul', (a, b) => a.times(b)],
  ['div', (a, b) => a.div(b)],
  ['idiv', (a, b) => a.minus(modulo(a, b)).div(b)],
  ['mod', modulo],
  ['pow', power],
  ['cmp', (a, b) => new Decimal(a.cmp(b))],
  ['round', (a, places) => a.round(places.toNumber())],
]);

/** Computes for guest/decimal.lua. The result has no exponent and no trailing zeros. */
export function calculate([operation = '', a = '', b = '']: readonly string[]): string {
  try {
    return checked(OPERATIONS.get(operation)!(operand(a), operand(b))).toFixed();
  } catch (error) {
    throw sqlError('wrongArguments', messageOf(error).replace('[big.js] ', ''), error);
  }
}

function operand(text: string): Big {
  if (text.length > MAX_DIGITS + 2) throw tooLong();
  return checked(new Decimal(text.trim().replace(/^\+/, '')));
}

function digitsOf({ c, e }: Big): number {
  return e < 0 ? c.length - e : Math.max(c.length, e + 1);
}

function checked(number: Big): Big {
  if (digitsOf(number) > MAX_DIGITS) throw tooLong();
  return number;
}

function tooLong(): Error {
  return new RangeError(`a Decimal may have ${MAX_DIGITS} digits at most: round it`);
}
