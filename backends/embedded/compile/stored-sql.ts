import { sqlError } from '../../../core/errors.js';
import { type ColumnDefinition, columnIndex, type StoredSql } from '../schema/definitions.js';
import { Parser } from '../syntax/parser.js';
import { NULL, textConstant } from '../values/constant.js';
import { assignedSql } from './assign.js';
import { detachedScope, type Scope } from './scope.js';
import { constantValue, relocated, type Value } from './value.js';

export function compileStored(sql: StoredSql, scope: Scope): Value {
  return scope.compile.expression(new Parser(sql).expression(), scope);
}

/** What a column is given when an INSERT leaves it out. */
export function defaultOf(column: ColumnDefinition, scope: Scope): Value {
  if (column.default) return compileStored(column.default, detachedScope(scope));
  if (column.nullable || column.autoIncrement || column.generated) return constantValue(NULL);
  if (column.type.name === 'ENUM') return constantValue(textConstant(column.type.members?.[0] ?? ''));
  throw sqlError('noDefault', `Field '${column.name}' doesn't have a default value`);
}

/** DEFAULT(column). */
export function compileDefault(value: Value, scope: Scope): Value {
  const { origin } = value;
  const table = scope.relations.find(({ alias }) => alias === origin?.tableAlias)?.stored?.table;
  const column = table?.columns[columnIndex(table, origin?.name ?? '')];
  if (!column) throw sqlError('noDefault', `Field '${origin?.name}' doesn't have a default value`);
  return { ...relocated(value, assignedSql(defaultOf(column, scope), column)), origin: undefined };
}
