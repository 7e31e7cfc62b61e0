import type { UpstreamSession } from '../../../backends/upstream/upstream-session.js';
import { isError, sqlError } from '../../../core/errors.js';
import { labelOf, quoteQualified, type RuleObject } from '../../../planner/definitions/catalog-object.js';
import { type Allowed, allowStatement } from '../../../planner/rules/allow-list.js';
import { applyRules, type Verdict } from '../../../planner/rules/apply-rules.js';
import { type Call, findCalls } from '../../../planner/rules/find-calls.js';
import { findReads, type Mention } from '../../../planner/rules/find-reads.js';
import type { Rewritten } from '../../../planner/rules/plain-read.js';
import { plainText } from '../../../planner/rules/plain-text.js';
import { Refusal } from '../../../planner/rules/refusal.js';
import { systemTableAccess } from '../../../planner/rules/system-tables.js';
import { TokenList } from '../../../planner/rules/token-list.js';
import { isNativeCall } from './native-call.js';
import { prepareRule, type RuleContext, unfit } from './prepare-rule.js';
import { PRIVATE_PREFIX } from './rule-directory.js';
import { kindOfTable, type TableName } from './table-facts.js';

const MAX_MENTIONS = 1000;
/** These change the grammar, or what a mask means. */
const REFUSED_MODES = ['ORACLE', 'MSSQL', 'HIGH_NOT_PRECEDENCE', 'EMPTY_STRING_IS_NULL'];

export interface ScreenContext extends RuleContext {
  readonly session: UpstreamSession;
  /** The account's. */
  readonly rules: readonly RuleObject[];
  /** Gets the rules of the tables that the statement reads, also if it is refused. */
  readonly applied: Set<RuleObject>;
}

export interface Screened extends Rewritten {
  readonly kind: Allowed['kind'];
  /** The statement with no rule applied. It must never run. */
  readonly original: string;
}

type Access = Verdict | { readonly kind: 'missing' } | { readonly kind: 'closed'; readonly what: string };

/** What an account under rules runs in the place of a statement. It throws a `Refusal` for all that it cannot vouch for. */
export async function screenStatement(context: ScreenContext, sql: string): Promise<Screened> {
  const { session } = context;
  await session.settings.checkCharsets();
  const settings = await session.settings.read();
  const charset = session.settings.clientCharset;
  const list = new TokenList(plainText(sql, { mode: session.sqlMode, charset }));
  // A server answers a text that is only a comment with OK.
  if (list.end === 0) return { kind: 'other', sql: sql.trim() === '' ? '' : 'DO 0', original: '' };
  const { kind, codeStart } = allowStatement(list);
  const mode = REFUSED_MODES.find((refused) => settings.sqlModes.includes(refused));
  // A plain SET can leave the mode.
  if (mode && (!list.is(0, 'SET') || list.tokens.some(({ keyword }) => keyword === '(' || keyword === '.'))) {
    throw new Refusal(`the SQL mode ${mode}`);
  }
  if (list.tokens.some(({ value }, at) => list.isName(at) && value.toLowerCase().startsWith(PRIVATE_PREFIX))) {
    throw new Refusal(`a name that starts with ${PRIVATE_PREFIX}`);
  }
  const database = settings.database === undefined ? undefined : Buffer.from(settings.database, 'hex').toString();
  const reads = findReads(list, codeStart);
  if (reads.mentions.length > MAX_MENTIONS) throw new Refusal(`over ${MAX_MENTIONS} tables in one statement`);
  await checkCalls(context, findCalls(list, codeStart, reads.tableWords), database);
  const rewritten = applyRules(list, reads, await judgeMentions(context, reads.mentions, database));
  if (kind === 'show' && context.applied.size > 0) throw new Refusal('a ruled table in SHOW');
  if (charset.decode(charset.encode(rewritten.sql)) !== rewritten.sql) {
    throw new Refusal(`text that ${charset.name} cannot hold`);
  }
  return { ...rewritten, kind, original: list.sql };
}

async function checkCalls(context: ScreenContext, calls: readonly Call[], current: string | undefined): Promise<void> {
  const { session, book, directory } = context;
  const distinct = new Map(
    calls.filter((call) => !call.isProcedure).map((call) => [`${call.database}.${call.spelling}`, call]),
  );
  for (const call of distinct.values()) {
    if (!directory.resolveFunction(call.name, call.database, current)) {
      if (await isNativeCall(session, book, call)) continue;
      throw new Refusal(`${labelOf(call).slice(0, 130)}(), which is no native function and none of rowhook's`);
    }
    if (await serverHas(session, call)) throw new Refusal(`${labelOf(call)}(), which is also a function of the server`);
  }
}

/** The server's function would run if ours were dropped just now, and wins over a built-in of ours. */
function serverHas(session: UpstreamSession, call: Call): Promise<boolean> {
  return session.describe(`SELECT ${quoteQualified(call)}(rowhook_no_such_column)`).then(
    () => true,
    (error: unknown) => !isError(error, 'unknownRoutine', 'noDatabase', 'routineAccessDenied', 'functionNameCollision'),
  );
}

async function judgeMentions(
  context: ScreenContext,
  mentions: readonly Mention[],
  current: string | undefined,
): Promise<Map<Mention, Verdict>> {
  const verdicts = new Map<Mention, Verdict>();
  const known = new Map<string, Access>();
  for (const mention of mentions) {
    const { name, database = current, commonTable } = mention;
    if (database === undefined) {
      if (commonTable) continue;
      throw sqlError('noDatabase', 'No database selected');
    }
    const table = { database, name };
    if (commonTable) {
      const isHarmless = !ruleOf(context, table) && ['open', 'missing'].includes((await accessTo(context, table)).kind);
      if (!isHarmless) verdicts.set(mention, { kind: 'shadows' });
      continue;
    }
    const access = known.get(quoteQualified(table)) ?? (await accessTo(context, table));
    known.set(quoteQualified(table), access);
    if (access.kind === 'closed') throw new Refusal(`reading ${labelOf(table)}, ${access.what}`);
    if (access.kind === 'missing') {
      // The server says whether it is unknown or denied.
      await context.session.describe(`SELECT 1 FROM ${quoteQualified(table)}`);
      throw new Refusal(`reading ${labelOf(table)}, which information_schema does not list`);
    }
    verdicts.set(mention, access);
  }
  // All uses of a common table must follow its new name, in whatever letter case they are.
  const renamed = new Set([...verdicts.keys()].map(({ commonTable }) => commonTable));
  for (const mention of mentions) {
    if (mention.commonTable && renamed.has(mention.commonTable)) verdicts.set(mention, { kind: 'shadows' });
  }
  return verdicts;
}

function ruleOf({ rules, book: { catalog } }: ScreenContext, table: TableName): RuleObject | undefined {
  const key = ({ database, name }: TableName): string => catalog.fold(quoteQualified({ database, name }));
  const [rule, other] = rules.filter((candidate) => key(candidate.table) === key(table));
  if (rule && other) throw unfit(rule, `the rule '${other.name}' is for the same table and account`);
  return rule;
}

async function accessTo(context: ScreenContext, table: TableName): Promise<Access> {
  const { catalog } = context.book;
  const system = systemTableAccess(catalog.fold(table.database), table.name);
  if (system === 'closed') return { kind: 'closed', what: 'which can hold values or statements' };
  if (system) return { kind: system, table: quoteQualified(table) };
  const rule = ruleOf(context, table);
  const kind = await kindOfTable(context.session, catalog, table);
  if (kind === 'missing') return { kind };
  if (kind !== 'plain') return { kind: 'closed', what: `which is ${kind.other}` };
  if (!rule) return { kind: 'open', table: quoteQualified(table) };
  context.applied.add(rule);
  const isOfDatabase = (name: string): boolean => catalog.fold(name) === catalog.fold(table.database);
  return { kind: 'ruled', table: await prepareRule(context, rule), isOfDatabase };
}
