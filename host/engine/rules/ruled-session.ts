import type { UpstreamSession } from '../../../backends/upstream/upstream-session.js';
import type { Session } from '../../../core/backend.js';
import type { Column } from '../../../core/column.js';
import { isError, type SqlError, sqlError } from '../../../core/errors.js';
import type { Result } from '../../../core/result.js';
import type { RuleObject } from '../../../planner/definitions/catalog-object.js';
import { Refusal } from '../../../planner/rules/refusal.js';
import type { Runners } from '../../runner/routine-uses.js';
import type { RoutineStore } from '../catalog/routine-store.js';
import type { GuardedSession } from '../routine-session.js';
import { StatementSession } from '../statements/statement-session.js';
import { Censor, withoutStatements } from './censor.js';
import { readInPages } from './read-in-pages.js';
import type { RuleBook } from './rule-book.js';
import { RuleDirectory } from './rule-directory.js';
import { claimRuleStatement } from './rule-statements.js';
import { type Screened, screenStatement } from './screen-statement.js';

export interface RuledSessionOptions {
  readonly session: Session;
  readonly store: RoutineStore;
  readonly book: RuleBook;
  readonly runners: Runners;
  /** The name with which a client logged in. Undefined for a connection of the host's own account. */
  readonly login: string | undefined;
}

interface Admitted extends Screened {
  readonly applied: readonly RuleObject[];
  /** Whether it has calls or procedures, or asks about a statement that had. */
  readonly isClaimed: boolean;
}

/** Stands before a connection's statements. For an account under rules it claims them all, and runs what they become. */
export class RuledSession implements GuardedSession {
  readonly #options: RuledSessionOptions;
  /** The embedded database has no accounts, and so no rules. */
  readonly #upstream: UpstreamSession | undefined;
  readonly #directory: RuleDirectory;
  readonly #statements: StatementSession;
  readonly #censor = new Censor();
  #users: readonly string[] | undefined;
  #rules: readonly RuleObject[] = [];
  #last: { readonly sql: string; readonly admitted: Admitted } | undefined;

  constructor(options: RuledSessionOptions) {
    const { session, store, runners } = options;
    this.#options = options;
    this.#upstream = session.flavor === 'embedded' ? undefined : (session as UpstreamSession);
    this.#directory = new RuleDirectory(store);
    this.#statements = new StatementSession(session, this.#directory, runners, (sql) =>
      claimRuleStatement(sql, options),
    );
  }

  get runningRoutines(): readonly string[] {
    return this.#statements.runningRoutines;
  }

  get isFree(): boolean {
    const { book } = this.#options;
    if (!this.#upstream) return true;
    return !this.#blindness && (book.isEmpty || (this.#users !== undefined && !book.hasRuleFor(this.#users)));
  }

  async isRuled(): Promise<boolean> {
    const { book } = this.#options;
    if (this.#blindness) await book.catalog.catchUp();
    const blindness = this.#blindness;
    if (blindness) {
      book.count('refusals', '(unknown)');
      throw sqlError(
        'preventedByOption',
        `This host refuses every client, since it cannot tell who is under a rule. ${blindness}`,
      );
    }
    this.#rules = this.isFree ? [] : book.rulesFor(await this.#identify());
    return this.#rules.length > 0;
  }

  refuse(what: string, rules = this.#rules): SqlError {
    const { name } = rules[0] ?? this.#rules[0]!;
    this.#options.book.count('refusals', name);
    const message = `Access denied: the rule '${name}' applies to this account, which rules out ${what}`;
    const error = sqlError('privilegeNeeded', message);
    this.#censor.lastRefusal = message;
    this.#statements.refused(error);
    return error;
  }

  mightClaim(sql: string): boolean {
    return !this.isFree || this.#statements.mightClaim(sql);
  }

  async claims(sql: string): Promise<boolean> {
    this.#last = undefined;
    return (await this.#holds()) || this.#statements.claims(sql);
  }

  async relayedText(sql: string): Promise<string | undefined> {
    const admitted = await this.#admit(sql);
    const { kind, applied, isClaimed } = admitted;
    if (!isClaimed && applied.length === 0 && kind !== 'warnings' && kind !== 'processList') return admitted.sql;
    this.#last = { sql, admitted };
    return undefined;
  }

  passed(): void {
    this.#statements.passed();
  }

  async run(sql: string, signal: AbortSignal, onRowsRead?: (count: number) => void): Promise<Result> {
    const last = this.#last?.sql === sql ? this.#last.admitted : undefined;
    this.#last = undefined;
    if (!last && !(await this.#holds())) return this.#statements.run(sql, signal, onRowsRead);
    const admitted = last ?? (await this.#admit(sql));
    for (const { name } of admitted.applied) this.#options.book.count('uses', name);
    const { session, store } = this.#options;
    const run = (text: string): Promise<Result> => this.#statements.run(text, signal, onRowsRead);
    const result = await this.#censoring(admitted, async () => {
      const { pages, applied } = admitted;
      const paged =
        pages && (await readInPages({ session, catalog: store.catalog, table: applied[0]!.table, pages, run }));
      if (admitted.isClaimed) return paged ?? run(admitted.sql);
      this.passed();
      signal.throwIfAborted();
      return session.query(admitted.sql);
    });
    if (admitted.kind === 'warnings') return this.#censor.warnings(result);
    if (admitted.kind === 'processList') return withoutStatements(result);
    return result.kind === 'rows' && admitted.applied.length > 0 ? this.#censor.rows(result, admitted.picks) : result;
  }

  async describe(sql: string): Promise<readonly Column[]> {
    if (!(await this.#holds())) return this.#statements.describe(sql);
    const admitted = await this.#admit(sql);
    return this.#censoring(admitted, async () => {
      if (admitted.isClaimed) return this.#statements.describe(admitted.sql);
      return admitted.kind === 'query' ? this.#options.session.describe(admitted.sql) : [];
    });
  }

  /** The host's own connections stay open, so that a damaged rule can be dropped, and the first one created. */
  get #blindness(): string | undefined {
    return this.#upstream && this.#options.login !== undefined ? this.#options.book.blindness : undefined;
  }

  async #holds(): Promise<boolean> {
    this.#directory.unbindAll();
    return !this.isFree && this.isRuled();
  }

  /** A server may log a client in as another user than it named, so it is asked. */
  async #identify(): Promise<readonly string[]> {
    try {
      this.#users ??= await this.#upstream!.userNames();
      return this.#users;
    } catch (error) {
      // With an expired password it answers nothing. It takes the login 'ann', in quotes, for ann.
      if (!isError(error, 'passwordExpired')) throw error;
      return [this.#options.login?.replace(/^'(.*)'$/s, '$1') ?? ''];
    }
  }

  async #admit(sql: string): Promise<Admitted> {
    const { book } = this.#options;
    const [session, directory, rules] = [this.#upstream!, this.#directory, this.#rules];
    const applied = new Set<RuleObject>();
    const { safeMessages } = this.#censor;
    directory.unbindAll();
    let screened: Screened;
    try {
      await book.checkFresh();
      const { secret } = book.settings;
      screened = await screenStatement({ session, book, directory, secret, safeMessages, rules, applied }, sql);
    } catch (error) {
      if (error instanceof Refusal) throw this.refuse(error.message, [...applied]);
      if (isError(error, 'preventedByOption') || applied.size > 0)
        book.count('refusals', ([...applied].at(-1) ?? rules[0]!).name);
      throw error;
    }
    this.#censor.rule = [...applied][0]?.name ?? this.#censor.rule;
    const isClaimed = await this.#statements.claims(screened.sql);
    // MySQL's other formats print the values of a row that was read by its key.
    const needsFormat = screened.kind === 'explain' && !isClaimed && session.flavor === 'mysql' && applied.size > 0;
    const text = needsFormat ? screened.sql.replace(/^\w+/, 'EXPLAIN FORMAT=TRADITIONAL ') : screened.sql;
    return { ...screened, sql: text, applied: [...applied], isClaimed };
  }

  async #censoring<T>({ applied, original }: Admitted, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (applied.length === 0) throw error;
      if (!isError(error, 'syntax')) throw this.#censor.error(error);
      // The same fault in the user's own text, which is only parsed, quotes nothing else.
      const own: unknown = await this.#options.session.describe(original).catch((found: unknown) => found);
      throw isError(own, 'syntax') ? own : this.#censor.error(error);
    }
  }
}
