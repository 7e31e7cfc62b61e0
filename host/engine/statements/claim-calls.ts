import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Session } from '../../../core/backend.js';
import { isError, notSupported } from '../../../core/errors.js';
import type { TokenizedSql } from '../../../core/sql/lexer.js';
import { quoteName } from '../../../core/sql/quote.js';
import { readTokens, readTokensAtOnce, SHORT_STATEMENT } from '../../../core/sql/read-tokens.js';
import { planStatement } from '../../../planner/plan/plan-statement.js';
import { type FindFunction, MarkedSource } from '../../../planner/syntax/find-calls.js';
import { placeOfRoutines } from '../../../planner/syntax/place-of-routines.js';
import type { RoutineHandle } from '../../runner/routine-handle.js';
import { currentDatabase } from '../catalog/ask-server.js';
import type { RoutineDirectory } from '../catalog/routine-directory.js';
import { isSlowToPlan, planApart } from '../planning/plan-apart.js';
import { runPlan } from '../run/run-plan.js';
import { runValueList } from '../run/run-value-list.js';
import { findQuestions } from './claim-aftermath.js';
import type { Claim } from './context.js';
import { showSteps } from './show.js';

/** Claims a statement that calls a function of ours or has a PROCEDURE clause. */
export async function claimCalls(
  tokenized: TokenizedSql,
  directory: RoutineDirectory,
  session: Session,
): Promise<Claim | undefined> {
  const { tokens } = tokenized;
  if (tokens[0]!.keyword === 'PREPARE' || (tokens[0]!.keyword === 'EXECUTE' && tokens[1]!.keyword === 'IMMEDIATE')) {
    const text = tokens.find((token) => token.kind === 'string')?.value ?? '';
    const isOurs = await claimCalls(await readTokens(text, session.sqlMode), directory, session);
    if (isOurs) return refusal('its routines in PREPARE and EXECUTE IMMEDIATE', "use the driver's prepared statements");
  }
  const { source, routines, findFunction } = await markCalls(tokenized, directory, session);
  if (source.sql.length > SHORT_STATEMENT) await nextTurn();
  const place = placeOfRoutines(source);
  if (!place) return undefined;
  if (place.kind === 'refused') return refusal(place.construct, place.wayRound);
  if (findQuestions(tokens).length > 0) {
    return refusal(
      'ROW_COUNT(), FOUND_ROWS() and the count of warnings beside its routines',
      'keep the figure with SET @n = … first',
    );
  }
  const { start, isExplain, isDescribable } = place;
  const { sqlMode, flavor } = session;
  const read = (text: string): MarkedSource => new MarkedSource(readTokensAtOnce(text, sqlMode), flavor, findFunction);
  const run: Claim['run'] = async (context) => {
    await directory.checkAccess(session, routines);
    const inserted = context.execution.isDryRun ? undefined : await runValueList(context.execution, source);
    if (inserted) return inserted;
    const plan = isSlowToPlan(source)
      ? await planApart(source, { start, sqlMode }, context.execution)
      : planStatement(source, { start, triesHost: true, read });
    const outcome = await runPlan(context, plan, { needsCollations: false });
    return isExplain ? showSteps(context.execution.steps) : outcome;
  };
  return { run, isDryRun: isExplain, isDescribable };
}

function refusal(construct: string, wayRound: string): Claim {
  return { run: () => Promise.reject(notSupported(construct, wayRound)) };
}

interface Marked {
  readonly source: MarkedSource;
  readonly routines: readonly RoutineHandle[];
  readonly findFunction: FindFunction;
}

/** Looks each name up once, so that the statement keeps the routines that it began with. */
async function markCalls(tokenized: TokenizedSql, directory: RoutineDirectory, session: Session): Promise<Marked> {
  const { tokens } = tokenized;
  const dependsOnDatabase = tokens.some(
    (token, at) => tokens[at + 1]?.keyword === '(' && directory.dependsOnDatabase(token.value),
  );
  const database = dependsOnDatabase ? await currentDatabase(session) : undefined;
  const found = new Map<string, RoutineHandle | undefined>();
  const findFunction: FindFunction = (name, qualifier) => {
    const key = qualifier === undefined ? name.toLowerCase() : JSON.stringify([qualifier, name]);
    if (!found.has(key)) found.set(key, directory.resolveFunction(name, qualifier, database));
    return found.get(key);
  };
  let source = new MarkedSource(tokenized, session.flavor, findFunction);
  // A built-in leaves its name to an upstream that has a function of that name.
  for (const [key, routine] of found) {
    if (!routine || !('builtIn' in routine.source) || !(await upstreamHas(session, routine.name))) continue;
    found.set(key, undefined);
    source = new MarkedSource(tokenized, session.flavor, findFunction);
  }
  return { source, routines: [...found.values()].filter((routine) => routine !== undefined), findFunction };
}

async function upstreamHas(session: Session, name: string): Promise<boolean> {
  if (session.flavor === 'embedded') return false;
  // The server looks the function up before the column, and so never gets as far as running it.
  return session.describe(`SELECT ${quoteName(name)}(rowhook_no_such_column)`).then(
    () => true,
    (error: unknown) => isError(error, 'unknownColumn', 'functionArgumentCount'),
  );
}
