import { sqlError } from '../../../core/errors.js';
import type { Expression, Select, SelectExpression } from '../syntax/tree.js';
import { contains } from '../syntax/tree-walk.js';
import { unsupported } from '../unsupported.js';
import { isAggregateCall } from './aggregate.js';
import { compileExpression } from './expression.js';
import { groupKeySql } from './keys.js';
import { itemNamed, numberedPosition } from './rows.js';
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
  /** The keys that are plain columns, each under its name in the select list if it is selected. */
  readonly columns: readonly NamedValue[];
  /** Under WITH ROLLUP: a column or an item of the select list that is a key, which is NULL in the rows of totals. */
  rolledUpColumn(column: Value): Value | undefined;
  rolledUpItem(item: SelectItem): Value | undefined;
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
  const columnOf = (item: SelectItem): string | undefined =>
    'value' in item || item.expression.kind === 'column' ? compileItem(item).sql : undefined;
  const selected = (name: string): Value | undefined => {
    const item = itemNamed(items, name, 'GROUP BY', columnOf);
    return item && compileItem(item);
  };
  /** The item of the select list that a key stands for. A column of the tables wins over an alias of its name. */
  const itemOf = (expression: Expression): SelectItem | undefined => {
    if (expression.kind !== 'column') return items[numberedPosition(expression, items.length, 'GROUP BY') ?? -1];
    const { path } = expression;
    const named = path.length === 1 ? itemNamed(items, path[0]!, 'GROUP BY', columnOf) : undefined;
    const [column, another] = candidates(rows, path);
    if (!column || another) return named;
    return [...(named ? [named] : []), ...(path.length > 1 || !named ? items : [])].find(
      (item) => columnOf(item) === column.value.sql,
    );
  };
  const groups = groupBy.map(({ expression, isDescending }) => {
    const item = itemOf(expression);
    const value = item ? compileItem(item) : compileExpression(expression, { ...rows, clause: 'GROUP BY', selected });
    const isColumn = item ? columnOf(item) !== undefined : expression.kind === 'column';
    const name = item?.name ?? (expression.kind === 'column' ? expression.path.at(-1)! : '');
    if (isVolatile(value.sql)) throw unsupported('GROUP BY a random value', 'select it in a derived table');
    // DuckDB would take a bare number for a position.
    const key = value.constant ? `coalesce(${value.sql})` : groupKeySql(value);
    return { item, name, isColumn, value, isDescending, key };
  });
  const keys = groups.map(({ key }) => key);
  const columns = groups.filter(({ isColumn }) => isColumn);
  if (!hasRollup) {
    return {
      columns,
      sql: keys.length > 0 ? ` GROUP BY ${keys.join(', ')}` : '',
      grouping: { keys: new Set(keys) },
      order: groups.map(({ key, isDescending }) => ({ sql: key, isDescending })),
      rolledUpColumn: () => undefined,
      rolledUpItem: () => undefined,
    };
  }
  // The servers differ on which of the two mentions is NULL in a row of totals.
  if (new Set(keys).size < keys.length) throw unsupported('WITH ROLLUP with a repeated key', 'name each key once');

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
    columns,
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
    rolledUpItem(item) {
      const group = groups.find((candidate) => candidate.item === item);
      return group && rolledUpColumn(group.value);
    },
  };
}
