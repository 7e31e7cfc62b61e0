import { isError, notSupported } from '../../../core/errors.js';
import { readAll } from '../../../core/result.js';
import { tokenize } from '../../../core/sql/lexer.js';
import { AGGREGATE_NAMES } from '../../../planner/syntax/server-functions.js';
import { findAll, type Node, textOf } from '../syntax/node.js';
import { outputsOf, type TableBlock } from './block.js';
import { type Planner, type Scope, withTables } from './planner.js';

/**
 * In `SELECT (SELECT SUM(t.n)) FROM t` the sum belongs to the outer query, and would make one row of any step that
 * reads it. Only the database can tell whose columns it has: such a query gives a row even if it finds none.
 */
export async function refuseOuterAggregates({ execution }: Planner, scope: Scope, block: TableBlock): Promise<void> {
  const { session } = execution;
  // The embedded database refuses them itself.
  if (session.flavor === 'embedded' || block.source.from === '') return;
  for (const subquery of findAll(outputsOf(block), ({ kind }) => kind === 'subquery' || kind === 'set')) {
    if (!hasAggregate(subquery)) continue;
    const select = `SELECT ${subquery.kind === 'set' ? 'EXISTS ' : ''}${textOf(subquery)}`;
    const isCorrelated = await execution.describe(withTables(scope, select)).then(
      () => false,
      (error: unknown) => isError(error, 'unknownColumn'),
    );
    if (!isCorrelated) continue;
    const rows = await readAll(
      await session.query(withTables(scope, `${select} ${block.source.from} WHERE 0 LIMIT 1`)),
    );
    if (rows.length > 0) {
      throw notSupported("a subquery that aggregates an outer query's columns beside calls", 'use a derived table');
    }
  }
}

function hasAggregate(subquery: Node): boolean {
  return tokenize(textOf(subquery)).tokens.some(({ keyword }) => AGGREGATE_NAMES.has(keyword));
}
