import { type Column, MAX_COLUMNS } from '../../core/column.js';
import { sqlError } from '../../core/errors.js';
import type { Diagnostics } from '../../procedures/diagnostics.js';
import type { Routine } from '../../procedures/language.js';
import type { ProcedureCall, ProcedureRun } from '../../procedures/procedure.js';
import type { RunEvent } from './messages.js';
import { toParameter } from './open-function.js';

/** Starts a run that tells `send` its output columns exactly once, and ignores the input that follows a stop. */
export async function startProcedure(
  routine: Routine,
  call: ProcedureCall,
  diagnostics: Diagnostics,
  send: (event: RunEvent) => void,
): Promise<ProcedureRun> {
  if (routine.kind !== 'procedure') throw sqlError('unknownProcedure', `'${call.name}' is not a procedure`);
  let unsentColumns: readonly Column[] | undefined = call.columns;
  const sendColumns = (): void => {
    if (unsentColumns) send({ type: 'columns', columns: unsentColumns });
    unsentColumns = undefined;
  };
  const run = await routine.start(
    { ...call, args: procedureArguments(call, routine.parameters) },
    {
      ...diagnostics,
      setColumns(columns) {
        if (!unsentColumns) throw sqlError('routineFailed', `'${call.name}' set its columns after its first row`);
        if (columns.length === 0 || columns.length > MAX_COLUMNS) {
          throw sqlError('tooManyColumns', `'${call.name}' must have 1 to ${MAX_COLUMNS} output columns`);
        }
        unsentColumns = columns;
      },
      emit(batch) {
        if (batch.rows === 0) return;
        sendColumns();
        send({ type: 'rows', batch });
      },
    },
  );
  let wantsInput = true;
  return {
    hasIndependentGroups: run.hasIndependentGroups,
    push(batch, groupStarts) {
      wantsInput &&= run.push(batch, groupStarts);
      return wantsInput;
    },
    finish() {
      run.finish();
      sendColumns();
    },
    close: () => run.close(),
  };
}

function procedureArguments(call: ProcedureCall, parameters: Routine['parameters']): ProcedureCall['args'] {
  if (!parameters) return call.args;
  checkProcedureArgumentCount(call.name, parameters, call.args.length);
  return parameters.map((parameter, index) => {
    const { vector, type } = call.args[index]!;
    try {
      return { type: parameter.type, vector: toParameter(vector, type, parameter, call.name) };
    } catch (error) {
      if (!(error instanceof Error)) throw error;
      throw sqlError('procedureArgument', `Incorrect parameters to procedure '${call.name}': ${error.message}`);
    }
  });
}

export function checkProcedureArgumentCount(name: string, parameters: Routine['parameters'], count: number): void {
  if (!parameters || parameters.length === count) return;
  const counts = `it takes ${parameters.length} and got ${count}`;
  throw sqlError('procedureArgumentCount', `Incorrect parameter count to procedure '${name}': ${counts}`);
}
