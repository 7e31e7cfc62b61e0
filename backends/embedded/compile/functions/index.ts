import { sqlError } from '../../../../core/errors.js';
import type { Call } from '../../syntax/tree.js';
import { ARITHMETIC } from './arithmetic.js';
import { BITS } from './bits.js';
import { CALLBACK } from './callback.js';
import { CLOCK } from './clock.js';
import { CONVERSIONS } from './conversions.js';
import { DATE_ARITHMETIC } from './date-arithmetic.js';
import { DATE_PARTS } from './date-parts.js';
import type { FunctionDefinition } from './definition.js';
import { ENCODING } from './encoding.js';
import { JSON_FUNCTIONS } from './json.js';
import { LOGIC } from './logic.js';
import { MATH } from './math.js';
import { SESSION } from './session.js';
import { TEXT } from './text.js';
import { TEXT_SEARCH } from './text-search.js';

let functions: ReadonlyMap<string, FunctionDefinition> | undefined;

/** Only the functions listed here exist, so SQL can reach none of DuckDB's own. */
export function findFunction(
  { name, written = name, args, isDistinct }: Call,
  database: string | undefined,
): FunctionDefinition {
  functions ??= new Map(
    Object.entries({
      ...ARITHMETIC,
      ...BITS,
      ...CALLBACK,
      ...CLOCK,
      ...LOGIC,
      ...TEXT_SEARCH,
      ...CONVERSIONS,
      ...TEXT,
      ...MATH,
      ...ENCODING,
      ...SESSION,
      ...DATE_PARTS,
      ...DATE_ARITHMETIC,
      ...JSON_FUNCTIONS,
    }),
  );
  const definition = functions.get(name);
  if (!definition)
    throw sqlError('unknownRoutine', `FUNCTION ${database ? `${database}.` : ''}${written} does not exist`);
  if (isDistinct) throw sqlError('syntax', `You have an error in your SQL syntax: ${name} takes no DISTINCT`);
  if (args.length < definition.min || args.length > definition.max) {
    throw sqlError('builtInArgumentCount', `Incorrect parameter count in the call to native function '${written}'`);
  }
  return definition;
}
