import { randomBytes } from 'node:crypto';
import type { Session } from '../../../core/backend.js';
import { notSupported, SqlError, sqlError } from '../../../core/errors.js';
import { readAll } from '../../../core/result.js';
import { textLiteral } from '../../../core/sql/quote.js';
import {
  type CatalogObject,
  labelOf,
  quoteQualified,
  type RuleObject,
} from '../../../planner/definitions/catalog-object.js';
import { Refusal } from '../../../planner/rules/refusal.js';
import { RuleText } from '../../../planner/rules/rule-text.js';
import { columnItem, type RuledTable } from '../../../planner/rules/ruled-table.js';
import { systemTableAccess } from '../../../planner/rules/system-tables.js';
import type { Runners } from '../../runner/routine-uses.js';
import { rowsOf } from '../catalog/ask-server.js';
import type { RoutineStore } from '../catalog/routine-store.js';
import { StatementSession } from '../statements/statement-session.js';
import { type FindRoutine, NEEDS_SECRET, prepareRule, unfit } from './prepare-rule.js';
import type { RuleBook } from './rule-book.js';
import { RuleDirectory } from './rule-directory.js';
import { kindOfTable } from './table-facts.js';

const TRIAL_ROWS = 100;
const MAX_USERS = 1000;

export interface RuleParts {
  readonly session: Session;
  readonly store: RoutineStore;
  readonly book: RuleBook;
  readonly runners: Runners;
}

/** What CREATE RULE and deploy check of a rule, beside `tryRule`. It gives warnings for the author. */
export async function admitRule(
  { session, store, book }: RuleParts,
  rule: RuleObject,
  others: Iterable<CatalogObject | undefined>,
): Promise<string[]> {
  if (session.flavor === 'embedded') {
    throw notSupported('rules on the embedded database, which has no accounts', 'put rowhook in front of a server');
  }
  store.checkName(rule);
  if (rule.users.length > MAX_USERS) throw sqlError('outOfResources', `A rule may name ${MAX_USERS} users at most`);
  const [[account = ''] = []] = await rowsOf(session, 'SELECT CURRENT_USER() LIMIT 1');
  const author = String(account).replace(/@[^@]*$/, '');
  if (rule.users.includes(author))
    throw unfit(rule, `it names '${author}', who could then not drop it. Use another account`);
  for (const other of others) {
    if (other?.kind !== 'rule' || other.name.toLowerCase() === rule.name.toLowerCase()) continue;
    const user =
      quoteQualified(other.table) === quoteQualified(rule.table) &&
      rule.users.find((name) => other.users.includes(name));
    if (user) throw unfit(rule, `'${user}' already reads ${labelOf(rule.table)} under the rule '${other.name}'`);
  }
  const warnings = (await unknownUsers(session, rule)).map(
    (user) => `Rule '${rule.name}' names '${user}', which is no account of the server`,
  );
  return lacksSecret(book, rule) ? [...warnings, unfit(rule, NEEDS_SECRET).message] : warnings;
}

export function lacksSecret({ settings }: RuleBook, rule: RuleObject): boolean {
  return !settings.secret && namesCalledBy(rule).includes('pseudonym');
}

/** In lower case. */
export function namesCalledBy({ masks, procedures = '' }: RuleObject): string[] {
  const texts = [procedures, ...masks.map(({ expression }) => expression)];
  return texts.flatMap((text) => new RuleText(text).calls.map(({ name }) => name.toLowerCase()));
}

/** A misspelt name or a role would leave the account unmasked. Only some authors may look. */
async function unknownUsers(session: Session, { users }: RuleObject): Promise<string[]> {
  const names = users.map((user) => textLiteral(user)).join(', ');
  const select = `SELECT CONVERT(User USING utf8mb4) FROM mysql.user WHERE Host <> '' AND User IN (${names}) LIMIT ${MAX_USERS ** 2}`;
  const rows = await rowsOf(session, select).catch((error: unknown) =>
    error instanceof SqlError ? undefined : Promise.reject(error),
  );
  return rows ? users.filter((user) => !rows.some(([found]) => found === user)) : [];
}

/** Applies a rule to the first rows of its table, and throws what that throws. */
export async function tryRule(
  { session, store, book, runners }: RuleParts,
  rule: RuleObject,
  signal: AbortSignal,
  findRoutine?: FindRoutine,
): Promise<void> {
  await session.describe(`SELECT 1 FROM ${quoteQualified(rule.table)}`);
  const kind = systemTableAccess(rule.table.database, rule.table.name)
    ? 'missing'
    : await kindOfTable(session, store.catalog, rule.table);
  if (kind !== 'plain')
    throw unfit(rule, `${labelOf(rule.table)} is ${kind === 'missing' ? 'no ordinary table' : kind.other}`);
  const directory = new RuleDirectory(store);
  // With the real key, an error of the trial could tell the pseudonym of a chosen value.
  const context = { session, book, directory, findRoutine, secret: randomBytes(32), safeMessages: new Set<string>() };
  const table = await prepareRule(context, rule).catch((error: unknown) => {
    throw error instanceof Refusal ? unfit(rule, `it has ${error.message}`) : error;
  });
  await readAll(await new StatementSession(session, directory, runners).run(trialOf(table), signal));
}

function trialOf({ table, columns, procedures }: RuledTable): string {
  const items = columns.filter(({ mask }) => mask).map((column) => columnItem(column, 'item'));
  return `SELECT ${items.join(', ') || '*'} FROM ${table} LIMIT ${TRIAL_ROWS} ${procedures ?? ''}`;
}
