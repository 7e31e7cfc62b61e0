import type { SqlMode } from '../../../core/sql/lexer.js';
import { BYTES_PER_TOKEN } from '../../../core/sql/read-tokens.js';
import type { Plan } from '../../../planner/plan/plan.js';
import type { MarkedSource } from '../../../planner/syntax/find-calls.js';
import type { Signature } from '../../../planner/syntax/tree.js';
import { unpackError } from '../../runner/packed-error.js';
import type { Execution } from '../executor/execution.js';
import { callKey } from './messages.js';
import { unpackPlan } from './packed-plan.js';
import { PlannerThread } from './planner-thread.js';

/** A call costs the planner as much time and memory as about so many other tokens. */
const TOKENS_PER_CALL = 40;
/** Planning this many takes 10 to 20 ms. */
const MAX_TOKENS_ON_EVENT_LOOP = 15_000;

const thread = new PlannerThread();

/** Whether planning it on the event loop would hold up other connections. */
export function isSlowToPlan(source: MarkedSource): boolean {
  return weightOf(source) > MAX_TOKENS_ON_EVENT_LOOP;
}

/** Gives what `planStatement` would, from another thread. */
export async function planApart(
  source: MarkedSource,
  { start, sqlMode }: { readonly start: number; readonly sqlMode: SqlMode },
  { account, signal }: Pick<Execution, 'account' | 'signal'>,
): Promise<Plan> {
  // Both threads have the tokens, and the plan.
  account.charge(2 * BYTES_PER_TOKEN * weightOf(source));
  const { sql, flavor, tokens } = source;
  const indexes = new Map<Signature, number>();
  const names = new Map<string, number>();
  for (const [first, { routine, open }] of source.calls) {
    if (!indexes.has(routine)) indexes.set(routine, indexes.size);
    const qualifier = first < open - 1 ? tokens[first]!.value : undefined;
    names.set(callKey(tokens[open - 1]!.value, qualifier), indexes.get(routine)!);
  }
  const routines = [...indexes.keys()];
  const reply = await thread.ask({ sql, sqlMode, flavor, start, names, routines: routines.map(signatureOf) }, signal);
  if ('error' in reply) throw unpackError(reply.error);
  return unpackPlan(reply, routines);
}

function weightOf({ tokens, calls }: MarkedSource): number {
  return tokens.length + TOKENS_PER_CALL * calls.size;
}

/** The type makes sure that no field is left out. */
function signatureOf(routine: Signature): { [Key in keyof Required<Signature>]: Signature[Key] } {
  const { name, kind, deterministic, parameters, returns, comparesAsDatabase } = routine;
  return {
    name,
    kind,
    deterministic,
    parameters: parameters?.map(({ type }) => ({ type })),
    returns,
    comparesAsDatabase,
  };
}
