import { randomInt } from 'node:crypto';
import { readAll } from '../../../core/result.js';
import { quoteName } from '../../../core/sql/quote.js';
import { familyOf, type SqlType } from '../../../core/sql-type.js';
import { formatType } from '../../../core/type-text.js';
import { type AnswerValue, answerLiteral } from '../../../planner/lookup/answer-table.js';
import type { Dialect } from '../../../planner/lookup/dialect.js';
import { EMPTY_LOG, ENTRY_END, LOG_VARIABLES, type OnMiss } from '../../../planner/lookup/misses.js';
import { asPrinted, COLLATION_VARIABLE } from '../../../planner/lookup/typed-value.js';
import { type Hole, operandName, type Plan, type Site, type Sql } from '../../../planner/plan/plan.js';
import { fill } from '../../../planner/plan/sql.js';
import type { Execution } from '../executor/execution.js';
import { type CallbackRun, Lookup, type LookupParts } from './lookup.js';
import type { Writer } from './site-keys.js';

/** Room for the parts of a statement that are not lookups, and for a packet's own bytes. */
const SPARE_BYTES = 1 << 10;
const SMALL_TABLE = 4 << 10;

/** The ways in which a statement is written for the database. */
export const USES = {
  /** These two are described, and never run. */
  probe: { onMiss: 'null', isGuess: true, hasEffects: true, hasLocks: false },
  describe: { onMiss: 'null', isGuess: false, hasEffects: true, hasLocks: false },
  guess: { onMiss: 'null', isGuess: true, hasEffects: false, hasLocks: false },
  trace: { onMiss: 'log', isGuess: false, hasEffects: false, hasLocks: false },
  lockingTrace: { onMiss: 'log', isGuess: false, hasEffects: false, hasLocks: true },
  attempt: { onMiss: 'raise', isGuess: false, hasEffects: true, hasLocks: true },
  /** An attempt that tells which key it has missed. */
  watchedAttempt: { onMiss: 'report', isGuess: false, hasEffects: true, hasLocks: true },
} as const satisfies Record<
  string,
  { onMiss: OnMiss['kind']; isGuess: boolean; hasEffects: boolean; hasLocks: boolean }
>;

export type UseName = keyof typeof USES;

interface Constant {
  readonly type: SqlType;
  readonly value: AnswerValue;
}

/** Fills the holes of a plan with what is known so far, and keeps the user variables that lookups need. */
export class Substitution {
  readonly lookups = new Map<Site, Lookup>();
  readonly constants = new Map<Site, Constant>();
  /** A SELECT for each `stage` step. */
  readonly staged: string[] = [];
  /** How each operand of the streamed calls is written, where its type asks for more than its text. */
  readonly adaptations = new Map<number, (sql: string) => string>();
  readonly #execution: Execution;
  readonly #plan: Plan;
  readonly #dialect: Dialect;
  readonly #sites = new Map<number, Site>();
  readonly #seeds: number[] = [];
  readonly #callbackRun: CallbackRun = { onMiss: 'null', log: [] };
  readonly #variables = new Set<string>();
  #yieldsToColumns = true;
  #isStateSaved = false;

  constructor(execution: Execution, plan: Plan, dialect: Dialect) {
    this.#execution = execution;
    this.#plan = plan;
    this.#dialect = dialect;
    for (const step of plan.steps) {
      for (const site of step.kind === 'collect' ? step.sites : []) for (const at of site.at) this.#sites.set(at, site);
    }
  }

  /** Whether the statement, as it is written now, assigns variables of ours. */
  get assignsVariables(): boolean {
    return [...this.#variables].some((name) => name !== COLLATION_VARIABLE);
  }

  addLookup(parts: Omit<LookupParts, 'id'>): Lookup {
    const lookup = new Lookup(this.#execution, this.#dialect, this.#callbackRun, { ...parts, id: this.lookups.size });
    this.lookups.set(parts.site, lookup);
    return lookup;
  }

  /** Whether each call in the template has become a literal. */
  isConstant(sql: Sql): boolean {
    return sql.every(
      (piece) => typeof piece === 'string' || piece.kind !== 'call' || this.constants.has(this.#sites.get(piece.at)!),
    );
  }

  /** Gives all text the firm collation, which the server can convert where it cannot convert text that yields. */
  stopYielding(): boolean {
    const texts = [...this.lookups, ...this.constants].filter(([site, { type }]) => isText(type) && this.#yields(site));
    this.#yieldsToColumns = false;
    for (const lookup of this.lookups.values()) lookup.forget();
    return texts.length > 0 && !this.#execution.session.addCallback;
  }

  /** Makes the session ready for one run, and gives the SQL that `write` puts together for it. */
  async prepare(use: UseName, write: (writer: Writer) => string): Promise<string> {
    const used = new Set<Lookup>();
    let needsCollation = false;
    // A first pass finds the lookups in use, so that a statement with thousands of sites stays linear.
    const find: Writer = {
      isGuess: USES[use].isGuess,
      fill: (sql) =>
        fill(sql, (hole) => {
          const site = hole.kind === 'call' ? this.#sites.get(hole.at) : undefined;
          const lookup = site && this.lookups.get(site);
          const type = site && this.#typeOf(site);
          needsCollation ||= type !== undefined && isText(type) && (!this.#yields(site!) || lookup?.isStaged === true);
          if (!lookup || used.has(lookup)) return lookup ? '' : this.#hole(hole, use, find);
          used.add(lookup);
          return lookup.templates.map(find.fill).join('');
        }),
    };
    write(find);
    for (const lookup of used) await lookup.prepare(this.#yields(lookup.site));
    const writer: Writer = {
      isGuess: USES[use].isGuess,
      fill: (sql) => fill(sql, (hole) => this.#hole(hole, use, writer)),
    };
    const room = this.#dialect.maxAllowedPacket - SPARE_BYTES;
    const large = [...used].filter(({ size }) => size > SMALL_TABLE);
    const text = large.reduce((sum, { size }) => sum + size, 0) < room ? write(writer) : undefined;
    if (text === undefined || (text.length > room && large.length > 0)) {
      for (const lookup of large) Object.assign(lookup, { isStaged: true }).forget();
      return this.prepare(use, write);
    }
    await this.#setVariables(use, used, needsCollation);
    return text;
  }

  /** The SQL with stand-ins of exactly the declared types, to be described. Sites of no known type stand for their arguments. */
  withStandIns(sql: Sql): string {
    const standIn = (site: Site): string => {
      const type = this.#typeOf(site);
      const args = site.operands.flatMap((operand) => (operand.isWitness ? [] : [writer.fill(operand.sql)]));
      const value = `CONCAT(${[...args, '0'].join(', ')})`;
      const call = site.aggregate ? `MAX(${value})${site.aggregate.window ? ' OVER ()' : ''}` : value;
      if (!type) return call;
      const collation = isText(type) && type.name !== 'JSON' ? ' CHARACTER SET utf8mb4' : '';
      const columns = `COLUMNS (v ${formatType(type)}${collation} PATH '$')`;
      return `(SELECT v FROM JSON_TABLE('[]', '$[*]' ${columns}) AS rowhook_type)`;
    };
    const writer = this.#writerOfSites(standIn);
    return writer.fill(sql);
  }

  /** The SQL as EXPLAIN shows it. */
  explained(sql: Sql): string {
    return this.#writerOfSites((site) => `ANSWER_OF(${site.text})`).fill(sql);
  }

  /** What the last trace or watched attempt has missed, in order: the lookup, and its key with any payload. */
  async misses(): Promise<[Lookup, string][]> {
    const byId = [...this.lookups.values()];
    const parse = (entry: string): [Lookup, string] => {
      const start = entry.indexOf('<');
      return [byId[Number(entry.slice(0, start))]!, entry.slice(start)];
    };
    if (this.#execution.session.addCallback) return this.#callbackRun.log.map(parse);
    const [row = []] = await readAll(await this.#execution.session.query(`SELECT ${LOG_VARIABLES.join(', ')} LIMIT 1`));
    const texts = row.map((cell) => (cell instanceof Uint8Array ? Buffer.from(cell).toString('latin1') : (cell ?? '')));
    return texts.join(ENTRY_END).split(ENTRY_END).filter(Boolean).map(parse);
  }

  #writerOfSites(write: (site: Site) => string): Writer {
    const text = (hole: Hole): string => {
      const site = hole.kind === 'call' ? this.#sites.get(hole.at) : undefined;
      return site ? write(site) : hole.kind === 'seed' ? '' : this.#hole(hole, 'attempt', writer);
    };
    const writer: Writer = { isGuess: false, fill: (sql) => fill(sql, text) };
    return writer;
  }

  #hole(hole: Hole, use: UseName, writer: Writer): string {
    switch (hole.kind) {
      case 'call': {
        const site = this.#sites.get(hole.at);
        const type = site && this.#typeOf(site);
        if (!site || !type) return 'NULL';
        const sql = this.#call(site, use, writer);
        return site.printedAt.includes(hole.at) ? asPrinted(sql, type, this.#dialect) : sql;
      }
      case 'operand': {
        const { output } = this.#plan;
        const sql = 'operands' in output ? writer.fill(output.operands[hole.index]!.sql) : 'NULL';
        return `${this.adaptations.get(hole.index)?.(sql) ?? sql} AS ${operandName(hole.index)}`;
      }
      case 'staged':
        return this.staged[hole.index]!;
      case 'seed':
        this.#seeds[hole.index] ??= randomInt(2 ** 30);
        return String(this.#seeds[hole.index]);
      case 'effect':
        return USES[use].hasEffects ? writer.fill(hole.sql) : 'CAST(0 AS SIGNED)';
      case 'lock':
        return USES[use].hasLocks ? hole.text : '';
    }
  }

  #typeOf(site: Site): SqlType | undefined {
    return (this.lookups.get(site) ?? this.constants.get(site))?.type;
  }

  #call(site: Site, use: UseName, writer: Writer): string {
    const constant = this.constants.get(site);
    if (!constant) return this.lookups.get(site)!.sql(writer, USES[use].onMiss);
    return answerLiteral(constant.value, { type: constant.type, yields: this.#yields(site), dialect: this.#dialect });
  }

  #yields(site: Site): boolean {
    const { connectionCollation, routineCollation } = this.#dialect;
    return this.#yieldsToColumns && (site.meetsColumns || connectionCollation === routineCollation);
  }

  async #setVariables(use: UseName, used: ReadonlySet<Lookup>, needsCollation: boolean): Promise<void> {
    const { onMiss } = USES[use];
    const values = new Map<string, string>();
    const { session } = this.#execution;
    this.#callbackRun.onMiss = onMiss;
    this.#callbackRun.log.length = 0;
    if (!session.addCallback) {
      if (needsCollation && !this.#variables.has(COLLATION_VARIABLE))
        values.set(COLLATION_VARIABLE, `LEFT(_utf8mb4'a', 0) COLLATE ${quoteName(this.#dialect.routineCollation)}`);
      for (const name of onMiss === 'log' || onMiss === 'report' ? LOG_VARIABLES : []) values.set(name, EMPTY_LOG);
      for (const { counter, keyVariable } of used) {
        if (counter) values.set(counter, '0');
        if (keyVariable) values.set(keyVariable, EMPTY_LOG);
      }
    }
    const { state } = this.#plan;
    const isRun = use !== 'probe' && use !== 'describe';
    const restores = isRun && this.#isStateSaved;
    if (isRun && !restores && this.#sites.size > 0) {
      this.#isStateSaved = true;
      for (const [index, name] of state.entries()) values.set(`@rowhook_s${index}`, name);
    }
    const restored = (restores ? state : []).map((name, index) =>
      name.startsWith('@') ? `${name} = @rowhook_s${index}` : `@rowhook_s${index} = LAST_INSERT_ID(@rowhook_s${index})`,
    );
    if (values.size + restored.length === 0) return;
    if (this.#variables.size === 0)
      this.#execution.atEnd(() =>
        this.#execution.command(`SET ${[...this.#variables].map((name) => `${name} = NULL`).join(', ')}`),
      );
    for (const name of values.keys()) this.#variables.add(name);
    await this.#execution.command(
      `SET ${[...[...values].map(([name, value]) => `${name} = ${value}`), ...restored].join(', ')}`,
    );
  }
}

function isText(type: SqlType): boolean {
  return familyOf(type) === 'text';
}
