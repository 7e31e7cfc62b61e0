import { sqlError } from '../../../core/errors.js';
import { sameName } from '../schema/definitions.js';
import type { Expression, Select, SelectExpression } from '../syntax/tree.js';
import { contains } from '../syntax/tree-walk.js';
import { unsupported } from '../unsupported.js';
import { isAggregateCall } from './aggregate.js';
import { compileExpression } from './expression.js';
import { groupKeySql } from './keys.js';
import { selectedPosition } from './rows.js';
import { candidates, type Grouping, type Scope } from './scope.js';
import { isVolatile } from './sql-text.js';
import { type NamedValue, relocated, type Value } from './value.js';

/** An item of the select list, or a column that a `*` stands for. */
export type SelectItem = SelectExpression | NamedValue;

export interface CompiledGrouping {
  /** The GROUP BY clause, or nothing. */
  readonly sql: string;
  readonly grouping: Grouping;
  /** The order of the groups where the query names none. */
  readonly order: readonly { readonly sql: string; readonly isDescending: boolean }[];
  rolledUpColumn(column: Value): Value | undefined;
}

export function compileGrouping(
  { groupBy, hasRollup }: Select,
  items: readonly SelectItem[],
  rows: Scope,
): CompiledGrouping {
  const compileItem = (item: SelectItem): Value => {
    if ('value' in item) return item.value;
    if (contains([item.expression], isAggregateCall)) throw sqlError('cannotGroupOn', `Can't group on '${item.name}'`);
    return compileExpression(item.expression, rows);
  };
  const selected = (name: string): Value | undefined => {
    const item = items.find((candidate) => sameName(candidate.name, name));
    return item && compileItem(item);
  };
  const groups = groupBy.map(({ expression, isDescending }) => {
    const position = expression.kind === 'literal' ? selectedPosition(expression, items, 'GROUP BY') : undefined;
    const value =
      position === undefined
        ? compileExpression(expression, { ...rows, clause: 'GROUP BY', selected })
        : compileItem(items[position]!);
    if (isVolatile(value.sql)) throw unsupported('GROUP BY a random value', 'select it in a derived table');
    // DuckDB would take a bare number for a position.
    return { value, isDescending, key: value.constant ? `coalesce(${value.sql})` : groupKeySql(value) };
  });
  const keys = groups.map(({ key }) => key);
  if (!hasRollup) {
    return {
      sql: keys.length > 0 ? ` GROUP BY ${keys.join(', ')}` : '',
      grouping: { keys: new Set(keys) },
      order: groups.map(({ key, isDescending }) => ({ sql: key, isDescending })),
      rolledUpColumn: () => undefined,
    };
  }

  const rolledUpColumn = (value: Value): Value | undefined => {
    const group = groups.find((candidate) => candidate.value.sql === value.sql);
    if (!group) return undefined;
    return {
      ...relocated(value, `(CASE WHEN grouping(${group.key}) = 0 THEN first(${value.sql}) END)`),
      nullable: true,
    };
  };
  const isPerRow = (expression: Expression): boolean =>
    expression.kind !== 'literal' &&
    !contains([expression], (part) =>
      part.kind === 'column'
        ? candidates(rows, part.path).length !== 1
        : isAggregateCall(part) || (part.kind === 'call' && !!part.over),
    );
  return {
    sql: ` GROUP BY ROLLUP (${keys.join(', ')})`,
    grouping: {
      keys: new Set(),
      rolledUp: (expression) =>
        isPerRow(expression) ? rolledUpColumn(compileExpression(expression, rows)) : undefined,
    },
    order: groups.flatMap(({ key, isDescending }) => [
      { sql: `grouping(${key})`, isDescending: false },
      { sql: key, isDescending },
    ]),
    rolledUpColumn,
  };
}
