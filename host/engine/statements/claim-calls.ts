import type { Session } from '../../../core/backend.js';
import { isError, notSupported } from '../../../core/errors.js';
import { type TokenizedSql, tokenize } from '../../../core/sql/lexer.js';
import { quoteName } from '../../../core/sql/quote.js';
import { TokenCursor } from '../../../core/sql/token-cursor.js';
import type { RoutineHandle } from '../../runner/routine-handle.js';
import type { RoutineDirectory } from '../catalog/routine-directory.js';
import type { Planner } from '../plan/planner.js';
import { runStatement } from '../plan/run-statement.js';
import { findCallSites, isProcedureClause } from '../syntax/call-sites.js';
import { Parser } from '../syntax/parser.js';
import { readQuery } from '../syntax/read-query.js';
import { readStatement } from '../syntax/read-statement.js';
import { checkGrouping } from './check-grouping.js';
import { findQuestions } from './claim-aftermath.js';
import type { Claim, StatementContext } from './context.js';
import { showSteps } from './show.js';

const PLANNED = ['SELECT', 'WITH', '(', 'TABLE', 'INSERT', 'REPLACE', 'UPDATE', 'DELETE', 'SET', 'DO'];
const STORED_OBJECTS: Readonly<Record<string, string>> = {
  ...{ VIEW: 'a view', TRIGGER: 'a trigger', EVENT: 'an event' },
  ...{ PROCEDURE: 'a stored procedure', FUNCTION: 'a stored function' },
};
/** The server runs these itself, and they can hold expressions. */
const UNPLANNED = [
  'CALL',
  'BEGIN',
  'IF',
  'CASE',
  'WHILE',
  'REPEAT',
  'LOOP',
  'FOR',
  'VALUES',
  'EXECUTE',
  'LOAD',
  'ANALYZE',
];

type FindFunction = (name: string) => RoutineHandle | undefined;

/** Claims a statement that calls a function of ours or has a PROCEDURE clause. */
export async function claimCalls(
  source: TokenizedSql,
  directory: RoutineDirectory,
  session: Session,
): Promise<Claim | undefined> {
  const cursor = new TokenCursor(source);
  if (cursor.is('PREPARE') || cursor.sees('EXECUTE', 'IMMEDIATE')) {
    const text = source.tokens.find((token) => token.kind === 'string')?.value ?? '';
    const isOurs = await claimCalls(tokenize(text, session.sqlMode), directory, session);
    if (isOurs) return refusal('its routines in PREPARE and EXECUTE IMMEDIATE', "use the driver's prepared statements");
  }
  const isExplain = cursor.accept('EXPLAIN') || cursor.accept('DESCRIBE') || cursor.accept('DESC');
  const hasOptions = isExplain && !cursor.is(...PLANNED);
  const findFunction = await functionFinder(source, directory, session);
  const first = firstExpressionToken(cursor);
  const calls = new Map([...findCallSites(source.tokens, findFunction)].filter(([index]) => index >= first));
  const hasProcedure = source.tokens.some((_, index) => index >= first && isClause(source, index));
  if (calls.size === 0 && !hasProcedure) return undefined;

  if (hasOptions) return refusal('options of EXPLAIN with its routines', 'use plain EXPLAIN');
  const object = STORED_OBJECTS[source.tokens[first - 1]?.keyword ?? ''];
  if (object)
    return refusal(
      `its routines in ${object}, which the server runs without it`,
      'call them in the query that uses it',
    );
  if (cursor.is(...UNPLANNED))
    return refusal(`its routines in ${cursor.peek().keyword}`, 'compute the value with SET @variable first');
  if (findQuestions(source.tokens).length > 0) {
    return refusal(
      'ROW_COUNT(), FOUND_ROWS() and the count of warnings beside its routines',
      'keep the figure with SET @n = … first',
    );
  }
  if (calls.size > 0 && session.flavor === 'mysql' && setsVariables(source))
    return refusal('the hint SET_VAR in a statement with calls', 'use SET SESSION first');
  const run: Claim['run'] = async (context) => {
    const planner = await makePlanner(context, source, findFunction);
    const parser = new Parser(source, calls, planner.pipesConcatenate);
    parser.position = cursor.position;
    const statement = readStatement(parser);
    await checkGrouping(context.execution, source, cursor.position, calls);
    if (!isExplain) return runStatement(planner, statement);
    await runStatement(planner, statement);
    return showSteps(context.execution.steps);
  };
  return { run, isDryRun: isExplain, isDescribable: isExplain || (!hasProcedure && cursor.is('SELECT', 'WITH', '(')) };
}

/** Such a hint would hold for only some steps of the plan. */
function setsVariables({ sql, tokens }: TokenizedSql): boolean {
  const gapAfter = (index: number): string => sql.slice(tokens[index]!.end, tokens[index + 1]?.start);
  return sql.includes('/*+') && tokens.some((_, index) => /\/\*\+.*\bSET_VAR\b/is.test(gapAfter(index)));
}

function refusal(construct: string, wayRound: string): Claim {
  return { run: () => Promise.reject(notSupported(construct, wayRound)) };
}

/** Where calls can begin. Before that, and in most DDL, a name with parentheses is a key, a table or a type. */
function firstExpressionToken(cursor: TokenCursor): number {
  const { tokens } = cursor;
  if (cursor.position > 0 || cursor.is(...PLANNED, ...UNPLANNED)) return cursor.is('LOAD') ? indexOf(cursor, 'SET') : 0;
  if (!cursor.is('CREATE', 'ALTER')) return tokens.length;
  const object = tokens.findIndex(({ keyword }) => keyword in STORED_OBJECTS || ['TABLE', 'INDEX'].includes(keyword));
  if (object < 0 || tokens[object]!.keyword === 'INDEX') return tokens.length;
  return tokens[object]!.keyword === 'TABLE' ? indexOf(cursor, 'SELECT') : object + 1;
}

function indexOf({ tokens }: TokenCursor, word: string): number {
  const index = tokens.findIndex(({ keyword }) => keyword === word);
  return index < 0 ? tokens.length : index;
}

function isClause({ tokens }: TokenizedSql, index: number): boolean {
  return (
    isProcedureClause(tokens, index) && tokens[index + 2]?.keyword === '(' && tokens[index - 1]?.keyword !== 'CREATE'
  );
}

/** Looks functions up, but leaves a built-in's name to an upstream that has a function of that name. */
async function functionFinder(
  source: TokenizedSql,
  directory: RoutineDirectory,
  session: Session,
): Promise<FindFunction> {
  const byName = new Map<string, RoutineHandle | undefined>();
  const find: FindFunction = (name) => byName.set(name.toLowerCase(), directory.function(name)).get(name.toLowerCase());
  const called = new Set(findCallSites(source.tokens, find).values());
  for (const routine of called) {
    if ('builtIn' in routine.source && (await upstreamHas(session, routine.name))) called.delete(routine);
  }
  // The statement keeps the routines that it began with.
  for (const [name, routine] of byName) if (routine && !called.has(routine)) byName.delete(name);
  return (name) => byName.get(name.toLowerCase());
}

async function upstreamHas(session: Session, name: string): Promise<boolean> {
  if (session.flavor === 'embedded') return false;
  // The server looks the function up before the column, and so never gets as far as running it.
  return session.describe(`SELECT ${quoteName(name)}(rowhook_no_such_column)`).then(
    () => true,
    (error: unknown) => isError(error, 'unknownColumn', 'functionArgumentCount'),
  );
}

async function makePlanner(
  { execution, directory }: StatementContext,
  { tokens }: TokenizedSql,
  findFunction: FindFunction,
): Promise<Planner & { readonly pipesConcatenate: boolean }> {
  const hasPipes = tokens.some(({ keyword }) => keyword === '||');
  const pipesConcatenate = hasPipes && (await execution.variable('sql_mode')).includes('PIPES_AS_CONCAT');
  const { sqlMode } = execution.session;
  let names = 0;
  return {
    ...{ execution, directory, tokens, pipesConcatenate },
    printedScales: new Map(),
    newName: () => `rowhook_c${++names}`,
    parse(query) {
      const source = tokenize(query, sqlMode);
      const parser = new Parser(source, findCallSites(source.tokens, findFunction), pipesConcatenate);
      const node = readQuery(parser);
      parser.expectEnd();
      return node;
    },
  };
}
