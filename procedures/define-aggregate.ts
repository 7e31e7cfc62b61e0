import type { Value } from '../core/cells.js';
import type { FunctionSignature, HooksOrFactory } from './define-function.js';
import {
  blaming,
  computeRows,
  declaredType,
  forEachRow,
  parseParameters,
  rowValues,
  synchronous,
} from './define-support.js';
import { type AggregateFunction, raiseFailure } from './function.js';
import type { Routine } from './language.js';

export interface AggregateHooks<State> {
  /** Returns the state of a new group. */
  init(): State;
  /** Gets one row's arguments, NULLs too. Returns the new state, or nothing to keep it. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a hook that changes its state in place has no return statement
  add(state: State, ...args: Value[]): State | void;
  result(state: State): unknown;
}

export type AggregateDefinition<State> = FunctionSignature & HooksOrFactory<AggregateHooks<State>>;

/**
 * Makes an aggregate function.
 *
 * @example
 * const sumOfSquares = defineAggregate({
 *   parameters: { x: 'DOUBLE' },
 *   returns: 'DOUBLE',
 *   init: () => 0,
 *   add: (sum, x: number | null) => sum + (x ?? 0) ** 2,
 *   result: (sum) => sum,
 * });
 */
export function defineAggregate<State>(definition: AggregateDefinition<State>): Routine & AggregateFunction {
  const resultType = declaredType(definition.returns, 'the result');
  return {
    kind: 'aggregate',
    parameters: parseParameters(definition.parameters),
    start(call, diagnostics) {
      const routine = `aggregate '${call.name}'`;
      const hooks =
        'create' in definition ? blaming(routine, () => synchronous(definition.create(call, diagnostics))) : definition;
      let states: State[] = [];
      const stateOf = (group: number): State => {
        while (states.length <= group) states.push(synchronous(hooks.init()));
        return states[group]!;
      };
      return {
        resultType,
        needsGroupOrder: false,
        reportsFailures: true,
        add: (groups, args, onFailure = raiseFailure) =>
          forEachRow(routine, args.rows, onFailure, (row) => {
            const group = groups[row]!;
            const state = synchronous(hooks.add(stateOf(group), ...rowValues(args, row, call.args)));
            if (state !== undefined) states[group] = state;
          }),
        take(count, onFailure = raiseFailure) {
          const results = computeRows(routine, resultType, count, onFailure, (group) => hooks.result(stateOf(group)));
          states = [];
          return results;
        },
        close() {},
      };
    },
  };
}
