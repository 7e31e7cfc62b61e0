import { sqlError } from '../../core/errors.js';
import type { SqlType } from '../../core/sql-type.js';
import type { Diagnostics } from '../diagnostics.js';
import type { Routine, RoutineDefinition, RoutineSettings } from '../language.js';
import { checkHooks } from './check-hooks.js';
import type { Engine, Program } from './sandbox.js';
import { Script } from './script.js';
import { ScriptAggregateRun, ScriptScalarRun } from './script-function-runs.js';
import { ScriptProcedureRun } from './script-procedure-run.js';
import { ScriptSession } from './script-session.js';
import { SourceFolder } from './source-folder.js';

const UNHEARD: Diagnostics = { warn: () => {}, note: () => {} };

/** `Language.load` for a script. It runs the top level once, on trial, because only that shows which hooks there are. */
export async function loadScript(
  engine: Engine,
  definition: RoutineDefinition,
  settings: RoutineSettings,
): Promise<Routine> {
  const link = (): { folder: SourceFolder; program: Program; script: Script } => {
    const folder = new SourceFolder(settings.pluginDir);
    const program = engine.link(folder);
    return { folder, program, script: new Script(definition, program) };
  };
  const terms = { memoryBytes: settings.memoryBytes, joinsDecimalText: engine.joinsDecimalText };
  let linked = link();

  async function start<Run>(diagnostics: Diagnostics, begin: (session: ScriptSession) => Run): Promise<Run> {
    if (linked.folder.hasChanged()) linked = link();
    const session = new ScriptSession(linked.script, terms, diagnostics);
    try {
      await session.load(linked.program);
      return begin(session);
    } catch (error) {
      session.close();
      throw error;
    }
  }

  await start(UNHEARD, (session) => {
    checkHooks(session, engine);
    session.close();
  });

  const { kind, parameters } = definition;
  if (kind === 'procedure') {
    return {
      kind,
      parameters,
      start: (call, output) =>
        start(output, (session) => {
          warnOfNoHooks(session, engine, output);
          return new ScriptProcedureRun(session, call, output);
        }),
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

function warnOfNoHooks(
  { script, functions, isMylua }: ScriptSession,
  { hooks }: Engine,
  diagnostics: Diagnostics,
): void {
  if (isMylua || hooks.procedure.some((hook) => functions.includes(hook))) return;
  diagnostics.warn(
    `The ${script.label} has no hook, so its rows pass through: the hooks are ${hooks.procedure.join(', ')}`,
  );
}

function resultTypeOf({ name, returns }: RoutineDefinition): SqlType {
  if (!returns) throw sqlError('syntax', `The function '${name}' needs a RETURNS type`);
  return returns;
}
