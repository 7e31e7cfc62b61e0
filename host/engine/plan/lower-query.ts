import { notSupported } from '../../../core/errors.js';
import { hasLimit } from '../../../core/sql/has-limit.js';
import { tokenize } from '../../../core/sql/lexer.js';
import { quoteName } from '../../../core/sql/quote.js';
import { NO_LIMIT, SEQUENCE } from '../executor/execution.js';
import { nameColumns, type Rows } from '../executor/rows.js';
import { clauseOf, leaf, makeNode, mapChildren, type Node, textOf } from '../syntax/node.js';
import { asCorrelationError, asLifted } from './advance.js';
import { buildBlock, nameOf } from './build-block.js';
import { refuseFlattened } from './flattened-columns.js';
import { lowerSelect } from './lower-select.js';
import { castSql } from './pin-types.js';
import { columnNames, type Lowered, type OwnTypes, type Planner, type Scope, withTables } from './planner.js';
import { withAllDigits } from './printed-scale.js';
import { runProcedures } from './run-procedures.js';
import { stageRows } from './stage-rows.js';

const NOTHING = leaf('text', '');

/** The rows of a query. */
export async function queryRows(planner: Planner, outer: Scope, query: Node): Promise<Rows> {
  const scope = await enterScope(planner, outer, query);
  return loweredRows(planner, scope, await lowerWithProcedures(planner, scope, query));
}

/** SQL with no calls that gives the rows of a query, in their order. It may stand wherever the query did. */
export async function querySql(planner: Planner, outer: Scope, query: Node): Promise<string> {
  const scope = await enterScope(planner, { ...outer, isAnswer: false, needsCollations: true, isNested: true }, query);
  const lowered = await lowerWithProcedures(planner, scope, query);
  const { ownTypes = [] } = lowered;
  const ownTables = { tables: scope.tables.slice(outer.tables.length), isRecursive: scope.isRecursive };
  const sql =
    lowered.kind === 'rows'
      ? await stagedSql(planner, scope, lowered.rows, ownTypes)
      : withTables({ ...scope, ...ownTables }, `${lowered.named?.sql ?? lowered.sql} ${lowered.lock}`.trimEnd());
  await refuseFlattened(planner, outer, query, sql, ownTypes);
  return sql;
}

export async function loweredRows({ execution }: Planner, scope: Scope, lowered: Lowered): Promise<Rows> {
  if (lowered.kind === 'rows') return lowered.rows;
  const sql = withTables(scope, lowered.sql);
  const described = scope.needsCollations ? await execution.describe(sql) : undefined;
  const limit = lowered.hasLimit || scope.isAnswer ? '' : NO_LIMIT;
  const rows = await execution.read([sql, limit, lowered.lock].filter(Boolean).join(' '), described);
  return lowered.named ? nameColumns(rows, lowered.named.names) : rows;
}

async function stagedSql(planner: Planner, scope: Scope, rows: Rows, ownTypes: OwnTypes): Promise<string> {
  const staged = rows.columns.map(() => planner.newName());
  const items = columnNames(rows.columns).map(
    (name, index) => `${castSql(staged[index]!, ownTypes[index]?.type)} AS ${quoteName(name)}`,
  );
  const lifted = asLifted(rows, staged);
  const from = await stageRows(planner.execution, scope.isStored ? withAllDigits(planner, lifted) : lifted);
  return `SELECT ${items.join(', ')} FROM ${from} ORDER BY ${SEQUENCE}`;
}

/** Adds the query's common table expressions to the scope, each with its calls made. */
async function enterScope(planner: Planner, outer: Scope, query: Node): Promise<Scope> {
  const clause = clauseOf(query, 'WITH');
  let scope = { ...outer, isRecursive: outer.isRecursive || clause?.isRecursive === true };
  for (const table of clause?.children ?? []) {
    const isItself = ({ value }: { value: string }): boolean => value.toLowerCase() === table.name.toLowerCase();
    if (clause?.isRecursive && table.children.some((body) => tokenize(textOf(body)).tokens.some(isItself))) {
      throw notSupported('calls in a recursive common table expression', 'make them in the query that reads it');
    }
    scope = { ...scope, tables: [...scope.tables, textOf(await lowerNested(planner, scope, table))] };
  }
  return scope;
}

function lowerWithProcedures(planner: Planner, scope: Scope, query: Node): Promise<Lowered> {
  const lower = (sourceScope: Scope): Promise<Lowered> => lowerBody(planner, sourceScope, query);
  if (!query.procedures?.length) return lower(scope);
  const isLimited = hasLimit(tokenize(textOf(query), planner.execution.session.sqlMode).tokens);
  return runProcedures(planner, scope, query.procedures, lower, { isLimited });
}

/** The query without its WITH, PROCEDURE and INTO clauses. */
async function lowerBody(planner: Planner, scope: Scope, query: Node): Promise<Lowered> {
  const bare = withoutClauses(query, 'WITH', 'PROCEDURE', 'INTO');
  const terms = bare.children.filter((child) => child.kind !== 'clause');
  const [first] = terms;
  const order = clauseOf(bare, 'ORDER');
  if (terms.length === 1 && first?.kind === 'select') {
    const lowered = await lowerNested(planner, scope, bare, true);
    if (!lowered.hasCalls) return plainSql(keepingNames(lowered, first));
    const { block, names } = await buildBlock(planner, scope, lowered, first);
    return lowerSelect(planner, scope, block, names);
  }
  if (order?.hasCalls) {
    const body = textOf(withoutClauses(bare, 'ORDER', 'LIMIT'));
    const tail = `${textOf(order)} ${textOf(clauseOf(bare, 'LIMIT') ?? NOTHING)}`;
    return lowerBody(planner, scope, planner.parse(`SELECT * FROM (${body}) AS rowhook_union ${tail}`));
  }
  const children: Node[] = [];
  for (const child of bare.children) children.push(await lowerTerm(planner, scope, child));
  return plainSql(mapChildren(bare, (_, index) => children[index]!));
}

/** A query that has no calls left. */
function plainSql(query: Node): Lowered {
  const terms = query.children.filter((child) => child.kind !== 'clause');
  const lock = textOf(clauseOf(query, 'LOCK') ?? NOTHING);
  // A LIMIT behind parentheses would take the place of one inside them.
  const hasLimit = clauseOf(query, 'LIMIT') !== undefined || (terms.length === 1 && terms[0]!.kind === 'set');
  return { kind: 'sql', sql: textOf(withoutClauses(query, 'LOCK')).trim(), hasLimit, lock };
}

/** An item without an alias is named by its text, which lowering a subquery in it has changed. */
function keepingNames(query: Node, written: Node): Node {
  const named = (item: Node, index: number): Node => {
    const original = written.children[index]!;
    if (item.kind !== 'item' || item === original || item.alias !== undefined) return item;
    return leaf('text', `${textOf(item)} AS ${quoteName(nameOf(original.children[0]!))}`);
  };
  return mapChildren(query, (child) => (child.kind === 'select' ? mapChildren(child, named) : child));
}

async function lowerTerm(planner: Planner, scope: Scope, term: Node): Promise<Node> {
  if (term.kind !== 'select' || !term.hasCalls) return lowerNested(planner, scope, term);
  return leaf('text', `(${await querySql(planner, scope, makeNode('query', ['', ''], [term], { name: '' }))})`);
}

/** Replaces each query inside a node that has calls with SQL that has none. */
export async function lowerNested(planner: Planner, scope: Scope, node: Node, isRoot = false): Promise<Node> {
  if (!node.hasCalls) return node;
  if (node.kind === 'query' && !isRoot) return leaf('text', await querySql(planner, scope, node));
  const children: Node[] = [];
  try {
    for (const child of node.children) children.push(await lowerNested(planner, scope, child));
  } catch (error) {
    throw node.kind === 'subquery' || node.kind === 'set' ? asCorrelationError(error) : error;
  }
  const lowered = mapChildren(node, (_, index) => children[index]!);
  const isSubquery = node.kind === 'subquery' || node.kind === 'set';
  return isSubquery ? leaf(node.kind, textOf(lowered), node.name) : lowered;
}

function withoutClauses(query: Node, ...names: string[]): Node {
  const strip = (child: Node): Node => {
    if (child.kind === 'select') return mapChildren(child, (part) => (isNamed(part, ['INTO']) ? blank : part));
    return isNamed(child, names) ? blank : child;
  };
  const blank = makeNode('clause', [''], [], { name: '' });
  const { gaps, children } = mapChildren(query, strip);
  return makeNode('query', gaps, children, { name: '' });
}

function isNamed(node: Node, names: readonly string[]): boolean {
  return node.kind === 'clause' && names.includes(node.name);
}
