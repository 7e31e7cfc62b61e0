import { sqlError } from '../../../core/errors.js';
import { BIGINT } from '../../../core/sql-type.js';
import type { CommonTable, Query } from '../syntax/tree.js';
import { unsupported } from '../unsupported.js';
import { assignedSql } from './assign.js';
import { groupKeySql } from './keys.js';
import { type CompiledQuery, type Rows, renamed, settledRows } from './rows.js';
import type { Scope } from './scope.js';
import { selectList } from './sql-text.js';
import { kindOf, type NamedValue } from './value.js';

export function withCommonTables(
  tables: readonly CommonTable[],
  outerScope: Scope,
  compile: (scope: Scope) => CompiledQuery,
): CompiledQuery {
  if (tables.length === 0) return compile(outerScope);
  const definitions: string[] = [];
  let scope = outerScope;
  for (const [index, table] of tables.entries()) {
    if (tables.slice(0, index).some(({ name }) => name.toLowerCase() === table.name.toLowerCase())) {
      throw sqlError('duplicateCommonTable', `Duplicate query name \`${table.name}\` in WITH clause`);
    }
    const alias = scope.statement.nextAlias();
    const rows =
      (table.mayRecurse && compileRecursive(table, alias, scope)) ||
      renamed(scope.compile.query(table.query, scope), table.columns);
    definitions.push(`${alias} AS (${rows.sql})`);
    scope = knowing(scope, table, () => ({ sql: `SELECT * FROM ${alias}`, columns: rows.columns }));
  }
  const query = compile(scope);
  return { ...query, sql: `SELECT * FROM (WITH RECURSIVE ${definitions.join(', ')} ${query.sql})` };
}

function knowing(scope: Scope, { name }: CommonTable, use: () => Rows): Scope {
  return { ...scope, commonTables: new Map([...scope.commonTables, [name.toLowerCase(), use]]) };
}

function compileBranch(body: Query['body'], scope: Scope): CompiledQuery {
  return scope.compile.query({ kind: 'query', commonTables: [], body, orderBy: [], limit: undefined }, scope);
}

/** Undefined if the table does not refer to itself after all. Its types are those of its first branches. */
function compileRecursive(table: CommonTable, alias: string, scope: Scope): Rows | undefined {
  const { body, orderBy, limit, commonTables } = table.query;
  if (body.kind !== 'set' || body.operator !== 'UNION' || commonTables.length > 0) return undefined;
  const anchorScope = knowing(scope, table, () => {
    throw unsupported('a recursive table that refers to itself before its last branch', 'merge the recursive branches');
  });
  const seeds = body.branches.slice(0, -1);
  const anchor = compileBranch(seeds.length === 1 ? seeds[0]! : { ...body, branches: seeds }, anchorScope);
  const first = renamed({ ...anchor, isMergeable: false }, table.columns);
  const columns = first.columns.map(({ name, value }): NamedValue => {
    const type = kindOf(value) === 'integer' && value.type.name !== 'BIGINT' ? BIGINT : value.type;
    return { name, value: { ...value, type, nullable: true, digits: undefined, origin: undefined } };
  });
  let recurses = false;
  const stepScope = knowing(scope, table, () => {
    recurses = true;
    return { sql: `SELECT * FROM ${alias}`, columns };
  });
  const step = settledRows(compileBranch(body.branches.at(-1)!, stepScope));
  if (!recurses) return undefined;
  if (step.columns.length !== columns.length)
    throw sqlError('unionColumnCount', 'The used SELECT statements have a different number of columns');
  if (orderBy.length > 0 || limit)
    throw unsupported('ORDER BY or LIMIT on a recursive table', 'put it on the outer query');
  if (!body.isAll && columns.some(({ value }) => kindOf(value) === 'text' && groupKeySql(value) !== value.sql)) {
    throw unsupported('a recursive UNION DISTINCT over text', 'use UNION ALL, or CAST the text AS BINARY');
  }
  const branch = (rows: Rows): string => {
    const items = rows.columns.map(({ value }, index) =>
      assignedSql(value, { ...columns[index]!.value, name: columns[index]!.name }),
    );
    return `SELECT ${selectList(items)} FROM (${rows.sql})`;
  };
  return { sql: `${branch(first)} UNION ${body.isAll ? 'ALL ' : ''}${branch(step)}`, columns };
}
