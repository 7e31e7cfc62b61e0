import { sqlError } from '../../../core/errors.js';
import { assignedSql } from '../compile/assign.js';
import { compileExpression } from '../compile/expression.js';
import { candidates, type Relation, type Scope } from '../compile/scope.js';
import { isVolatile } from '../compile/sql-text.js';
import { defaultOf } from '../compile/stored-sql.js';
import type { Statement } from '../statement.js';
import type { Parser } from '../syntax/parser.js';
import { readColumnPath } from '../syntax/read-primary.js';
import type { Expression } from '../syntax/tree.js';
import { unsupported } from '../unsupported.js';
import { withValues } from './update-rows.js';

export interface Assignment {
  readonly path: readonly string[];
  readonly value: Expression;
}

export interface CompiledAssignments {
  readonly target: Relation;
  readonly values: ReadonlyMap<number, string>;
  /** The column of `c = LAST_INSERT_ID(…)`, whose new value the session must remember. */
  readonly remembered: number | undefined;
}

export function readAssignments(parser: Parser): Assignment[] {
  return parser.list(() => {
    const path = readColumnPath(parser);
    parser.expectAny('=', ':=');
    return { path, value: parser.expression() };
  });
}

export function generatedError(column: string): Error {
  return sqlError('generatedValue', `The value specified for generated column '${column}' is not allowed`);
}

function findColumn(scope: Scope, path: readonly string[]): [Relation, number] {
  const [found, another] = candidates(scope, path);
  if (!found) throw sqlError('unknownColumn', `Unknown column '${path.join('.')}' in 'SET'`);
  if (another) throw sqlError('ambiguousColumn', `Column '${path.join('.')}' in SET is ambiguous`);
  const positionIn = ({ columns }: Relation): number => columns.findIndex(({ value }) => value.sql === found.value.sql);
  const relation = scope.relations.find((candidate) => positionIn(candidate) >= 0)!;
  if (!relation.stored)
    throw sqlError('notUpdatable', `The target table ${relation.alias} of the UPDATE is not updatable`);
  return [relation, positionIn(relation)];
}

/** As in MySQL, each assignment sees the values of those before it. */
export function compileAssignments(assignments: readonly Assignment[], base: Scope): CompiledAssignments {
  const [target] = findColumn(base, assignments[0]!.path);
  const values = new Map<number, string>();
  let remembered: number | undefined;
  for (const { path, value } of assignments) {
    const [relation, index] = findColumn(base, path);
    if (relation !== target) throw unsupported('an UPDATE that changes several tables', 'use one UPDATE for each');
    const column = target.stored!.table.columns[index]!;
    if (column.generated && value.kind !== 'default') throw generatedError(column.name);
    const updated = withValues(target, values);
    const replacements = new Map(target.columns.map(({ value }, position) => [value.sql, updated.columns[position]!]));
    const scope: Scope = {
      ...base,
      clause: 'SET',
      relations: base.relations.map((item) => (item === target ? updated : item)),
      columns: base.columns.map((item) => replacements.get(item.value.sql) ?? item),
    };
    const remembers = value.kind === 'call' && value.name === 'LAST_INSERT_ID' && value.args.length === 1;
    if (remembers) remembered = index;
    const compiled =
      value.kind === 'default'
        ? defaultOf(column, scope)
        : compileExpression(remembers ? value.args[0]! : value, scope);
    if ([...values.values()].some((sql) => isVolatile(sql) && compiled.sql.includes(sql))) {
      throw unsupported('a use of a column that the same UPDATE sets to a random value', 'use two statements');
    }
    values.set(index, assignedSql(compiled, column));
  }
  return { target, values, remembered };
}

/** Of an integer column of rows that are about to be written. */
export async function lastValue(statement: Statement, rows: string, column: number): Promise<bigint> {
  const [value] = (
    await statement.rows(`SELECT CAST(CAST(c${column} AS HUGEINT) AS VARCHAR) FROM ${rows} ORDER BY n DESC LIMIT 1`)
  ).flat();
  return BigInt.asUintN(64, BigInt(String(value ?? 0)));
}

/** For `Update.inspect`. */
export function rememberingId(
  statement: Statement,
  { remembered }: CompiledAssignments,
): (rows: string) => Promise<void> {
  return async (rows) => {
    if (remembered === undefined) return;
    statement.reportedId = await lastValue(statement, rows, remembered);
    statement.session.lastInsertId = statement.reportedId;
  };
}
