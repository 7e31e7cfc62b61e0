import type { Value } from '../core/cells.js';
import {
  blaming,
  computeRows,
  declaredType,
  type ParameterTypes,
  parseParameters,
  rowValues,
  synchronous,
} from './define-support.js';
import type { Diagnostics } from './diagnostics.js';
import { type FunctionCall, raiseFailure, type ScalarFunction } from './function.js';
import type { Routine } from './language.js';

export interface FunctionHooks {
  /** Gets one row's arguments, NULLs too, and returns the result. */
  call(...args: Value[]): unknown;
}

export interface FunctionSignature {
  /** Without them, the function takes any arguments, unconverted. */
  readonly parameters?: ParameterTypes;
  /** An SQL type, such as `DECIMAL(10,2)`. */
  readonly returns: string;
}

/** The hooks themselves, or `create`, which makes them afresh for each use in a statement. */
export type HooksOrFactory<Hooks> = Hooks | { create(call: FunctionCall, diagnostics: Diagnostics): Hooks };

export type FunctionDefinition = FunctionSignature & HooksOrFactory<FunctionHooks>;

/**
 * Makes a scalar function.
 *
 * @example
 * const gross = defineFunction({
 *   parameters: { net: 'DOUBLE' },
 *   returns: 'DOUBLE',
 *   call: (net: number | null) => (net === null ? null : net * 1.2),
 * });
 */
export function defineFunction(definition: FunctionDefinition): Routine & ScalarFunction {
  const resultType = declaredType(definition.returns, 'the result');
  return {
    kind: 'function',
    parameters: parseParameters(definition.parameters),
    start(call, diagnostics) {
      const routine = `function '${call.name}'`;
      const hooks =
        'create' in definition ? blaming(routine, () => synchronous(definition.create(call, diagnostics))) : definition;
      return {
        resultType,
        reportsFailures: true,
        call: (args, onFailure = raiseFailure) =>
          computeRows(routine, resultType, args.rows, onFailure, (row) =>
            hooks.call(...rowValues(args, row, call.args)),
          ),
        close() {},
      };
    },
  };
}
