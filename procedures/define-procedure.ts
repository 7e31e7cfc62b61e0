import { HookRun } from './define-procedure-run.js';
import { blaming, type ParameterTypes, parseParameters, synchronous } from './define-support.js';
import type { Routine } from './language.js';
import type { Procedure } from './procedure.js';
import type { ProcedureContext, ProcedureHooks } from './procedure-hooks.js';

export type * from './procedure-hooks.js';

export interface ProcedureDefinition {
  /** Without them, the procedure takes any arguments, unconverted. */
  readonly parameters?: ParameterTypes;
  readonly consult?: Procedure['consult'];
  /** Makes the hooks for one use in one statement. What they close over is that use's state. */
  create(ctx: ProcedureContext): ProcedureHooks;
}

/**
 * Makes a procedure from the hooks that a JavaScript routine has.
 *
 * @example
 * const topN = defineProcedure({
 *   parameters: { n: 'INT' },
 *   create() {
 *     let seen = 0;
 *     return {
 *       beginGroup() {
 *         seen = 0;
 *       },
 *       row(ctx, row) {
 *         if (++seen <= Number(ctx.args[0])) ctx.emit(row);
 *       },
 *     };
 *   },
 * });
 */
export function defineProcedure(definition: ProcedureDefinition): Routine & Procedure {
  return {
    kind: 'procedure',
    parameters: parseParameters(definition.parameters),
    consult: definition.consult,
    start(call, output) {
      const routine = `procedure '${call.name}'`;
      return blaming(routine, () => new HookRun(routine, call, output, (ctx) => synchronous(definition.create(ctx))));
    },
  };
}
