import { hasLimit } from '../../core/sql/has-limit.js';
import type { MarkedSource } from '../syntax/find-calls.js';
import { readStatement } from '../syntax/read-statement.js';
import type { Span } from '../syntax/source.js';
import { isForeign, readsClock } from '../syntax/traits.js';
import type { Block, ProcedureClause, Query, Statement } from '../syntax/tree.js';
import { collectBlock, collectQuery, collectWith, levelOf } from './collect-steps.js';
import type { Context, Scope } from './context.js';
import { addEdits } from './edits.js';
import type { Output, Plan, ProcedureStep } from './plan.js';
import { EditedText } from './sql.js';
import { stageQueries } from './stage-queries.js';
import { formsOf } from './statement-forms.js';
import { streamGroups } from './stream-groups.js';
import { streamItems } from './stream-items.js';
import { streamSelection } from './stream-selection.js';
import { descend, optional, rootsOf } from './walk.js';

export interface PlanOptions {
  /** The index of the statement's first token, which is not 0 behind EXPLAIN. */
  readonly start: number;
  /** False for the plan that stands in where the host finds that it cannot group or select as the database would. */
  readonly triesHost: boolean;
  /** Tokenizes and marks other text as the statement was. */
  read(text: string): MarkedSource;
}

const TOP: Scope = { withs: [], outer: [], isRecursive: false, isTop: true };

export function planStatement(source: MarkedSource, options: PlanOptions): Plan {
  const statement = readStatement(source, options.start);
  const context: Context = {
    ...{
      source,
      text: new EditedText(source),
      steps: [],
      settled: new Set(),
      assigned: assignedVariables(source, statement),
    },
    planQuery: (text) => planStatement(options.read(text), { ...options, start: 0 }),
  };
  const roots = rootsOf(statement);
  const answer = statement.kind === 'query' ? answerOf(statement.query) : undefined;
  addEdits(context, statement, [...descend(roots)]);
  stageQueries(context, roots, statement.kind === 'change' ? statement.with : undefined, answer);
  for (const clause of answer?.procedures ?? []) context.text.add({ ...clause, make: () => [] });
  const output = planOutput(context, statement, answer, options);
  collect(context, statement);

  const forms = formsOf(context, statement);
  const isOurs = (at: number): boolean => source.calls.has(at) || source.calls.has(at - 2);
  const rehearsesInsert = statement.kind === 'insert' && source.some(statement, (word) => word === 'LAST_INSERT_ID');
  const setsInsertId = source.some(
    statement,
    (word, at) => word === 'LAST_INSERT_ID' && source.keyword(at + 2) !== ')',
  );
  return {
    ...{ ...forms, steps: context.steps, output },
    procedures: (answer?.procedures ?? []).map((clause) => planProcedure(context, clause)),
    state: [...context.assigned, ...(rehearsesInsert || setsInsertId ? ['LAST_INSERT_ID()'] : [])],
    readsClock: readsClock(source, statement),
    mayWriteAside: source.some(statement, (_, at) => isForeign(source, at) && !isOurs(at)),
    mayChainCalls: forms.effect === 'write' || source.some(statement, (word) => word === 'RECURSIVE' || word === ':='),
    countsFoundRows: source.some(statement, (word) => word === 'SQL_CALC_FOUND_ROWS'),
    hasRollup: source.some(statement, (word) => word === 'ROLLUP'),
    isLimited: hasLimit(source.tokens),
    showsLookups: [...descend(roots)].some(
      (node) => node.kind === 'block' && node.items.some(({ parts }) => parts.some((p) => !context.settled.has(p))),
    ),
  };
}

/** The query whose rows the client gets, without parentheses around it. */
function answerOf(query: Query): Query | undefined {
  const [term, ...others] = query.terms;
  if (term?.kind === 'block' && query.terms.some((each) => each.kind === 'block' && each.into)) return undefined;
  const isBare =
    term?.kind === 'query' && others.length === 0 && term.start === query.start + 1 && term.end === query.end - 1;
  return isBare ? answerOf(term) : query;
}

function planOutput(context: Context, statement: Statement, answer: Query | undefined, options: PlanOptions): Output {
  if (context.source.keyword(statement.start) === 'DO') return { kind: 'nothing' };
  const [block, ...others] = answer?.terms ?? [];
  if (block?.kind !== 'block' || others.length > 0) return { kind: 'rows' };
  const scope = { ...TOP, withs: optional(answer?.with) };
  if (!options.triesHost) return streamItems(context, block);
  const otherwise = (): Plan => planStatement(context.source, { ...options, triesHost: false });
  const isWhole = !answer!.with && block.start === statement.start;
  return (
    streamGroups(context, block, scope, otherwise) ??
    (isWhole ? streamSelection(context, block, otherwise) : undefined) ??
    streamItems(context, block)
  );
}

function collect(context: Context, statement: Statement): void {
  if (statement.kind === 'query') collectQuery(context, statement.query, TOP);
  else if (statement.kind === 'values') collectBlock(context, statement.block, TOP);
  else if (statement.kind === 'change') {
    const scope = collectWith(context, statement.with, TOP);
    collectBlock(context, statement.block, scope);
    for (const block of optional(statement.returning)) collectBlock(context, block, scope, false);
  } else collectInsert(context, statement);
}

function collectInsert(context: Context, statement: Extract<Statement, { target: Span }>): void {
  const { rows, target, updates, returning } = statement;
  const table: Block = {
    ...(updates ?? returning ?? firstBlock(rows)),
    from: { ...target, tables: [target], parts: [] },
  };
  // A value may name an earlier column of its row, and ON DUPLICATE KEY UPDATE a table of the SELECT.
  if (rows.kind === 'query') collectQuery(context, rows, TOP);
  else collectBlock(context, rows, { ...TOP, outer: [levelOf(context, table)] });
  const scope = {
    ...TOP,
    withs: optional(rows.kind === 'query' ? rows.with : undefined),
    outer: [levelOf(context, firstBlock(rows))],
  };
  for (const block of [updates, returning].flatMap(optional)) collectBlock(context, block, scope, false);
}

function firstBlock(rows: Query | Block): Block {
  return rows.kind === 'block' ? rows : firstBlock(rows.terms[0]!);
}

function planProcedure(context: Context, { name, qualifier, partition, args }: ProcedureClause): ProcedureStep {
  const { source } = context;
  const texts = args.map((span) => source.text(span));
  const select = `SELECT ${texts.map((text, index) => `${text} AS c${index}`).join(', ')} LIMIT 1`;
  const argumentPlan = args.some((span) => source.hasCalls(span)) ? context.planQuery(select) : undefined;
  return { name, qualifier, partition, args: texts, argumentPlan };
}

function assignedVariables(source: MarkedSource, statement: Statement): Set<string> {
  // In `SET @a := 1, @b := @a` these are not expressions: all values are read before any is assigned.
  const values = new Set(statement.kind === 'values' ? statement.block.items.map(({ start }) => start) : []);
  const isSet = source.keyword(statement.start) === 'SET';
  const assigned = new Set<string>();
  source.tokens.forEach((token, at) => {
    if (token.kind === 'variable' && source.keyword(at + 1) === ':=' && !(isSet && values.has(at + 2)))
      assigned.add(token.value.toLowerCase());
  });
  return assigned;
}
