import { advise } from '../../analyse/advise/index.js';
import { analyse } from '../../analyse/index.js';
import { BUILT_IN_FUNCTIONS } from '../../functions/index.js';
import type { Routine } from '../../procedures/language.js';

/** By name, in lower case. */
export const BUILT_INS: ReadonlyMap<string, Routine> = new Map<string, Routine>([
  ...Object.entries(BUILT_IN_FUNCTIONS),
  ['analyse', analyse],
  ['analyze', analyse],
  ['advise', advise],
]);
