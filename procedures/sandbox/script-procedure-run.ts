import { BATCH_BYTES, BATCH_ROWS, type Batch } from '../../core/batch.js';
import type { CellWriter } from '../../core/cell-writer.js';
import { type Column, uniqueNames } from '../../core/column.js';
import { formatType } from '../../core/type-text.js';
import type { ProcedureCall, ProcedureOutput, ProcedureRun } from '../procedure.js';
import { OddCells } from './odd-cells.js';
import { asOutput, outputColumns } from './output-columns.js';
import { piecesOf } from './pieces.js';
import { answer } from './sandbox.js';
import { ScriptCellWriter } from './script-cell-writer.js';
import type { CellReceiver, ScriptSession } from './script-session.js';
import { likelyMeant } from './spelling.js';
import { typeNamesOf } from './typed-values.js';

const LISTED_NAMES = 12;

export class ScriptProcedureRun implements ProcedureRun, CellReceiver {
  /** Set once `init` has run, after which such a procedure's columns are fixed. */
  readonly hasIndependentGroups: boolean = false;
  readonly #session: ScriptSession;
  readonly #inputs: readonly Column[];
  readonly #inputNames: readonly string[];
  readonly #output: ProcedureOutput;
  readonly #oddCells: OddCells;
  #columns: readonly Column[];
  /** Empty until the first cell comes, which fixes the columns. */
  #writers: readonly CellWriter[] = [];
  #nextColumn = 0;

  constructor(session: ScriptSession, call: ProcedureCall, output: ProcedureOutput) {
    this.#session = session;
    this.#inputs = call.columns;
    this.#inputNames = uniqueNames(call.columns);
    this.#output = output;
    this.#oddCells = new OddCells(call.columns);
    this.#columns = call.columns.map(asOutput);
    session.receiver = this;
    const args = {
      columns: call.args.map(({ type }, index) => ({ name: `argument ${index + 1}`, type, nullable: true })),
      batch: { rows: 1, vectors: call.args.map(({ vector }) => vector) },
    };
    const types = call.columns.map(({ type }) => formatType(type));
    const details = call.columns.flatMap(({ nullable, origin }) => [
      String(nullable),
      origin?.schema ?? '',
      origin?.table ?? '',
      origin?.name ?? '',
    ]);
    const partition = Int32Array.from(call.partition);
    if (session.hasTypedValues) session.call('procedureTypes', typeNamesOf(call.columns), typeNamesOf(call.args));
    session.call('open', this.#inputNames, types, details, partition, args);
    this.hasIndependentGroups = session.hasIndependentGroups;
    if (this.hasIndependentGroups && this.#writers.length > 0) {
      throw session.script.runtimeError('with independent groups, init cannot emit rows');
    }
  }

  push(whole: Batch, groupStarts: readonly number[]): boolean {
    let wantsMore = true;
    for (const { start, batch } of piecesOf(whole)) {
      const starts = Int32Array.from(groupStarts.filter((row) => row >= start && row < start + batch.rows));
      const cells = { names: this.#inputNames, columns: this.#inputs, batch };
      this.#oddCells.note(batch);
      wantsMore = this.#session.call(
        'push',
        batch.rows,
        cells,
        starts.map((row) => row - start),
      );
      if (!wantsMore) break;
    }
    this.#sendBatch();
    return wantsMore;
  }

  finish(): void {
    this.#session.call('finish');
    if (this.#writers.length === 0) this.#fixColumns();
    this.#sendBatch();
  }

  close(): void {
    this.#session.close();
  }

  nextCell(): CellWriter {
    if (this.#nextColumn === this.#writers.length) this.#beginRow();
    return this.#writers[this.#nextColumn++]!;
  }

  request(name: string, texts: readonly string[]): readonly string[] {
    if (name === 'unknownColumn') return [this.#unknownColumn(texts[0] ?? '')];
    if (name === 'outputTypes') return ['', ...typeNamesOf(this.#columns)];
    if (name === 'inputLengths')
      return ['', ...this.#inputs.map(({ type }) => String(Math.min(type.length, 2 ** 31 - 1)))];
    if (this.hasIndependentGroups) return ['with independent groups, ctx.output must be called in init'];
    if (this.#writers.length > 0) return ['ctx.output must come before the first ctx.emit'];
    return answer(() => {
      this.#columns = outputColumns(texts, this.#inputs);
      return uniqueNames(this.#columns);
    });
  }

  #beginRow(): void {
    if (this.#writers.length === 0) this.#fixColumns();
    const writers = this.#writers;
    const { rows } = writers[0]!.builder;
    let bytes = 8 * rows * writers.length;
    for (let column = 0; column < writers.length; column++) bytes += writers[column]!.builder.bytes;
    if (bytes >= BATCH_BYTES || rows >= BATCH_ROWS) this.#sendBatch();
    this.#nextColumn = 0;
  }

  #fixColumns(): void {
    const { label } = this.#session.script;
    this.#output.setColumns(this.#columns);
    this.#writers = this.#columns.map(
      ({ name, type }) =>
        new ScriptCellWriter({ type, label: `column '${name}' of ${label}` }, this.#oddCells.of(type)),
    );
  }

  #sendBatch(): void {
    const rows = this.#writers[0]?.builder.rows ?? 0;
    if (rows === 0) return;
    if (this.#nextColumn !== this.#writers.length) throw this.#session.script.runtimeError('it sent a part of a row');
    this.#output.emit({ rows, vectors: this.#writers.map((writer) => writer.finish()) });
  }

  #unknownColumn(name: string): string {
    const names = uniqueNames(this.#columns);
    const meant = likelyMeant(name, names);
    const listed = names.slice(0, LISTED_NAMES).join(', ') + (names.length > LISTED_NAMES ? ', ...' : '');
    const advice = meant ? `did you mean '${meant}'?` : `there are ${listed}; ctx.output sets others`;
    return `'${name}' is not an output column: ${advice}`;
  }
}
