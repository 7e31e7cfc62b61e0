import { sqlError } from '../../../core/errors.js';
import { keyRole, primaryKey, type Table } from '../schema/definitions.js';
import { informationTable } from '../schema/information-schema.js';
import type { Join, Source, TableName } from '../syntax/tree.js';
import { UNSIGNED_BIGINT } from '../values/constant.js';
import { compare } from './comparison.js';
import { compileExpression } from './expression.js';
import { compileFilter } from './filter.js';
import { sortKeySql } from './keys.js';
import { ambiguousColumn, type Rows, renamed } from './rows.js';
import { columnsNamed, innerScope, type Relation, refuseDuplicateNames, type Scope } from './scope.js';
import { asCondition } from './to-number.js';
import { Coercibility, type NamedValue, relocated } from './value.js';
import { compileView } from './view.js';

const MAX_JOINED_TABLES = 61;
const MAX_SORTED_ROWS = 100_000;

export interface CompiledSource {
  /** What stands after FROM. */
  readonly sql: string;
  readonly relations: readonly Relation[];
  readonly columns: readonly NamedValue[];
}

export function compileSource(source: Source, scope: Scope): CompiledSource {
  const { statement } = scope;
  return statement.nested(() => {
    if (source.kind === 'join') return compileJoin(source, scope);
    if (source.kind === 'table') return compileNamed(source.table, source.alias, scope);
    const query = scope.compile.query(source.query, innerScope(scope, scope.outer));
    return derivedSource(renamed(query, source.columns), source.alias, scope);
  });
}

/** A table's columns, as they are read from `from`, which has the same columns as the table's storage. */
export function tableRelation(table: Table, from: string, alias = table.name): Relation {
  const columns = table.columns.map(({ name, type, nullable, collation, autoIncrement = false }, index) => {
    const origin = {
      schema: table.database,
      table: table.name,
      tableAlias: alias,
      name,
      key: keyRole(table, name),
      autoIncrement,
    };
    return {
      name,
      value: { sql: `${from}.c${index}`, type, nullable, collation, coercibility: Coercibility.column, origin },
    };
  });
  return { alias, database: table.database, columns, stored: { table, rowId: `${from}.rowid` } };
}

function derivedSource({ sql, columns }: Rows, alias: string, scope: Scope, database?: string): CompiledSource {
  refuseDuplicateNames(columns);
  const from = scope.statement.nextAlias();
  const inner = columns.map(({ name, value }) => {
    const origin = {
      schema: database ?? '',
      table: alias,
      autoIncrement: false,
      ...value.origin,
      tableAlias: alias,
      name,
    };
    return { name, value: { ...relocated(value, `${from}.${value.sql}`), coercibility: Coercibility.column, origin } };
  });
  return { sql: `(${sql}) AS ${from}`, relations: [{ alias, database, columns: inner }], columns: inner };
}

function compileNamed(name: TableName, alias: string, scope: Scope): CompiledSource {
  const { statement } = scope;
  const common = name.database === undefined ? scope.commonTables.get(name.name.toLowerCase()) : undefined;
  if (common) return derivedSource(common(), alias, scope);
  const staged = statement.session.stagedRows(name);
  if (staged) return derivedSource(staged, alias, scope);
  const qualified = statement.session.qualify(name, scope.database);
  const generated =
    informationTable(qualified, scope) ?? (statement.session.find(qualified) ? undefined : sequence(name.name));
  statement.allowFor(generated?.sql ?? '');
  if (generated) return derivedSource(generated, alias, scope, qualified.database);
  const found = statement.session.require(qualified);
  if (found.kind === 'view') return derivedSource(compileView(found, scope), alias, scope, found.database);
  const from = statement.nextAlias();
  const relation = tableRelation(found, from, alias);
  statement.readsTables = true;
  return { sql: `${found.storage} AS ${from}`, relations: [relation], columns: relation.columns };
}

/** MariaDB's tables of numbers, such as seq_1_to_100 and seq_0_to_20_step_5. */
function sequence(name: string): Rows | undefined {
  const [, from, to, step = '1'] = /^seq_(\d{1,18})_to_(\d{1,18})(?:_step_([1-9]\d{0,17}))?$/.exec(name) ?? [];
  if (from === undefined || to === undefined) return undefined;
  const isDown = BigInt(from) > BigInt(to);
  const first = isDown ? BigInt(from) - ((BigInt(from) - BigInt(to)) % BigInt(step)) : from;
  const sql = `SELECT CAST(n AS UBIGINT) AS c0 FROM generate_series(${first}, ${to}, ${isDown ? '-' : ''}${step}) AS s(n)`;
  return {
    sql,
    columns: [
      {
        name: 'seq',
        value: { sql: 'c0', type: UNSIGNED_BIGINT, nullable: false, digits: Math.max(from.length, to.length) },
      },
    ],
  };
}

function compileJoin(join: Join, scope: Scope): CompiledSource {
  const left = compileSource(join.left, scope);
  const right = compileSource(join.right, scope);
  const relations = [...left.relations, ...right.relations];
  if (relations.length > MAX_JOINED_TABLES)
    throw sqlError('tooManyTables', `Too many tables; a join can use ${MAX_JOINED_TABLES}`);
  const clash = right.relations.find((a) =>
    left.relations.some((b) => a.alias === b.alias && a.database === b.database),
  );
  if (clash) throw sqlError('duplicateAlias', `Not unique table/alias: '${clash.alias}'`);
  const shared = sharedColumns(join, left, right);
  const conditions = shared.map(([a, b]) => compare('=', a.value, b.value).condition);
  const onScope = { ...scope, relations, columns: [...left.columns, ...right.columns], clause: 'ON' };
  if (join.on) {
    conditions.push(
      join.side === 'INNER' ? compileFilter(join.on, onScope) : asCondition(compileExpression(join.on, onScope)),
    );
  }
  const rightSql = join.right.kind === 'join' ? `(${right.sql})` : right.sql;
  const sql =
    conditions.length === 0 && join.side === 'INNER'
      ? `${left.sql} CROSS JOIN ${rightSql}`
      : `${left.sql} ${join.side} JOIN ${rightSql} ON ${conditions.join(' AND ') || 'true'}`;

  const optional = { INNER: undefined, LEFT: right, RIGHT: left }[join.side];
  const optionalColumns = new Set(optional?.relations.flatMap(({ columns }) => columns).map(({ value }) => value.sql));
  const outside = (column: NamedValue): NamedValue =>
    optionalColumns.has(column.value.sql) ? { ...column, value: { ...column.value, nullable: true } } : column;
  const isMirrored = join.side === 'RIGHT' && join.using !== undefined;
  const [first, second] = isMirrored ? [right, left] : [left, right];
  const merged = new Set(shared.flat());
  const columns = [
    ...first.columns.filter((column) => merged.has(column)),
    ...[...first.columns, ...second.columns].filter((column) => !merged.has(column)),
  ];
  return {
    sql,
    relations: relations.map((item) => ({ ...item, columns: item.columns.map(outside) })),
    columns: columns.map(outside),
  };
}

function sharedColumns({ using = [] }: Join, left: CompiledSource, right: CompiledSource): [NamedValue, NamedValue][] {
  const names =
    using === 'natural'
      ? left.columns.map(({ name }) => name).filter((name) => columnsNamed(right.columns, name).length > 0)
      : using;
  const only = (side: CompiledSource, name: string): NamedValue => {
    const [column, another] = columnsNamed(side.columns, name);
    if (!column) throw sqlError('unknownColumn', `Unknown column '${name}' in 'FROM'`);
    if (another) throw ambiguousColumn(name, 'FROM');
    return column;
  };
  return names.map((name) => [only(left, name), only(right, name)]);
}

/**
 * InnoDB gives a table's rows in the order of its primary key, and much SQL counts on that without saying so. A small
 * table is sorted to match. A large one keeps the order of insertion, so that its rows can stream.
 */
export function inKeyOrder({ sql, relations }: CompiledSource, { statement }: Scope): string {
  const table = relations.length === 1 ? relations[0]?.stored?.table : undefined;
  const key = table && statement.session.catalog.roughSize(table) <= MAX_SORTED_ROWS ? primaryKey(table) : [];
  if (!table || key.length === 0) return sql;
  const order = key.map((name) => sortKeySql(columnsNamed(relations[0]!.columns, name)[0]!.value));
  return `(SELECT * FROM ${sql} ORDER BY ${order.join(', ')})${sql.slice(table.storage.length)}`;
}
