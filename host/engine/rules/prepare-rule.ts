import type { Session } from '../../../core/backend.js';
import { charsetNameOf } from '../../../core/charset.js';
import type { Column } from '../../../core/column.js';
import { type SqlError, sqlError } from '../../../core/errors.js';
import { tokenize } from '../../../core/sql/lexer.js';
import { quoteName } from '../../../core/sql/quote.js';
import { familyOf, type SqlType } from '../../../core/sql-type.js';
import { parseType } from '../../../core/type-text.js';
import { labelOf, quoteQualified, type RuleObject } from '../../../planner/definitions/catalog-object.js';
import type { Call } from '../../../planner/rules/find-calls.js';
import { type Affixes, RuleText, withoutAffixes } from '../../../planner/rules/rule-text.js';
import type { ColumnMask, RuledTable } from '../../../planner/rules/ruled-table.js';
import { AGGREGATE_NAMES } from '../../../planner/syntax/server-functions.js';
import type { RoutineHandle } from '../../runner/routine-handle.js';
import type { RoutineDirectory } from '../catalog/routine-directory.js';
import { isNativeCall } from './native-call.js';
import type { RuleBook } from './rule-book.js';
import type { RuleDirectory } from './rule-directory.js';
import { fitHandle, isTooWideForKey, PSEUDONYM_LENGTH, pseudonymHandle } from './rule-functions.js';
import { columnsOfTable, type TableColumn } from './table-facts.js';

/** A bare name means a routine of `database`, or else a global one. */
export type FindRoutine = (call: Call, database: string) => RoutineHandle | undefined;

export interface RuleContext {
  readonly session: Session;
  readonly book: RuleBook;
  readonly directory: RuleDirectory;
  readonly secret: Buffer | undefined;
  /** For routines that a deploy has not stored yet. */
  readonly findRoutine?: FindRoutine | undefined;
  /** Gets the messages of the errors that the masks can raise, which quote no value. */
  readonly safeMessages: Set<string>;
}

/** Turns a rule into SQL for its table as it is now, and binds its routines. It throws if the two no longer fit. */
export async function prepareRule(context: RuleContext, rule: RuleObject): Promise<RuledTable> {
  const { session, book } = context;
  const table = quoteQualified(rule.table);
  if (rule.procedures !== undefined) {
    return { table, columns: [], procedures: (await bindText(context, rule, rule.procedures)).sql };
  }
  const columns = await columnsOfTable(session, book.catalog, rule.table);
  const masks = new Map<TableColumn, ColumnMask>();
  for (const { column: name, expression } of rule.masks) {
    const column = columns.find((found) => found.name.toLowerCase() === name.toLowerCase());
    if (!column) throw unfit(rule, `${labelOf(rule.table)} has no column '${name}' that this account may read`);
    masks.set(column, await prepareMask(context, rule, column, expression));
  }
  for (const column of columns.filter((open) => !masks.has(open))) {
    const used = new Set(
      tokenize(column.generation).tokens.map(({ kind, value }) => kind !== 'string' && value.toLowerCase()),
    );
    const source = [...masks.keys()].find(({ name }) => used.has(name.toLowerCase()));
    if (source)
      throw unfit(rule, `the column '${column.name}' is generated from '${source.name}', so it needs a mask too`);
  }
  return { table, columns: columns.map((column) => ({ ...column, mask: masks.get(column) })) };
}

export function unfit({ name }: RuleObject, reason: string): SqlError {
  return sqlError('invalidView', `Rule '${name}' cannot be applied: ${reason}`);
}

async function prepareMask(
  context: RuleContext,
  rule: RuleObject,
  column: TableColumn,
  expression: string,
): Promise<ColumnMask> {
  const { session, directory } = context;
  const name = quoteName(column.name);
  const misfit = `Rule '${rule.name}' cannot be applied: the mask of '${column.name}' does not fit ${column.type.slice(0, 80)}${column.nullable ? '' : ' NOT NULL'}`;
  const bound = await bindText(context, rule, expression);
  const items = `${name}, ${bound.callsRoutines ? 'NULL' : `(${bound.sql})`}`;
  const [own, given] = (await session.describe(`SELECT ${items} FROM ${quoteQualified(rule.table)}`)) as [
    Column,
    Column,
  ];
  const isNull = !bound.callsRoutines && given.type.name === 'NULL';
  if (isNull && !column.nullable) throw sqlError('badNull', misfit);
  if (isNull || (!bound.callsRoutines && surelyFits(given, own, column.nullable))) {
    // The branch that is never taken gives the column's type and collation.
    const like = (model: string): string =>
      isNull || given.collation === own.collation ? `IF(FALSE, ${model}, ${bound.sql})` : collated(bound.sql, own);
    const sql = isNull
      ? like(name)
      : unshared(like(isTooWideForKey(own.type) ? `LEFT(${name}, 0)` : name), own, session);
    return { sql, item: like(name), callsRoutines: false, streams: true };
  }
  context.safeMessages.add(misfit);
  const type = /^(?:enum|set)\(/i.test(column.type) ? parseType(column.type) : own.type;
  const fitted = (isKey: boolean): string =>
    `${directory.bind(fitHandle(`rule ${rule.name}`, { type, nullable: column.nullable, misfit, isKey }))}(${bound.sql})`;
  const item = fitted(false);
  const key = isTooWideForKey(type) ? fitted(true) : item;
  const keepsCollation =
    own.collation === (await session.currentSettings()).routineCollation || own.type.name === 'JSON';
  return {
    sql: unshared(keepsCollation ? key : collated(key, own), own, session),
    item,
    callsRoutines: true,
    streams: bound.streams,
  };
}

/** For a column of a merged derived table, MySQL finds `a = UPPER(a)` always true: UPPER overwrites the one buffer. */
function unshared(sql: string, { type }: Column, { flavor }: Session): string {
  const isText = familyOf(type) === 'text' && type.name !== 'JSON';
  return flavor === 'mysql' && isText ? `SUBSTRING(CONCAT(_utf8mb4'.', ${sql}), 2)` : sql;
}

function collated(sql: string, { collation }: Column): string {
  return collation === undefined ? sql : `CONVERT(${sql} USING ${charsetNameOf(collation)}) COLLATE ${collation}`;
}

/** Whether the types alone show it, so that the server can compute the mask with no help. */
function surelyFits(given: Column, own: Column, nullable: boolean): boolean {
  const [from, to]: readonly [SqlType, SqlType] = [given.type, own.type];
  if ((given.nullable && !nullable) || ['ENUM', 'SET', 'JSON'].includes(to.name)) return false;
  if (familyOf(to) === 'text') {
    // The length of a TEXT is in bytes, and a character may take four.
    const bytesEach = to.name === 'TEXT' && from.name !== 'TEXT' ? 4 : 1;
    return familyOf(from) === 'text' && from.length * bytesEach <= to.length;
  }
  return from.name === to.name && from.scale === to.scale && from.unsigned === to.unsigned && from.length <= to.length;
}

async function bindText(context: RuleContext, rule: RuleObject, source: string): Promise<Omit<ColumnMask, 'item'>> {
  const { session, book, directory, findRoutine = storedFinder(directory) } = context;
  const bare = withoutAffixes(source);
  const text = new RuleText(bare.source);
  const names = new Map<Call, string>();
  const overRows = unfit(rule, 'a mask reads one row, so it cannot hold an aggregate or a window function');
  if (text.list.tokens.some(({ keyword }) => keyword === 'OVER')) throw overRows;
  for (const call of text.calls) {
    const builtIn = call.database === undefined ? call.name.toUpperCase() : '';
    if (call.isProcedure && directory.fileLanguage(builtIn)) continue;
    const isPseudonym = builtIn === 'PSEUDONYM' && !call.isProcedure;
    const handle = isPseudonym ? pseudonymOf(context, rule, text, call, bare) : findRoutine(call, rule.table.database);
    if (handle?.kind === 'aggregate' || AGGREGATE_NAMES.has(builtIn)) throw overRows;
    if (handle) names.set(call, directory.bind(handle));
    else if (call.isProcedure || !(await isNativeCall(session, book, call))) {
      const wanted = call.isProcedure ? 'procedure of rowhook' : 'function of rowhook, and no native one';
      throw unfit(rule, `'${labelOf(call)}' is no ${wanted}`);
    }
  }
  return {
    sql: text.spell(session.sqlMode, names),
    callsRoutines: names.size > 0,
    streams: text.isChainOf([...names.keys()]),
  };
}

export function storedFinder(directory: RoutineDirectory): FindRoutine {
  return ({ name, database, isProcedure }, current) =>
    isProcedure ? directory.findProcedure(name, database, current) : directory.resolveFunction(name, database, current);
}

function pseudonymOf(
  { secret }: RuleContext,
  rule: RuleObject,
  { list }: RuleText,
  { index }: Call,
  affixes: Affixes,
): RoutineHandle {
  const [value, size, extra] = list.split({ start: index + 2, end: list.after(index + 1) - 1 });
  const digits = size ? list.text(size) : String(PSEUDONYM_LENGTH.usual);
  const length = /^\d+$/.test(digits) ? Number(digits) : 0;
  if (value!.start === value!.end || extra || length < 1 || length > PSEUDONYM_LENGTH.most) {
    throw unfit(rule, `PSEUDONYM takes a value, and may take a length from 1 to ${PSEUDONYM_LENGTH.most}`);
  }
  if (!secret) throw unfit(rule, NEEDS_SECRET);
  return pseudonymHandle(secret, length, index === 0 ? affixes : { prefix: '', suffix: '' });
}

export const NEEDS_SECRET = 'PSEUDONYM needs a key, and this host has no --secret-file';
