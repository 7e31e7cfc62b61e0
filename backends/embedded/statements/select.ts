import type { Batch } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import { sqlError, toSqlError } from '../../../core/errors.js';
import { okResult, type Result, type RowsResult } from '../../../core/result.js';
import { familyOf } from '../../../core/sql-type.js';
import { emptyScope } from '../compile/empty-scope.js';
import { compileQuery } from '../compile/query.js';
import { type CompiledQuery, limited, type Rows, settledRows } from '../compile/rows.js';
import { collationOf } from '../compile/value.js';
import { interruptedError } from '../duckdb/engine-connection.js';
import type { Statement } from '../statement.js';
import type { Parser } from '../syntax/parser.js';
import type { Query } from '../syntax/tree.js';
import { unsupported } from '../unsupported.js';
import { constantAt } from '../values/constant.js';
import { typesOf } from '../writes/scratch.js';
import { setUserVariable } from './set.js';

export function columnsOf({ columns }: Rows): Column[] {
  return columns.map(({ name, value }) => {
    const { type, nullable, origin } = value;
    return { name, type, nullable, origin, collation: familyOf(type) === 'text' ? collationOf(value) : undefined };
  });
}

export function selectLimit({ session }: Statement): number | undefined {
  const limit = Number(session.variables.get('sql_select_limit'));
  return Number.isSafeInteger(limit) ? limit : undefined;
}

export function describeSelect(parser: Parser, statement: Statement): Column[] {
  const query = parser.query();
  parser.expectEnd();
  return columnsOf(compileQuery(withoutAssignments(query).query, emptyScope(statement)));
}

export async function runSelect(parser: Parser, statement: Statement): Promise<Result> {
  const { query: tree, assigned } = withoutAssignments(parser.query());
  parser.expectEnd();
  const { session } = statement;
  if (parser.locksRows) await session.transaction.lockRows();
  let query = compileQuery(tree, emptyScope(statement));
  if (
    [...assigned.values()].some((name) => statement.variablesRead.has(name)) &&
    (statement.readsTables || !query.isShort || assigned.size < query.columns.length || assigned.size > 1)
  ) {
    throw unsupported('reading a variable in the SELECT that assigns to it', 'use SET or a window function');
  }
  if (parser.into) return selectInto(query, parser.into, statement);
  const limit = tree.limit ? undefined : selectLimit(statement);
  if (limit !== undefined) query = limited(query, { count: BigInt(limit), offset: 0n });
  let total: number | undefined;
  if (parser.countsFoundRows) {
    const { sql } = compileQuery({ ...tree, limit: undefined }, emptyScope(statement));
    total = Number((await statement.rows(`SELECT count(*) FROM (${sql})`))[0]);
  }
  return resultOf(query, statement, (count, last) => {
    session.foundRows = total ?? count;
    for (const [index, name] of last ? assigned : []) {
      setUserVariable(
        session,
        name,
        constantAt(last!.vectors[index]!, last!.rows - 1, query.columns[index]!.value.type),
      );
    }
  });
}

/** `SELECT @v := x` selects x, and leaves the last row's value in the variable. */
function withoutAssignments(query: Query): { query: Query; assigned: ReadonlyMap<number, string> } {
  const assigned = new Map<number, string>();
  const { body } = query;
  if (body.kind !== 'select' || body.items.some(({ kind }) => kind === 'star')) return { query, assigned };
  const items = body.items.map((item, index) => {
    if (item.kind !== 'expression' || item.expression.kind !== 'assignment') return item;
    assigned.set(index, item.expression.name);
    return { ...item, expression: item.expression.value };
  });
  return { query: { ...query, body: { ...body, items } }, assigned };
}

async function selectInto(query: CompiledQuery, variables: readonly string[], statement: Statement): Promise<Result> {
  if (variables.length !== query.columns.length) {
    throw sqlError('unionColumnCount', 'The used SELECT statements have a different number of columns');
  }
  const { sql, columns } = settledRows(limited(query, { count: 2n, offset: 0n }));
  const [row, another] = await statement.constants(
    sql,
    columns.map(({ value }) => value),
  );
  if (another) throw sqlError('tooManyRows', 'Result consisted of more than one row');
  if (!row) statement.warn('Warning', 'noData', 'No data - zero rows fetched, selected, or processed');
  for (const [index, value] of (row ?? []).entries()) setUserVariable(statement.session, variables[index]!, value);
  return okResult({ affectedRows: row ? 1 : 0 });
}

/** Starts a query. `onEnd` gets the number of rows and the last batch, if the result is read to its end. */
export async function resultOf(
  query: CompiledQuery,
  statement: Statement,
  onEnd?: (count: number, last: Batch | undefined) => void,
): Promise<RowsResult> {
  const { session } = statement;
  const { connection, transaction } = session;
  const columns = columnsOf(query);
  const sql = statement.finish(settledRows(query).sql);
  await statement.start();
  const stream = query.isShort
    ? undefined
    : await connection.stream(sql, typesOf(columns), () => transaction.recover());
  const source = stream ?? (await connection.batches(sql, typesOf(columns)));
  let isOpen = stream !== undefined;
  const close = async (): Promise<void> => {
    if (!isOpen) return;
    isOpen = false;
    await stream?.return();
    await transaction.recover();
  };
  async function* batches(): AsyncGenerator<Batch> {
    let count = 0;
    let last: Batch | undefined;
    try {
      for await (last of source) {
        count += last.rows;
        yield last;
      }
      // A stream that was closed under its reader must not look whole.
      if (stream && !isOpen) throw interruptedError();
    } catch (error) {
      session.noteError(toSqlError(error));
      await close();
      throw error;
    }
    isOpen = false;
    onEnd?.(count, last);
  }
  return { kind: 'rows', columns, batches: batches(), warningCount: statement.warningCount, close };
}
