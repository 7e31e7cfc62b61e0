import type { Session } from '../../../core/backend.js';
import type { Batch } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import { notSupported } from '../../../core/errors.js';
import { type OkResult, okResult } from '../../../core/result.js';
import { cellLiteral } from '../../../core/sql/cell-literal.js';
import { quoteName } from '../../../core/sql/quote.js';
import { contains, type Node, textOf } from '../syntax/node.js';
import type { Change } from '../syntax/read-statement.js';
import { computedParts, typedLiteral, withLiterals } from './computed-parts.js';
import { queryRows } from './lower-query.js';
import { INNER_SCOPE, type Planner } from './planner.js';
import { refuseUnsafeChange } from './safe-updates.js';
import { refuseLossyReads } from './strict-mode.js';
import { carriesState, readsClock } from './traits.js';

/** Each row of a statement is tested against the keys before it, so statements stay short. */
const ROWS_PER_STATEMENT = 128;
const STATEMENT_LENGTH = 512 << 10;

/** A row to change, as SQL literals. */
interface Target {
  readonly key: readonly string[];
  readonly parts: readonly string[];
}

/** Locks and reads the rows with the results of the calls, then changes them by key, all in one transaction. */
export async function runChange(planner: Planner, change: Change): Promise<OkResult> {
  const { execution } = planner;
  const { verb, assignments } = change;
  const { primaryKey, isTransactional } = await execution.session.tableFacts(change.table);
  const wayRound = 'put the results in a temporary table, and join that';
  if (primaryKey.length === 0)
    throw notSupported(`calls in ${verb} on a view or a table without a primary key`, wayRound);
  if (!isTransactional) throw notSupported(`calls in ${verb} on a table without transactions`, wayRound);
  await refuseUnsafeChange(execution, change);
  const parts = partsToRead(execution.session, change);
  const isKey = (name: string): boolean => primaryKey.some((key) => key.toLowerCase() === name.toLowerCase());
  // A changed key no longer finds its row, and an order that needs calls cannot be repeated in the statement.
  const isRowByRow = assignments.some(({ column }) => isKey(column.name)) || change.order?.hasCalls === true;
  const keyNames = primaryKey.map(quoteName);
  const clauses = [change.where, change.order, change.limit].flatMap((clause) => (clause ? [textOf(clause)] : []));
  const select = `SELECT ${[...keyNames, ...parts.map(textOf)].join(', ')} FROM ${change.from} ${clauses.join(' ')}`;
  const statementFor = (targets: readonly Target[]): string => changeSql(change, keyNames, parts, targets);

  const work = async (): Promise<OkResult> => {
    const rows = await queryRows(planner, INNER_SCOPE, planner.parse(`${select} FOR UPDATE`));
    const batches = await execution.keep(rows);
    await refuseLossyReads(execution, change.head);
    const unknownRow = { key: keyNames.map(() => '?'), parts: parts.map(() => '?') };
    execution.record('database', 'write', () => statementFor([unknownRow]));
    let matched = 0;
    let affectedRows = 0;
    let changed = 0;
    for (const targets of inChunks(
      targetsOf(execution.session, batches, rows.columns, keyNames.length),
      isRowByRow ? 1 : ROWS_PER_STATEMENT,
    )) {
      const result = await execution.write(statementFor(targets));
      if (!('kind' in result)) continue;
      matched += targets.length;
      affectedRows += result.affectedRows;
      changed += Number(/Changed: (\d+)/.exec(result.info)?.[1] ?? result.affectedRows);
    }
    const info = `Rows matched: ${matched}  Changed: ${changed}  Warnings: ${execution.warnings.length}`;
    return okResult({ affectedRows, info: verb === 'UPDATE' ? info : '' });
  };
  return execution.isDryRun ? work() : execution.atomically(work);
}

/** What must be computed before the first row changes: calls, and what would differ between our statements. */
function partsToRead(session: Session, { assignments }: Change): Node[] {
  const mustCompute = (node: Node): boolean =>
    node.hasCalls ||
    contains(node, (part) => readsClock(part) || carriesState(part) || part.kind === 'subquery' || part.kind === 'set');
  return assignments.flatMap(({ value }, index) => {
    const parts = computedParts(session, [value], mustCompute);
    const changed = assignments.slice(0, index).map(({ column }) => column.name.toLowerCase());
    const readsChanged = (node: Node): boolean =>
      node.kind === 'column'
        ? changed.includes(node.name.toLowerCase())
        : ['subquery', 'set'].includes(node.kind) &&
          textOf(node)
            .toLowerCase()
            .split(/[^\p{L}\d_$]+/u)
            .some((word) => changed.includes(word));
    if (parts.some((part) => contains(part, readsChanged))) {
      throw notSupported(
        'a call or subquery that reads a column which the same UPDATE has set',
        'put its assignment first, or use two statements',
      );
    }
    return parts;
  });
}

function* targetsOf(
  session: Session,
  batches: Iterable<Batch>,
  columns: readonly Column[],
  keyCount: number,
): Generator<Target> {
  for (const { rows, vectors } of batches) {
    for (let row = 0; row < rows; row++) {
      const literals = vectors.map((vector, i) =>
        i < keyCount
          ? cellLiteral(vector, row, columns[i]!.type)
          : typedLiteral(session, vector, row, columns[i]!.type),
      );
      yield { key: literals.slice(0, keyCount), parts: literals.slice(keyCount) };
    }
  }
}

function* inChunks(targets: Iterable<Target>, maxRows: number): Generator<Target[]> {
  let chunk: Target[] = [];
  let length = 0;
  for (const target of targets) {
    chunk.push(target);
    length += target.parts.reduce((sum, part) => sum + part.length, 0);
    if (chunk.length < maxRows && length < STATEMENT_LENGTH) continue;
    yield chunk;
    chunk = [];
    length = 0;
  }
  if (chunk.length > 0) yield chunk;
}

function changeSql(
  change: Change,
  keyNames: readonly string[],
  parts: readonly Node[],
  targets: readonly Target[],
): string {
  const matches = ({ key }: Target): string => keyNames.map((name, index) => `${name} = ${key[index]}`).join(' AND ');
  const valueOfPart = (index: number): string => {
    const first = targets[0]!.parts[index]!;
    if (targets.every((target) => target.parts[index] === first)) return first;
    return `CASE ${targets.map((target) => `WHEN ${matches(target)} THEN ${target.parts[index]}`).join(' ')} END`;
  };
  const literals = new Map(parts.map((part, index) => [part, valueOfPart(index)]));
  const assignments = change.assignments.map(
    ({ column, value }) => `${textOf(column)} = ${withLiterals(value, literals)}`,
  );
  const where =
    keyNames.length === 1
      ? `${keyNames[0]} IN (${targets.map(({ key }) => key[0]).join(', ')})`
      : targets.map((target) => `(${matches(target)})`).join(' OR ');
  const order = change.order && targets.length > 1 ? ` ${textOf(change.order)}` : '';
  return `${change.head}${assignments.length > 0 ? ` SET ${assignments.join(', ')}` : ''} WHERE ${where}${order}`;
}
