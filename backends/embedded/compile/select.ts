import { MAX_COLUMNS } from '../../../core/column.js';
import { sqlError } from '../../../core/errors.js';
import type { Ordering, Select } from '../syntax/tree.js';
import { contains } from '../syntax/tree-walk.js';
import { isAggregateCall } from './aggregate.js';
import { compileExpression } from './expression.js';
import { compileGrouping, type SelectItem } from './grouping.js';
import { sortKeySql } from './keys.js';
import { settled } from './number-type.js';
import { type CompiledQuery, distinctSql, itemNamed, outputsOf, plainColumn, selectedPosition } from './rows.js';
import { perGroup, relationsNamed, type Scope } from './scope.js';
import { compileSource, inKeyOrder } from './source.js';
import { selectList } from './sql-text.js';
import { asCondition } from './to-number.js';
import type { NamedValue, Value } from './value.js';

export function compileSelect(select: Select, orderBy: readonly Ordering[], base: Scope): CompiledQuery {
  const source = select.from && compileSource(select.from, base);
  const rows: Scope = { ...base, relations: source?.relations ?? [], columns: source?.columns ?? [] };
  const items = expandStars(select, rows);
  const filters = select.where ? [asCondition(compileExpression(select.where, { ...rows, clause: 'WHERE' }))] : [];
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
  const scope: Scope = { ...rows, grouping: groups?.grouping, windows: select.windows };
  const columns = items.map((item): NamedValue => {
    const value =
      'value' in item
        ? (groups?.rolledUpColumn(item.value) ?? perGroup(scope, item.value))
        : (groups?.rolledUpItem(item) ?? compileExpression(item.expression, scope));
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
  const orderings = orderBy.flatMap(({ expression, isDescending }) => {
    const position = selectedPosition(expression, columns);
    const value =
      position === undefined
        ? compileExpression(expression, {
            ...scope,
            clause: 'ORDER BY',
            selected: (name) => selected(name, 'ORDER BY'),
          })
        : outputs[position]!.value;
    if (value.constant) return [];
    return [(position === undefined ? hide(sortKeySql(value)) : sortKeySql(value)) + (isDescending ? ' DESC' : '')];
  });
  if (orderBy.length === 0)
    orderings.push(...(groups?.order ?? []).map(({ sql, isDescending }) => hide(sql) + (isDescending ? ' DESC' : '')));

  const clause = (words: string, parts: readonly string[], separator: string): string =>
    parts.length > 0 ? ` ${words} ${parts.join(separator)}` : '';
  // The count keeps the query an aggregate even if its own aggregates were folded away.
  if (isGrouped && select.groupBy.length === 0) hide('count(*)');
  let sql = `SELECT ${selectList(columns.map(({ value }) => value.sql))}${hidden.length > 0 ? `, ${selectList(hidden, 'o')}` : ''}`;
  sql +=
    (source ? ` FROM ${isGrouped || orderings.length > 0 || base.outer ? source.sql : inKeyOrder(source, base)}` : '') +
    clause('WHERE', filters, ' AND ') +
    (groups?.sql ?? '') +
    clause('HAVING', groupFilters, ' AND ');
  if (hidden.length > 0 || orderings.length > 0) {
    sql = `SELECT ${outputs.map(({ value }) => value.sql).join(', ')} FROM (${sql})${clause('ORDER BY', orderings, ', ')}`;
  }
  return {
    sql: select.isDistinct ? distinctSql({ sql, columns: outputs }) : sql,
    columns: outputs,
    isShort: !source || (isGrouped && select.groupBy.length === 0),
    isMergeable: !isGrouped,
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
