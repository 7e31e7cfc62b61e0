import { MAX_COLUMNS } from '../../../core/column.js';
import { sqlError } from '../../../core/errors.js';
import type { Limit, Ordering, Select } from '../syntax/tree.js';
import { contains } from '../syntax/tree-walk.js';
import { isAggregateCall } from './aggregate.js';
import { compileExpression } from './expression.js';
import { compileFilter } from './filter.js';
import { compileGrouping, type SelectItem } from './grouping.js';
import { sortKeySql } from './keys.js';
import { settled } from './number-type.js';
import {
  type CompiledQuery,
  distinctSql,
  itemNamed,
  limited,
  outputsOf,
  plainColumn,
  selectedPosition,
} from './rows.js';
import { perGroup, relationsNamed, type Scope } from './scope.js';
import { compileSource, inKeyOrder } from './source.js';
import { hasCallback, isVolatile, selectList } from './sql-text.js';
import { asCondition } from './to-number.js';
import type { NamedValue, Value } from './value.js';

interface SortKey {
  readonly sql: string;
  /** The same key over the query's own columns, if it is one of them. */
  readonly output?: string;
  readonly isDescending: boolean;
}

export function compileSelect(
  select: Select,
  orderBy: readonly Ordering[],
  limit: Limit | undefined,
  base: Scope,
): CompiledQuery {
  const source = select.from && compileSource(select.from, base);
  const rows: Scope = { ...base, relations: source?.relations ?? [], columns: source?.columns ?? [] };
  const items = expandStars(select, rows);
  const filters = select.where ? [compileFilter(select.where, { ...rows, clause: 'WHERE' })] : [];
  const written = select.items.flatMap((item) => (item.kind === 'expression' ? [item.expression] : []));
  const windowParts = [...select.windows.values()].flatMap((window) => [
    ...window.partitionBy,
    ...window.orderBy.map((item) => item.expression),
  ]);
  const above = [
    ...written,
    ...windowParts,
    ...orderBy.map((item) => item.expression),
    ...(select.having ? [select.having] : []),
  ];
  const isGrouped = select.groupBy.length > 0 || contains(above, isAggregateCall);
  const groups = isGrouped ? compileGrouping(select, items, rows) : undefined;
  const grouped: Scope = { ...rows, grouping: groups?.grouping };
  const compileItem = (item: SelectItem, within: Scope): Value =>
    'value' in item
      ? (groups?.rolledUpColumn(item.value) ?? perGroup(within, item.value))
      : (groups?.rolledUpItem(item) ?? compileExpression(item.expression, within));
  const selectedInWindows = (name: string): Value | undefined => {
    const columnOf = (item: SelectItem): string | undefined =>
      'value' in item || item.expression.kind === 'column' ? compileItem(item, grouped).sql : undefined;
    const item = itemNamed(items, name, 'ORDER BY', columnOf);
    const hasWindow =
      item && 'expression' in item && contains([item.expression], (part) => part.kind === 'call' && !!part.over);
    return item && !hasWindow ? compileItem(item, grouped) : undefined;
  };
  const scope: Scope = { ...grouped, windows: select.windows, selectedInWindows };
  const columns = items.map((item): NamedValue => {
    const value = compileItem(item, scope);
    const isColumn = 'value' in item || item.expression.kind === 'column';
    return {
      name: item.name,
      value: { ...(select.isDistinct ? settled(value) : value), origin: isColumn ? value.origin : undefined },
    };
  });
  const selected = (name: string, clause: string): Value | undefined =>
    itemNamed(columns, name, clause, plainColumn)?.value;

  const groupFilters = select.hasRollup ? ['count(*) > 0'] : [];
  if (select.having) {
    // A column that is grouped by wins over an item of the select list with its name.
    const groupedOrSelected = (name: string): Value | undefined => {
      const item = selected(name, 'HAVING');
      const key = groups && itemNamed(groups.columns, name, 'HAVING', ({ value }) => value.sql)?.value;
      return key ? (groups.rolledUpColumn(key) ?? perGroup(scope, key)) : item;
    };
    const having = compileExpression(select.having, {
      ...scope,
      clause: 'HAVING',
      windows: undefined,
      selected: groupedOrSelected,
      prefersSelected: true,
    });
    (isGrouped ? groupFilters : filters).push(asCondition(having));
  }

  const outputs = outputsOf(columns);
  const hidden: string[] = [];
  const hide = (sql: string): string => `o${hidden.push(sql) - 1}`;
  const sortKeys = orderBy.flatMap(({ expression, isDescending }): SortKey[] => {
    const position = selectedPosition(expression, columns);
    if (position !== undefined) {
      return [
        { sql: sortKeySql(columns[position]!.value), output: sortKeySql(outputs[position]!.value), isDescending },
      ];
    }
    const value = compileExpression(expression, {
      ...scope,
      clause: 'ORDER BY',
      selected: (name) => selected(name, 'ORDER BY'),
    });
    return value.constant ? [] : [{ sql: sortKeySql(value), isDescending }];
  });
  if (orderBy.length === 0) sortKeys.push(...(groups?.order ?? []));
  const early = select.isDistinct ? undefined : earlyLimit(columns, sortKeys, limit);
  const orderings = early
    ? [hide(early.rank)]
    : sortKeys.map(({ sql, output, isDescending }) => (output ?? hide(sql)) + (isDescending ? ' DESC' : ''));

  const clause = (words: string, parts: readonly string[], separator: string): string =>
    parts.length > 0 ? ` ${words} ${parts.join(separator)}` : '';
  // The count keeps the query an aggregate even if its own aggregates were folded away.
  if (isGrouped && select.groupBy.length === 0) hide('count(*)');
  let sql = `SELECT ${selectList(columns.map(({ value }) => value.sql))}${hidden.length > 0 ? `, ${selectList(hidden, 'o')}` : ''}`;
  sql +=
    (source ? ` FROM ${isGrouped || orderings.length > 0 || base.outer ? source.sql : inKeyOrder(source, base)}` : '') +
    clause('WHERE', filters, ' AND ') +
    (groups?.sql ?? '') +
    clause('HAVING', groupFilters, ' AND ') +
    (early ? ` QUALIFY ${orderings[0]} ${early.range}` : '');
  if (hidden.length > 0 || orderings.length > 0) {
    sql = `SELECT ${outputs.map(({ value }) => value.sql).join(', ')} FROM (${sql})${clause('ORDER BY', orderings, ', ')}`;
  }
  const query: CompiledQuery = {
    sql: select.isDistinct ? distinctSql({ sql, columns: outputs }) : sql,
    columns: outputs,
    isShort: !source || (isGrouped && select.groupBy.length === 0),
    isMergeable: !isGrouped,
  };
  return limited(query, early && limit ? { ...limit, offset: 0n } : limit);
}

/**
 * `SELECT f(n) … ORDER BY id LIMIT 1` calls a routine for one row, as the server does. DuckDB computes the select list
 * before it sorts, but after QUALIFY.
 */
function earlyLimit(
  columns: readonly NamedValue[],
  keys: readonly SortKey[],
  limit: Limit | undefined,
): { readonly rank: string; readonly range: string } | undefined {
  if (limit?.count === undefined || keys.length === 0 || !columns.some(({ value }) => hasCallback(value.sql)))
    return undefined;
  if (keys.some(({ sql }) => hasCallback(sql) || isVolatile(sql) || sql.includes(' OVER ('))) return undefined;
  const order = keys.map(({ sql, isDescending }) => sql + (isDescending ? ' DESC' : ''));
  return {
    rank: `row_number() OVER (ORDER BY ${order.join(', ')})`,
    range: `BETWEEN ${limit.offset + 1n} AND ${limit.offset + limit.count}`,
  };
}

function expandStars(select: Select, scope: Scope): SelectItem[] {
  const items = select.items.flatMap((item): readonly SelectItem[] => {
    if (item.kind === 'expression') return [item];
    if (item.qualifier.length === 0) {
      if (!select.from) throw sqlError('noTables', 'No tables used');
      return scope.columns;
    }
    const relations = relationsNamed(scope, item.qualifier);
    if (relations.length === 0) throw sqlError('dropUnknownTable', `Unknown table '${item.qualifier.join('.')}'`);
    return relations.flatMap(({ columns }) => columns);
  });
  if (items.length > MAX_COLUMNS)
    throw sqlError('tooManyColumns', `Too many columns: a result can have ${MAX_COLUMNS}`);
  return items;
}
