import { batchBytes, type Vector } from '../../../core/batch.js';
import { isError, notSupported, SqlError } from '../../../core/errors.js';
import { takesBytes } from '../../../planner/lookup/keys.js';
import { mayBeMiss } from '../../../planner/lookup/misses.js';
import { LONG_CONSTANT } from '../../../planner/plan/operands.js';
import { NO_FRAME, type Operand, type Plan, type Site, type Step, type Trace } from '../../../planner/plan/plan.js';
import { NO_LIMIT } from '../../../planner/plan/statement-forms.js';
import type { Execution } from '../executor/execution.js';
import { type OperandColumn, ScalarFlow } from '../executor/scalar-flow.js';
import { AggregateAnswers } from './aggregate-answers.js';
import { isFailure } from './answer.js';
import { COLUMNS_PER_QUERY, isFatal, selectIn, TypeAsker } from './ask-types.js';
import { type ConstantCall, computeConstants } from './constants.js';
import { Guesser, textsOf } from './guesses.js';
import type { Lookup } from './lookup.js';
import { calculate, ScalarAnswers } from './scalar-answers.js';
import { keyOfRow, SiteKeys, type TypedOperand, type Writer } from './site-keys.js';
import type { Substitution } from './substitution.js';

type CollectStep = Extract<Step, { kind: 'collect' }>;

/** A recursive query takes one for each level. */
const MAX_TRACES = 5000;
/** In the first traces, a call is computed only when no earlier one has missed, whose NULL might be its argument. */
const CAREFUL_TRACES = 8;

/** Ends a trace's transaction with a rollback. */
class Undo extends Error {}

/** Finds the arguments of a plan's sites, and has their answers computed. */
export class Collector {
  /** Some sites have had no guess, so the statement would miss. */
  isIncomplete = false;
  readonly #execution: Execution;
  readonly #plan: Plan;
  readonly #substitution: Substitution;
  readonly #types: TypeAsker;
  readonly #guesser: Guesser;
  readonly #steps: { readonly step: CollectStep; readonly lookups: readonly Lookup[] }[] = [];
  #guesses = 0;

  constructor(execution: Execution, plan: Plan, substitution: Substitution) {
    this.#execution = execution;
    this.#plan = plan;
    this.#substitution = substitution;
    this.#types = new TypeAsker(execution, substitution);
    this.#guesser = new Guesser(execution, substitution, this.#types);
  }

  get types(): TypeAsker {
    return this.#types;
  }

  get canGuessMore(): boolean {
    return this.#guesser.hasStoppedEarly;
  }

  get firstFailure(): SqlError | undefined {
    for (const { known } of this.#substitution.lookups.values()) {
      const failure = known.answers.values.find(isFailure);
      if (failure) return failure;
    }
    return undefined;
  }

  async collect(step: CollectStep): Promise<void> {
    const typed = await this.#askTypes(step);
    const keys = new Map<Site, SiteKeys>();
    for (const site of step.sites) {
      const long = await this.longConstants(site.isConstant ? [] : site.operands);
      keys.set(site, new SiteKeys(site, typed.get(site)!, long, this.#execution.session));
    }
    for (const [site, siteKeys] of keys) await this.#fetchConstantArguments(site, siteKeys);
    this.#record(step);
    if (step.sites[0]!.isConstant) return this.#settleConstants(step, keys);
    const lookups: Lookup[] = [];
    for (const [site, siteKeys] of keys) lookups.push(await this.#addLookup(site, siteKeys));
    const isOwnScope = [...typed.values()].flat().every((each) => !each || each.isOwnScope);
    this.#steps.push({ step: isOwnScope ? step : { ...step, guess: undefined }, lookups });
    await this.#guess(this.#steps.at(-1)!);
  }

  /** The values of constant operands, unless the database has an error or a warning for them. */
  async evaluate(operands: readonly Operand[]): Promise<readonly Vector[] | undefined> {
    const row = await this.#guesser.constantRow(NO_FRAME, (writer) => operands.map(({ sql }) => writer.fill(sql)));
    return row?.map(({ constant }) => constant);
  }

  /** The operands, by their index, that the runner gets once and that the statement can leave out. */
  async longConstants(operands: readonly Operand[]): Promise<Map<number, OperandColumn>> {
    const long = new Map<number, OperandColumn>();
    // A stored function may assign the variable.
    for (const [index, { mayBeLongConstant, sql, parameter }] of this.#plan.mayWriteAside ? [] : operands.entries()) {
      if (!mayBeLongConstant || !this.#substitution.isConstant(sql)) continue;
      const write = (writer: Writer): string =>
        takesBytes(parameter) ? `CAST(${writer.fill(sql)} AS BINARY)` : writer.fill(sql);
      const [cell] = (await this.#guesser.constantRow(NO_FRAME, (writer) => [write(writer)])) ?? [];
      if (cell && batchBytes({ rows: 1, vectors: [cell.constant] }) > LONG_CONSTANT)
        long.set(index, { ...cell, index: undefined });
    }
    return long;
  }

  /** Guesses again, from more rows. */
  async guessMore(): Promise<void> {
    this.#guesses++;
    this.#guesser.hasStoppedEarly = false;
    for (const step of this.#steps) await this.#guess(step);
  }

  /** Runs a form of the statement again and again, until it misses no key that can be learnt. False if none was. */
  async trace(form: Trace, use: 'trace' | 'lockingTrace'): Promise<boolean> {
    const { lookups } = this.#substitution;
    // A query that goes on missing reads rows that keep changing, unless its answers feed its own later calls.
    const mayChain = (): boolean =>
      this.#plan.mayChainCalls || [...lookups.values()].some(({ known }) => known.isCounted);
    for (let count = 0, wholeRuns = 0; count < MAX_TRACES; count++) {
      if (await this.#runTrace(form, use)) wholeRuns++;
      const misses = await this.#substitution.misses();
      if (!(await this.learn(misses, count < CAREFUL_TRACES))) return count > 0;
      if (wholeRuns > 2 * lookups.size + 2 && !mayChain()) return true;
    }
    throw notSupported(
      `calls whose arguments take over ${MAX_TRACES} runs of the statement to find`,
      'recur less deeply',
    );
  }

  /** Whether any of the misses has got an answer. */
  async learn(misses: readonly (readonly [Lookup, string])[], isCareful: boolean): Promise<boolean> {
    const rows = new Map<Lookup, string[]>();
    for (const [lookup, row] of misses) {
      if (!lookup.known.answers.has(keyOfRow(row)) && !rows.get(lookup)?.push(row)) rows.set(lookup, [row]);
    }
    let hasLearnt = false;
    for (const { step, lookups } of this.#steps) {
      if (hasLearnt && isCareful) break;
      for (const lookup of lookups.filter((each) => rows.has(each))) {
        // No trace can list the rows of a frame, but with the earlier calls answered a guess now finds them.
        if (step.guess?.kind === 'window') await this.#guesser.guess(step.guess, [lookup], step.probes, this.#guesses);
        else await lookup.known.learn(rows.get(lookup)!);
        lookup.forget();
        hasLearnt ||= rows.get(lookup)!.some((row) => lookup.known.answers.has(keyOfRow(row)));
      }
    }
    return hasLearnt;
  }

  async #guess({ step, lookups }: { readonly step: CollectStep; readonly lookups: readonly Lookup[] }): Promise<void> {
    // After a site without answers, later guesses would find NULL for its results.
    this.isIncomplete ||= !step.guess;
    for (
      let start = 0;
      start < lookups.length && !this.isIncomplete && !this.#execution.isDryRun;
      start += COLUMNS_PER_QUERY / 4
    ) {
      const part = lookups.slice(start, start + COLUMNS_PER_QUERY / 4);
      this.isIncomplete = !(await this.#guesser.guess(step.guess!, part, step.probes, this.#guesses));
    }
  }

  async #askTypes({ sites, probes }: CollectStep): Promise<Map<Site, (TypedOperand | undefined)[]>> {
    const answers = await this.#types.ask(
      sites.flatMap(({ operands }) => operands),
      probes,
    );
    const fault = sites
      .flatMap(({ operands }) => operands)
      .findIndex(({ isWitness }, at) => !isWitness && answers[at] instanceof SqlError);
    if (fault >= 0) await this.#explainFault(answers[fault] as SqlError);
    let next = 0;
    const take = (): TypedOperand | undefined =>
      answers[next++] instanceof SqlError ? undefined : (answers[next - 1] as TypedOperand);
    return new Map(sites.map((site) => [site, site.operands.map(take)]));
  }

  /** Most often the statement itself is at fault, and then the client should get the server's error for that. */
  async #explainFault(error: SqlError): Promise<never> {
    const { session } = this.#execution;
    if (session.flavor === 'embedded' || 'otherwise' in this.#plan.output) throw error;
    await this.#execution.describe(this.#substitution.withStandIns(this.#plan.statement));
    throw notSupported(
      'a call whose argument the database cannot evaluate outside its place',
      `use a derived table (${error.message})`,
    );
  }

  /** A routine without parameters may look at its constant arguments before there is any row. */
  async #fetchConstantArguments({ operands }: Site, keys: SiteKeys): Promise<void> {
    const wanted = operands.filter(
      ({ isConstant, parameter, sql }) => isConstant && !parameter && this.#substitution.isConstant(sql),
    );
    if (wanted.length === 0) return;
    const row = await this.evaluate(wanted);
    for (const [index, cell] of row?.entries() ?? []) keys.setConstant(operands.indexOf(wanted[index]!), cell);
  }

  async #settleConstants(step: CollectStep, keys: ReadonlyMap<Site, SiteKeys>): Promise<void> {
    const substitution = this.#substitution;
    const sites = step.sites.filter(({ operands }) => operands.every(({ sql }) => substitution.isConstant(sql)));
    const rows = new Map<Site, string>(
      sites.flatMap((site) => (site.operands.length === 0 ? [[site, '<N>'] as const] : [])),
    );
    const asked = sites.filter((site) => !rows.has(site));
    for (let start = 0; start < asked.length; start += COLUMNS_PER_QUERY) {
      const part = asked.slice(start, start + COLUMNS_PER_QUERY);
      const row = await this.#guesser.constantRow(step.probes[0]!.frame, (writer) =>
        part.map((site) => keys.get(site)!.row(writer)),
      );
      for (const [index, cell] of row?.entries() ?? []) rows.set(part[index]!, textsOf(cell.constant)[0]!);
    }
    const calls = sites.flatMap((site): ConstantCall[] =>
      rows.has(site) ? [{ site, keys: keys.get(site)!, row: rows.get(site)! }] : [],
    );
    const results = await computeConstants(this.#execution, calls);
    const lookups: Lookup[] = [];
    for (const site of step.sites) {
      const result = results.get(site);
      if (result && !isFailure(result.answer)) {
        substitution.constants.set(site, { type: result.type, value: result.answer });
        continue;
      }
      // Its error, or the warning of its argument, belongs to the moment when the database reaches it.
      lookups.push(await this.#addLookup(site, keys.get(site)!));
      if (result) lookups.at(-1)!.known.answers.set(rows.get(site)!, result.answer);
      else this.isIncomplete = true;
    }
    if (lookups.length > 0) this.#steps.push({ step, lookups });
  }

  async #addLookup(site: Site, keys: SiteKeys): Promise<Lookup> {
    const execution = this.#execution;
    const flow = new ScalarFlow(execution.uses, keys.operands);
    if (site.aggregate) {
      const started = await flow.start(site.computation);
      const known = new AggregateAnswers(execution, started, keys);
      return this.#substitution.addLookup({ site, keys, type: started.column.type, known });
    }
    const computed = await flow.scalar(site.computation);
    const { types } = keys;
    const known = new ScalarAnswers(
      site,
      (rows) => calculate(execution, computed, rows, types),
      execution.session.flavor === 'embedded',
    );
    return this.#substitution.addLookup({ site, keys, type: computed.column.type, known });
  }

  /** Whether it has run to its end. */
  async #runTrace({ sql, isRehearsal, instead }: Trace, use: 'trace' | 'lockingTrace'): Promise<boolean> {
    const execution = this.#execution;
    const lookups = [...this.#substitution.lookups.values()];
    const text = await this.#substitution.prepare(use, (writer) => writer.fill(sql));
    let [isWhole, isRefused] = [false, false];
    const run = async (): Promise<void> => {
      try {
        for await (const _ of (await execution.scan(text, { isUnprepared: true })).batches) await execution.breathe();
        isWhole = true;
      } catch (error) {
        // The log is full, or a NULL that stood in has done harm. An attempt will meet any error that is real.
        if (isFatal(error) && !mayBeMiss(error)) throw error;
        isRefused = isError(error, 'notUpdatable');
      }
    };
    const undone = (): Promise<void> =>
      execution.session
        .atomically(() => run().then(() => Promise.reject(new Undo())))
        .catch((error: unknown) => (error instanceof Undo ? undefined : Promise.reject(error)));
    // What a stored function does in an argument is done when that is collected, and must stay.
    const writesAside =
      this.#plan.mayWriteAside &&
      execution.session.flavor !== 'embedded' &&
      !lookups.some(({ keys }) => keys.hasPayload);
    const lists = lookups.some(({ site }) => site.aggregate);
    await this.#withLongLists(lists, isRehearsal || writesAside ? undone : run);
    return isRefused && instead ? this.#runTrace({ sql: instead, isRehearsal: false }, use) : isWhole;
  }

  /** An aggregate's rows are noted with GROUP_CONCAT. */
  async #withLongLists(isNeeded: boolean, work: () => Promise<void>): Promise<void> {
    if (!isNeeded) return work();
    const own = await this.#execution.constant('@@group_concat_max_len');
    await this.#execution.command(`SET group_concat_max_len = ${2 ** 30}`);
    try {
      await work();
    } finally {
      await this.#execution.command(`SET group_concat_max_len = ${BigInt(own)}`);
    }
  }

  #record({ sites, guess }: CollectStep): void {
    const execution = this.#execution;
    const writer = { isGuess: true, fill: (sql: Plan['statement']): string => this.#substitution.explained(sql) };
    const columns = (): string[] => sites.flatMap(({ operands }) => operands.map(({ sql }) => writer.fill(sql)));
    if (!guess) execution.record('database', 'trace', () => writer.fill(this.#plan.traces[0]!.sql));
    else if (!sites[0]!.isConstant) {
      const { frame } = guess;
      execution.record('database', 'collect', () =>
        selectIn(frame, writer, columns().length > 0 ? columns() : ['0'], ` ${frame.limit || NO_LIMIT}`),
      );
    }
    for (const { aggregate, text } of sites) execution.record('rowhook', aggregate ? 'aggregate' : 'call', () => text);
  }
}
