import { notSupported } from '../../../core/errors.js';
import type { OkResult } from '../../../core/result.js';
import type { Rows } from '../executor/rows.js';
import { clauseOf, contains, type Node, textOf } from '../syntax/node.js';
import type { Statement } from '../syntax/read-statement.js';
import { computedParts, typedLiteral, withLiterals } from './computed-parts.js';
import { queryRows, querySql } from './lower-query.js';
import { INNER_SCOPE, type Planner } from './planner.js';
import { runChange } from './run-change.js';
import { evaluateCalls } from './run-procedures.js';
import { refuseLossyReads } from './strict-mode.js';

/** Each call has a sandbox of its own, so those of a long VALUES list are made a few at a time. */
const PARTS_PER_SELECT = 32;

export function runStatement(planner: Planner, statement: Statement): Promise<OkResult | Rows> {
  switch (statement.kind) {
    case 'query':
      return runQuery(planner, statement.query);
    case 'fill':
      return runFill(planner, statement.node, statement.overwrites);
    case 'values':
      return runValues(planner, statement.node, statement.isWrite);
    case 'change':
      return runChange(planner, statement);
  }
}

async function runQuery(planner: Planner, query: Node): Promise<OkResult | Rows> {
  const into = [query, ...query.children].map((node) => clauseOf(node, 'INTO')).find((clause) => clause !== undefined);
  if (!into) return queryRows(planner, { ...INNER_SCOPE, isAnswer: true, needsCollations: false }, query);
  return planner.execution.write(
    `${await querySql(planner, { ...INNER_SCOPE, isStored: true }, query)} ${textOf(into)}`,
  );
}

/** The write itself is one statement over staged rows, and so is all or nothing. */
async function runFill(planner: Planner, node: Node, overwrites: boolean): Promise<OkResult | Rows> {
  const { execution } = planner;
  const query = node.children[0]!;
  const fill = async (lock?: string): Promise<OkResult | Rows> => {
    const sql = await querySql(planner, { ...INNER_SCOPE, lock, isStored: !/^CREATE/i.test(node.gaps[0]!) }, query);
    await refuseLossyReads(execution, node.gaps[0]!);
    const result = await execution.write(withLiterals(node, new Map([[query, sql]])));
    return 'kind' in result ? result : { ...result, batches: await execution.keep(result) };
  };
  if (!overwrites || execution.isDryRun) return fill();
  // Rows that are read in order to be written back must not change in between.
  return execution.atomically(() => fill(execution.session.flavor === 'embedded' ? undefined : 'LOCK IN SHARE MODE'));
}

async function runValues(planner: Planner, node: Node, isWrite: boolean): Promise<OkResult | Rows> {
  const { session } = planner.execution;
  const parts = computedParts(session, node.children, (part) => part.hasCalls);
  if (isWrite && parts.some((part) => contains(part, ({ kind }) => kind === 'column'))) {
    throw notSupported('a call that reads a column of the row being inserted', "repeat the column's value in the call");
  }
  // SET reads all of its values before it assigns one. Elsewhere an assignment is seen by what follows it.
  if (!/^SET/i.test(node.gaps[0]!) && parts.some((part) => contains(part, ({ isAssigned }) => isAssigned === true))) {
    throw notSupported('a call that reads a variable which the same statement assigns', 'use SET first');
  }
  const literals = new Map<Node, string>();
  for (let start = 0; start < parts.length; start += PARTS_PER_SELECT) {
    const chunk = parts.slice(start, start + PARTS_PER_SELECT);
    const { columns, row } = await evaluateCalls(planner, chunk.map(textOf));
    chunk.forEach((part, i) => {
      literals.set(part, row.rows > 0 ? typedLiteral(session, row.vectors[i]!, 0, columns[i]!.type) : '?');
    });
  }
  if (isWrite) await refuseLossyReads(planner.execution, node.gaps[0]!);
  return planner.execution.write(withLiterals(node, literals));
}
