import type { Batch, Vector } from '../../core/batch.js';
import type { CellWriter } from '../../core/cell-writer.js';
import type { SqlError } from '../../core/errors.js';
import { familyOf, type SqlType } from '../../core/sql-type.js';
import {
  type AggregateRun,
  type ArgumentBatch,
  type FailureListener,
  type FunctionArgument,
  type FunctionCall,
  type FunctionRun,
  raiseFailure,
  type ScalarRun,
} from '../function.js';
import { piecesOf } from './pieces.js';
import { ResultWriter } from './result-writer.js';
import type { InputCells } from './sandbox.js';
import type { CellReceiver, ScriptSession } from './script-session.js';
import { typeNamesOf } from './typed-values.js';

class ScriptFunctionRun implements FunctionRun, CellReceiver {
  readonly resultType: SqlType;
  readonly readsAsDouble: readonly boolean[];
  readonly readsConstants = true;
  readonly reportsFailures = true;
  protected readonly session: ScriptSession;
  /** Takes the failures of the driver's entry point that is running, with the row that the driver names. */
  rowFailed: FailureListener = raiseFailure;
  readonly #args: readonly FunctionArgument[];
  readonly #writer: CellWriter;
  readonly #sentConstants = new Set<number>();

  constructor(session: ScriptSession, call: FunctionCall, resultType: SqlType) {
    this.resultType = resultType;
    this.readsAsDouble = call.args.map(({ type }) => familyOf(type) === 'float');
    this.session = session;
    this.#args = call.args;
    const target = { type: resultType, label: `the result of ${session.script.label}` };
    this.#writer = new ResultWriter(target, (error) => this.rowFailed(0, error));
    session.receiver = this;
    if (session.hasTypedValues) session.call('functionTypes', typeNamesOf(call.args), resultType.name);
  }

  nextCell(): CellWriter {
    return this.#writer;
  }

  close(): void {
    this.session.close();
  }

  /** Runs `work`, in which the driver sends `count` results or failures. */
  protected results(count: number, onFailure: FailureListener, work: () => void): Vector {
    const { builder } = this.#writer;
    this.rowFailed = (_: number, error: SqlError): void => {
      if (builder.rows < count) onFailure(builder.rows, error);
      builder.addNull();
    };
    work();
    if (builder.rows === count) return this.#writer.finish();
    throw this.session.script.runtimeError(`it gave ${builder.rows} results instead of ${count}`);
  }

  /** The arguments that vary, piece by piece, and the positions of the others. Each of those is sent only once. */
  protected *pieces(args: ArgumentBatch): Generator<{ start: number; cells: InputCells; constants: Int32Array }> {
    const constants = Int32Array.from(this.#args.keys()).filter((index) => !args.vectors[index]);
    for (const index of constants) this.#sendConstant(index);
    const columns = this.#args.filter((_, index) => args.vectors[index]);
    const varying: Batch = { rows: args.rows, vectors: args.vectors.filter((vector) => vector !== null) };
    for (const { start, batch } of piecesOf(varying)) yield { start, cells: { columns, batch }, constants };
  }

  #sendConstant(index: number): void {
    if (this.#sentConstants.has(index)) return;
    this.#sentConstants.add(index);
    const argument = this.#args[index]!;
    const cells = { columns: [argument], batch: { rows: 1, vectors: [argument.constant!] } };
    this.session.call('constant', Int32Array.of(index), cells);
  }
}

export class ScriptScalarRun extends ScriptFunctionRun implements ScalarRun {
  call(args: ArgumentBatch, onFailure = raiseFailure): Vector {
    return this.results(args.rows, onFailure, () => {
      for (const { cells, constants } of this.pieces(args))
        this.session.call('call', cells.batch.rows, cells, constants);
    });
  }
}

export class ScriptAggregateRun extends ScriptFunctionRun implements AggregateRun {
  readonly needsGroupOrder = false;

  add(groups: Int32Array, args: ArgumentBatch, onFailure = raiseFailure): void {
    let groupCount = 0;
    for (let row = 0; row < args.rows; row++) groupCount = Math.max(groupCount, groups[row]! + 1);
    for (const { start, cells, constants } of this.pieces(args)) {
      const { rows } = cells.batch;
      this.rowFailed = (row, error) => {
        if (!(row >= 0 && row < rows)) throw error;
        onFailure(start + row, error);
      };
      this.session.call('add', rows, cells, constants, groups.subarray(start, start + rows), groupCount);
    }
  }

  take(count: number, onFailure = raiseFailure): Vector {
    return this.results(count, onFailure, () => this.session.call('take', count));
  }
}
