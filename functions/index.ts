import type { Routine } from '../procedures/language.js';
import { approxDistinct } from './approx-distinct.js';
import { percentile } from './percentile.js';

/** By name, in lower case. A user's own function of the same name wins. */
export const BUILT_IN_FUNCTIONS: Readonly<Record<string, Routine>> = {
  approx_distinct: approxDistinct,
  percentile,
};
