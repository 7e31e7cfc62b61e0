import { createHash } from 'node:crypto';
import type { SqlType } from '../../core/sql-type.js';
import type { Language, Parameter, Routine, RoutineDefinition, RoutineKind } from '../../procedures/language.js';
import type { Procedure } from '../../procedures/procedure.js';
import type { Caller } from './channel.js';
import type { RoutineSource } from './messages.js';

/** What the planner knows of a routine without running it. */
export interface RoutineHandle extends Caller {
  readonly kind: RoutineKind;
  /** Undefined for a global routine. */
  readonly database?: string | undefined;
  /** Whether it was declared DETERMINISTIC. A C function, and one that a program registered, never is. */
  readonly deterministic: boolean;
  /** A runner for scripts and built-ins, a runner for C, or the host's own process. */
  readonly placement: 'script' | 'native' | 'host';
  readonly source: RoutineSource;
  readonly parameters?: readonly Parameter[] | undefined;
  readonly returns?: SqlType | undefined;
  readonly comparesAsDatabase?: boolean | undefined;
  readonly consult?: Procedure['consult'] | undefined;
}

/** `language` is given for one that the library's user registered. */
export function definitionHandle(
  definition: RoutineDefinition & Pick<RoutineHandle, 'database'>,
  language?: Language,
): RoutineHandle {
  const { name, kind, database, deterministic, parameters, returns } = definition;
  const key = createHash('sha256').update(JSON.stringify(definition)).digest('base64');
  const runner = definition.language === 'C' ? 'native' : 'script';
  const source = { definition, key, ...(language && { language }) };
  const placement = language ? 'host' : runner;
  return { name, kind, database, deterministic, parameters, returns, source, placement, isTimed: true };
}

export function objectHandle(name: string, routine: Routine, isBuiltIn: boolean): RoutineHandle {
  return {
    name,
    kind: routine.kind,
    deterministic: isBuiltIn,
    placement: isBuiltIn ? 'script' : 'host',
    source: isBuiltIn ? { builtIn: name.toLowerCase() } : { routine },
    isTimed: false,
    parameters: routine.parameters,
    comparesAsDatabase: routine.kind === 'aggregate' && routine.comparesAsDatabase,
    consult: routine.kind === 'procedure' ? routine.consult?.bind(routine) : undefined,
  };
}
