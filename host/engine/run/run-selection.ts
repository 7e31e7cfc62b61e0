import { type Batch, batchBytes } from '../../../core/batch.js';
import { errorCode } from '../../../core/errors.js';
import { BIGINT } from '../../../core/sql-type.js';
import { pickRows, sliceBatch, VectorBuilder } from '../../../core/vector-builder.js';
import type { SelectedOutput } from '../../../planner/plan/plan.js';
import { NO_LIMIT } from '../../../planner/plan/statement-forms.js';
import { CallNumbers } from '../executor/call-numbers.js';
import type { Execution } from '../executor/execution.js';
import { limitRows, mapAhead, type Rows } from '../executor/rows.js';
import { TopRows } from '../executor/top-rows.js';
import { isFatal } from '../lookups/ask-types.js';
import type { PlanRun } from './plan-run.js';
import { computeItems, type OperandRows, type Read, readOperands } from './run-stream.js';

/** Under a LIMIT the database is asked for so many rows first, and the routine for so many of them. */
const FIRST_CAP = 512;
const FIRST_SLICE = 32;
const GROWTH = 4;
/** Sending rows that are mostly dropped stops paying at about this width. */
const MAX_ROW_BYTES = 1 << 10;
const BYTES_BEFORE_JUDGING = 8 << 20;

/** The plan with lookups must decide. */
class Doubt extends Error {}

/**
 * Filters the rows, or takes the top ones, as they pass. It gives undefined at any warning or error, since that may come
 * from a row that the statement would not have reached.
 */
export async function runSelection(run: PlanRun, needsCollations: boolean, read: Read): Promise<Rows | undefined> {
  const { execution } = run;
  const output = run.plan.output as SelectedOutput;
  const { tests, ranks, items, countName } = output;
  const { offset, count } = output.limit ?? { offset: 0, count: (await execution.session.selectLimit()) ?? Infinity };
  const selection = new Selection(execution, output, countName === undefined ? offset + count : Infinity);
  try {
    const calls = [...tests, ...ranks, ...items].map(({ computation }) => computation);
    const input = await readOperands(run, output.operands, calls, needsCollations, (described) =>
      read(described, selection.ending),
    );
    const rows = { columns: input.columns, batches: await selection.select(input) };
    for (const { text } of tests) execution.record('rowhook', 'filter', () => text);
    for (const { text } of ranks) execution.record('rowhook', 'top', () => text);
    if (countName !== undefined) return limitRows(countRow(countName, selection.found), 0, count);
    execution.foundRows = Math.min(selection.found, offset + count);
    return await computeItems(execution, items, { ...input, ...limitRows(rows, offset, count) });
  } catch (error) {
    if (!(error instanceof Doubt) && isFatal(error)) throw error;
    await execution.abandon();
    selection.forget();
    return undefined;
  } finally {
    selection.end();
  }
}

class Selection {
  /** The rows that have passed the tests. */
  found = 0;
  readonly #execution: Execution;
  readonly #output: SelectedOutput;
  readonly #wanted: number;
  readonly #earlierWarnings: number;
  readonly #calls: CallNumbers[] = [];
  /** The most rows that the database sends. Each try starts anew, and so reads one snapshot. */
  #cap: number;
  #rowsRead = 0;

  constructor(execution: Execution, output: SelectedOutput, wanted: number) {
    this.#execution = execution;
    this.#output = output;
    this.#wanted = wanted;
    this.#earlierWarnings = execution.warnings.length;
    this.#cap = output.ranks.length > 0 ? Infinity : Math.max(FIRST_CAP, GROWTH * wanted);
  }

  get ending(): string {
    return Number.isSafeInteger(this.#cap) ? ` LIMIT ${this.#cap}` : ` ${NO_LIMIT}`;
  }

  async select(input: OperandRows): Promise<Iterable<Batch>> {
    const execution = this.#execution;
    const { tests, ranks, names, items } = this.#output;
    // A name in ORDER BY that two columns have may be ambiguous.
    const shown = [...input.columns, ...items].map(({ name }) => name.toLowerCase());
    const isRepeated = (name: string): boolean => shown.indexOf(name) !== shown.lastIndexOf(name);
    if (this.#wanted === 0 || names.some((name) => isRepeated(name.toLowerCase()))) throw new Doubt();
    for (const { computation } of [...tests, ...ranks])
      this.#calls.push(await CallNumbers.start(execution, computation, input.operands));
    for (let { batches } = input; ; { batches } = await input.readAgain()) {
      const kept = ranks.length > 0 ? await this.#top(batches) : await this.#first(batches);
      const warnings = execution.warnings.slice(this.#earlierWarnings);
      if (warnings.some(({ code }) => code !== errorCode('routineWarning'))) throw new Doubt();
      if (this.found >= this.#wanted || this.#rowsRead < this.#cap) return kept;
      // Twice as many as the share of matches so far suggests.
      const factor = Math.min((2 * this.#wanted) / Math.max(this.found, 1), GROWTH ** 3);
      this.#cap *= Math.ceil(Math.max(factor, GROWTH));
      [this.found, this.#rowsRead] = [0, 0];
    }
  }

  forget(): void {
    this.#execution.warnings.length = this.#earlierWarnings;
    this.#execution.foundRows = undefined;
  }

  end(): void {
    for (const call of this.#calls) call.end();
  }

  #first(batches: Rows['batches']): Promise<Iterable<Batch>> {
    const input = this.#narrow(batches);
    const passing =
      this.#wanted === Infinity ? mapAhead(input, (batch) => this.#filter(batch)) : this.#untilFound(input);
    const isKept = this.#output.countName === undefined;
    async function* kept(): AsyncGenerator<Batch> {
      for await (const batch of passing) if (isKept && batch.rows > 0) yield batch;
    }
    return this.#execution.keep({ columns: [], batches: kept() });
  }

  /** The rest of the rows is read too, since their warnings come at the end. */
  async *#untilFound(batches: Rows['batches']): AsyncGenerator<Batch> {
    let size = Math.max(FIRST_SLICE, this.#wanted);
    for await (const batch of batches) {
      for (let start = 0; start < batch.rows && this.found < this.#wanted; start += size, size *= 2) {
        yield await this.#filter(sliceBatch(batch, start, Math.min(start + size, batch.rows)));
      }
    }
  }

  async #top(batches: Rows['batches']): Promise<Batch[]> {
    const { tests, ranks } = this.#output;
    const directions = ranks.map(({ isDescending }) => isDescending);
    const top = new TopRows(this.#wanted, directions, this.#execution.account);
    const ranked = mapAhead(this.#narrow(batches), async (all) => {
      const batch = await this.#filter(all);
      return { batch, numbers: await Promise.all(this.#calls.slice(tests.length).map((call) => call.of(batch))) };
    });
    for await (const { batch, numbers } of ranked) top.add(batch, numbers);
    return top.batches;
  }

  async #filter(all: Batch): Promise<Batch> {
    let batch = all;
    for (const [index, { bounds }] of this.#output.tests.entries()) {
      const call = this.#calls[index]!;
      const [first, second] = bounds.map((bound) => call.test(bound));
      const numbers = await call.of(batch);
      const rows: number[] = [];
      for (let row = 0; row < numbers.length; row++) {
        if (first!(numbers[row]!) && (!second || second(numbers[row]!))) rows.push(row);
      }
      if (rows.length < batch.rows) batch = pickRows(batch, rows);
    }
    this.found += batch.rows;
    return batch;
  }

  /** Passes the batches on while their other columns are narrow. Lookups fetch those only for the rows that match. */
  async *#narrow(batches: Rows['batches']): AsyncGenerator<Batch> {
    const isArgument = new Set(this.#calls.flatMap(({ columns }) => columns));
    let bytes = 0;
    for await (const batch of batches) {
      this.#rowsRead += batch.rows;
      bytes += batchBytes({ rows: batch.rows, vectors: batch.vectors.filter((_, index) => !isArgument.has(index)) });
      if (bytes > Math.max(BYTES_BEFORE_JUDGING, MAX_ROW_BYTES * this.#rowsRead)) throw new Doubt();
      await this.#execution.breathe();
      yield batch;
    }
  }
}

function countRow(name: string, count: number): Rows {
  const cell = new VectorBuilder('int', 1);
  cell.addInteger(count);
  return { columns: [{ name, type: BIGINT, nullable: false }], batches: [{ rows: 1, vectors: [cell.finish()] }] };
}
