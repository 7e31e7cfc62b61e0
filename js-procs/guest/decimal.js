// Exact decimals. This copy of big.js is the driver's own, so it can be changed.
import Big from 'big.js';

/** Two more than a DECIMAL can have. */
const DIVISION_DECIMALS = 40;
const NEVER_AN_EXPONENT = 1e6;

export const Decimal = Object.assign(Big, { DP: DIVISION_DECIMALS, NE: -NEVER_AN_EXPONENT, PE: NEVER_AN_EXPONENT });

function refuseOperator() {
  throw new TypeError('an operator would make a Decimal inexact: use its plus, minus, times, div, cmp or toNumber');
}

Object.defineProperties(Decimal.prototype, {
  valueOf: { value: refuseOperator },
  [Symbol.toStringTag]: { value: 'Decimal' },
});
