import { sqlError } from '../../core/errors.js';
import type { SqlType } from '../../core/sql-type.js';
import type { Diagnostics } from '../diagnostics.js';
import type { Routine, RoutineDefinition, RoutineSettings } from '../language.js';
import { checkHooks } from './check-hooks.js';
import type { Engine } from './sandbox.js';
import { ScriptAggregateRun, ScriptScalarRun } from './script-function-runs.js';
import { ScriptProcedureRun } from './script-procedure-run.js';
import { ScriptSession } from './script-session.js';

const UNHEARD: Diagnostics = { warn: () => {}, note: () => {} };

/** `Language.load` for a script. It runs the top level once, on trial, because only that shows which hooks there are. */
export async function loadScript(
  engine: Engine,
  definition: RoutineDefinition,
  settings: RoutineSettings,
): Promise<Routine> {
  async function start<Run>(diagnostics: Diagnostics, begin: (session: ScriptSession) => Run): Promise<Run> {
    const session = new ScriptSession(definition, settings, diagnostics);
    try {
      await session.load(engine);
      return begin(session);
    } catch (error) {
      session.close();
      throw error;
    }
  }

  await start(UNHEARD, (session) => {
    checkHooks(session.script, engine, session.functions);
    session.close();
  });

  const { kind, parameters } = definition;
  if (kind === 'procedure') {
    return {
      kind,
      parameters,
      start: (call, output) => start(output, (session) => new ScriptProcedureRun(session, call, output)),
    };
  }
  const returns = resultTypeOf(definition);
  if (kind === 'function') {
    return {
      kind,
      parameters,
      start: (call, diagnostics) => start(diagnostics, (session) => new ScriptScalarRun(session, call, returns)),
    };
  }
  return {
    kind,
    parameters,
    start: (call, diagnostics) => start(diagnostics, (session) => new ScriptAggregateRun(session, call, returns)),
  };
}

function resultTypeOf({ name, returns }: RoutineDefinition): SqlType {
  if (!returns) throw sqlError('syntax', `The function '${name}' needs a RETURNS type`);
  return returns;
}
