import { createHash } from 'node:crypto';
import type { SqlType } from '../../core/sql-type.js';
import type { Language, Parameter, Routine, RoutineDefinition, RoutineKind } from '../../procedures/language.js';
import type { Procedure } from '../../procedures/procedure.js';
import type { Caller } from './channel.js';
import type { RoutineSource } from './messages.js';

/** What the planner knows of a routine without running it. */
export interface RoutineHandle extends Caller {
  readonly kind: RoutineKind;
  /** A runner for scripts and built-ins, a runner for C, or the host's own process. */
  readonly placement: 'script' | 'native' | 'host';
  readonly source: RoutineSource;
  readonly parameters?: readonly Parameter[] | undefined;
  readonly returns?: SqlType | undefined;
  readonly comparesAsDatabase?: boolean | undefined;
  readonly consult?: Procedure['consult'] | undefined;
}

/** `language` is given for one that the library's user registered. */
export function definitionHandle(definition: RoutineDefinition, language?: Language): RoutineHandle {
  const { name, kind, parameters, returns } = definition;
  const key = createHash('sha256').update(JSON.stringify(definition)).digest('base64');
  const runner = definition.language === 'C' ? 'native' : 'script';
  const source = { definition, key, ...(language && { language }) };
  return { name, kind, parameters, returns, source, placement: language ? 'host' : runner, isTimed: true };
}

export function objectHandle(name: string, routine: Routine, isBuiltIn: boolean): RoutineHandle {
  return {
    name,
    kind: routine.kind,
    placement: isBuiltIn ? 'script' : 'host',
    source: isBuiltIn ? { builtIn: name.toLowerCase() } : { routine },
    isTimed: false,
    parameters: routine.parameters,
    comparesAsDatabase: routine.kind === 'aggregate' && routine.comparesAsDatabase,
    consult: routine.kind === 'procedure' ? routine.consult?.bind(routine) : undefined,
  };
}
