import { sqlError } from '../../../core/errors.js';
import type { Call, Expression, Quantified, Query } from '../syntax/tree.js';
import { unsupported } from '../unsupported.js';
import { NULL } from '../values/constant.js';
import { compileAggregate, isAggregate } from './aggregate.js';
import { compileCast } from './cast.js';
import { comparable, compareRows, isAmong } from './comparison.js';
import { findFunction } from './functions/index.js';
import type { CompiledQuery } from './rows.js';
import { columnsNamed, innerScope, resolveColumn, type Scope } from './scope.js';
import { compileSeededRandom } from './seeded-random.js';
import { compileDefault } from './stored-sql.js';
import { Coercibility, constantValue, relocated, truthValue, type Value } from './value.js';
import { compileWindowCall } from './window.js';

/** DuckDB's time to plan doubles with each level, and planning cannot be interrupted. */
const MAX_SUBQUERY_DEPTH = 16;
const COMPARISONS = new Set(['=', '<=>', '<>', '<', '<=', '>', '>=']);

export function compileExpression(expression: Expression, scope: Scope): Value {
  return scope.statement.nested(() => scope.grouping?.rolledUp?.(expression) ?? compileNode(expression, scope));
}

function compileNode(expression: Expression, scope: Scope): Value {
  const { statement } = scope;
  const { variables } = statement.session;
  switch (expression.kind) {
    case 'literal':
      return { ...constantValue(expression.constant), collation: variables.collation };
    case 'column':
      return resolveColumn(scope, expression.path);
    case 'variable':
      return {
        ...constantValue(statement.readVariable(expression.name)),
        nullable: true,
        coercibility: Coercibility.column,
      };
    case 'systemVariable':
      return {
        ...constantValue(statement.systemVariable(expression.name, expression.isGlobal)),
        nullable: true,
      };
    case 'cast':
      return compileCast(compileExpression(expression.operand, scope), expression.type, expression.isSized);
    case 'exists':
      return truthValue(`EXISTS (${compileSubquery(expression.query, scope).sql})`, false);
    case 'quantified':
      return compileQuantified(expression, scope);
    case 'call':
      return compileCall(expression, scope);
    case 'row':
    case 'subquery':
      return compileRow(expression, scope, 1)[0]!;
    case 'assignment':
      throw unsupported('an assignment with := inside an expression', 'use SET, SELECT … INTO or a window function');
    case 'default':
      throw sqlError('syntax', 'You have an error in your SQL syntax: DEFAULT can only be the whole value of a column');
  }
}

function compileSubquery(query: Query, scope: Scope): CompiledQuery {
  let depth = 0;
  for (let outer: Scope | undefined = scope; outer; outer = outer.outer) depth++;
  if (depth > MAX_SUBQUERY_DEPTH)
    throw sqlError('tooDeep', `Subqueries are nested more than ${MAX_SUBQUERY_DEPTH} levels deep`);
  return scope.compile.query(query, innerScope(scope, scope));
}

function ofWidth<T>(items: readonly T[], width: number | undefined): readonly T[] {
  if (width === undefined || items.length === width) return items;
  throw sqlError('operandColumns', `Operand should contain ${width} column(s)`);
}

/** The values of `(a, b)` or of a subquery's one row. Any other expression is a row of one. */
function compileRow(expression: Expression, scope: Scope, width?: number): readonly Value[] {
  if (expression.kind === 'row') return ofWidth(expression.items, width).map((item) => compileExpression(item, scope));
  if (expression.kind !== 'subquery') return ofWidth([compileExpression(expression, scope)], width);
  const { sql, columns } = compileSubquery(expression.query, scope);
  return ofWidth(columns, width).map(({ value }) => ({
    ...relocated(value, columns.length === 1 ? `(${sql})` : `(SELECT ${value.sql} FROM (${sql}))`),
    nullable: true,
    origin: undefined,
  }));
}

function compileQuantified({ operator, isAll, left, query }: Quantified, scope: Scope): Value {
  const operands = compileRow(left, scope);
  const { sql, columns } = compileSubquery(query, scope);
  const alias = scope.statement.nextAlias();
  const items = ofWidth(columns, operands.length).map(({ value }) => relocated(value, `${alias}.${value.sql}`));
  const from = `FROM (${sql}) AS ${alias}`;
  if (operands.length === 1) {
    const [operand, item] = comparable(operands[0]!, items[0]!, operator !== '=' && operator !== '<>');
    return truthValue(`${operand} ${operator} ${isAll ? 'ALL' : 'ANY'} (SELECT ${item} ${from})`, true);
  }
  if (operator !== (isAll ? '<>' : '=')) throw sqlError('operandColumns', 'Operand should contain 1 column(s)');
  const match = compareRows('=', operands, items);
  const exists = (test: string): string => `EXISTS (SELECT 1 ${from} WHERE ${match.condition}${test})`;
  const found = match.nullable
    ? `CASE WHEN ${exists('')} THEN true WHEN NOT ${exists(' IS NULL')} THEN false END`
    : exists('');
  return truthValue(isAll ? `NOT ${found}` : found, true);
}

function compileCall(call: Call, scope: Scope): Value {
  const { name, args } = call;
  if (call.over) return compileWindowCall(call, call.over, scope);
  if (isAggregate(name)) return compileAggregate(call, scope);
  if (COMPARISONS.has(name) || name === 'IN') {
    const left = compileRow(args[0]!, scope);
    const rows = args.slice(1).map((arg) => compileRow(arg, scope, left.length));
    if (name !== 'IN') return compareRows(name, left, rows[0]!);
    if (left.length === 1) return isAmong(left[0]!, rows.flat());
    return truthValue(rows.map((row) => compareRows('=', left, row).condition).join(' OR '), true);
  }
  const column = args.length === 1 && args[0]!.kind === 'column' ? args[0]!.path : undefined;
  if (column && (name === 'VALUES' || name === 'VALUE')) {
    resolveColumn(scope, column);
    return columnsNamed(scope.inserted ?? [], column.at(-1)!)[0]?.value ?? constantValue(NULL);
  }
  if (column && name === 'DEFAULT') return compileDefault(resolveColumn(scope, column), scope);
  if (name === 'RAND' && args.length === 1) return compileSeededRandom(compileExpression(args[0]!, scope), scope);
  const definition = findFunction(call, scope.database);
  return definition.compile(
    args.map((arg) => compileExpression(arg, scope)),
    scope.statement,
  );
}
