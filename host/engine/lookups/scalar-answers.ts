import type { SqlType } from '../../../core/sql-type.js';
import { KeyMap } from '../../../planner/lookup/key-map.js';
import type { Site } from '../../../planner/plan/plan.js';
import { computeColumns } from '../executor/compute-columns.js';
import type { Execution } from '../executor/execution.js';
import type { Computed } from '../executor/scalar-flow.js';
import { type Answer, answerAt, ENTRY_BYTES, isFailure, sizeOf } from './answer.js';
import { batchesOfRows, keyOfRow } from './site-keys.js';

/** One answer for each row of arguments, in their order. */
export async function calculate(
  execution: Execution,
  computed: Computed,
  rows: readonly string[],
  types: readonly SqlType[],
): Promise<Answer[]> {
  const answers: Answer[] = [];
  for await (const { rows: count, vectors, failures } of computeColumns(batchesOfRows(rows, types), [computed], true)) {
    let bytes = 0;
    for (let row = 0; row < count; row++) {
      const answer = (failures!.size > 0 && failures!.get(row)) || answerAt(vectors[0]!, row, computed.column.type);
      bytes += ENTRY_BYTES + rows[answers.length]!.length + sizeOf(answer);
      answers.push(answer);
    }
    execution.account.charge(bytes);
    await execution.breathe();
  }
  return answers;
}

interface Evaluation {
  readonly key: string;
  answer: Answer;
}

/**
 * What a function has answered at one site. A DETERMINISTIC one is asked once for each key, and any other once for each
 * evaluation. If that gives two answers for one key, the evaluations are counted, and each key has its number in front.
 */
export class ScalarAnswers {
  readonly answers = new KeyMap<Answer>();
  isCounted: boolean;
  readonly #site: Site;
  readonly #calculate: (rows: readonly string[]) => Promise<Answer[]>;
  readonly #countsByKey: boolean;
  readonly #history: Evaluation[] = [];
  /** By the counted key, while the evaluations are counted. */
  readonly #placed = new Map<string, Evaluation>();
  readonly #keyAt = new Map<string, string>();

  /** With `countsByKey` each key has a count of its own, for a database that evaluates rows in no fixed order. */
  constructor(site: Site, calculateRows: (rows: readonly string[]) => Promise<Answer[]>, countsByKey: boolean) {
    this.#site = site;
    this.#calculate = calculateRows;
    this.#countsByKey = countsByKey;
    this.isCounted = site.countsEvaluations;
  }

  /** Takes a part of a guess, if the function is DETERMINISTIC, or the rows that a trace has missed. */
  async learn(rows: readonly string[]): Promise<void> {
    if (this.#site.isDeterministic) return this.#learnKeys(rows);
    const fresh = rows.filter((row) => !this.answers.has(keyOfRow(row)));
    if (!this.isCounted) this.#place(await this.#evaluate(fresh, []), false);
    else {
      const counted = fresh.map(keyOfRow);
      for (const key of counted) this.#vacate(key);
      const inUse = new Set(this.#placed.values());
      const spare = this.#history.filter((evaluation) => !inUse.has(evaluation));
      const evaluations = await this.#evaluate(
        fresh.map((row) => `<${row.slice(row.indexOf(':') + 1)}`),
        spare,
      );
      for (const [index, evaluation] of evaluations.entries()) this.#put(counted[index]!, evaluation);
    }
  }

  /** Takes all evaluations of a run, in their order. Those of an earlier guess are used again, not repeated. */
  async learnSequence(rows: readonly string[]): Promise<void> {
    this.#place(await this.#evaluate(rows, this.#history), true);
  }

  async #learnKeys(keys: readonly string[]): Promise<void> {
    const { values } = this.answers;
    const [fresh, places]: [string[], number[]] = [[], []];
    for (const key of keys) {
      const place = this.answers.placeOf(key);
      if (values[place] !== undefined) continue;
      // Later parts of the guess are read while this one is computed, and must not ask for the key again.
      values[place] = null;
      fresh.push(key);
      places.push(place);
    }
    (await this.#calculate(fresh)).forEach((answer, index) => {
      values[places[index]!] = answer;
    });
  }

  async #evaluate(rows: readonly string[], spare: readonly Evaluation[]): Promise<Evaluation[]> {
    const queues = new Map<string, Evaluation[]>();
    for (const evaluation of spare.toReversed()) {
      if (!queues.get(evaluation.key)?.push(evaluation)) queues.set(evaluation.key, [evaluation]);
    }
    const [newRows, first]: [string[], number] = [[], this.#history.length];
    const evaluations = rows.map((row) => {
      const key = keyOfRow(row);
      const known = queues.size > 0 ? queues.get(key)?.pop() : undefined;
      if (known) return known;
      newRows.push(row);
      return this.#history[this.#history.push({ key, answer: null }) - 1]!;
    });
    (await this.#calculate(newRows)).forEach((answer, index) => {
      this.#history[first + index]!.answer = answer;
    });
    return evaluations;
  }

  #place(evaluations: readonly Evaluation[], isWhole: boolean): void {
    const agrees = ({ key, answer }: Evaluation): boolean => {
      const known = this.answers.get(key);
      if (known === undefined) this.answers.set(key, answer);
      return known === undefined || known === answer || (isFailure(known) && isFailure(answer));
    };
    if (!this.isCounted && evaluations.every(agrees)) return;
    this.isCounted = true;
    for (const map of [this.answers, this.#placed, this.#keyAt]) map.clear();
    const counts = new Map<string, number>();
    (isWhole ? evaluations : this.#history).forEach((evaluation, index) => {
      const number = this.#countsByKey ? (counts.get(evaluation.key) ?? 0) + 1 : index + 1;
      if (this.#countsByKey) counts.set(evaluation.key, number);
      this.#put(countedKey(number, evaluation.key), evaluation);
    });
  }

  #put(counted: string, evaluation: Evaluation): void {
    this.answers.set(counted, evaluation.answer);
    this.#placed.set(counted, evaluation);
    if (!this.#countsByKey) this.#keyAt.set(numberOf(counted), counted);
  }

  /** The evaluation with this number has turned out to have other arguments. */
  #vacate(counted: string): void {
    const old = this.#keyAt.get(numberOf(counted));
    if (old === undefined) return;
    this.answers.delete(old);
    this.#placed.delete(old);
  }
}

/** `<7:42>` is the seventh evaluation, whose key is `<42>`. */
export function countedKey(number: number, key: string): string {
  return `<${number}:${key.slice(1)}`;
}

function numberOf(counted: string): string {
  return counted.slice(1, counted.indexOf(':'));
}
