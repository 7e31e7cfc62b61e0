import type { Batch } from '../core/batch.js';
import { valueAt } from '../core/cells.js';
import { sliceBatch } from '../core/vector-builder.js';
import { type InputRow, RowOutput } from './define-procedure-output.js';
import { blaming, rowValues, synchronous } from './define-support.js';
import type { ProcedureCall, ProcedureOutput, ProcedureRun } from './procedure.js';
import type { ProcedureContext, ProcedureHooks, Row } from './procedure-hooks.js';

/** Drives the hooks of one use of a procedure over rows and groups. */
export class HookRun implements ProcedureRun {
  readonly #routine: string;
  readonly #ctx: ProcedureContext;
  readonly #hooks: ProcedureHooks;
  readonly #output: RowOutput;
  /** The first row of the open group. */
  #groupRow: InputRow | undefined;
  #isStopped = false;

  constructor(
    routine: string,
    call: ProcedureCall,
    target: ProcedureOutput,
    create: (ctx: ProcedureContext) => ProcedureHooks,
  ) {
    const output = new RowOutput(routine, call.columns, target);
    this.#routine = routine;
    this.#output = output;
    this.#ctx = {
      args: call.args.map(({ vector, type }) => valueAt(vector, 0, type)),
      columns: output.inputColumns,
      call,
      output: (columns) => output.setColumns(columns),
      emit: (row) => output.emit(row),
      warn: (text) => target.warn(String(text)),
      stop: () => {
        this.#isStopped = true;
      },
    };
    this.#hooks = create(this.#ctx);
    if (this.#hooks.row && this.#hooks.rows) throw new Error('it may have the hook row or rows, but not both');
    synchronous(this.#hooks.init?.(this.#ctx));
  }

  push(batch: Batch, groupStarts: readonly number[]): boolean {
    return blaming(this.#routine, () => {
      let from = 0;
      for (const start of groupStarts) {
        this.#feed(batch, from, start);
        this.#endGroup();
        if (this.#isStopped) break;
        this.#beginGroup(batch, start);
        from = start;
      }
      this.#feed(batch, from, batch.rows);
      this.#output.flush();
      return !this.#isStopped;
    });
  }

  finish(): void {
    blaming(this.#routine, () => {
      this.#endGroup();
      synchronous(this.#hooks.finish?.(this.#ctx));
      this.#output.flush();
    });
  }

  close(): void {}

  #beginGroup(batch: Batch, row: number): void {
    this.#groupRow = this.#inputRow(batch, row);
    this.#output.source = this.#groupRow;
    synchronous(this.#hooks.beginGroup?.(this.#ctx, this.#named(this.#groupRow, this.#ctx.call.partition)));
  }

  #endGroup(): void {
    const groupRow = this.#groupRow;
    if (!groupRow) return;
    this.#groupRow = undefined;
    this.#output.source = groupRow;
    synchronous(this.#hooks.endGroup?.(this.#ctx, this.#named(groupRow, this.#ctx.call.partition)));
  }

  #feed(batch: Batch, start: number, end: number): void {
    if (start === end || this.#isStopped) return;
    if (this.#hooks.rows) {
      synchronous(this.#hooks.rows(this.#ctx, sliceBatch(batch, start, end)));
      return;
    }
    for (let row = start; row < end && !this.#isStopped; row++) {
      const source = this.#inputRow(batch, row);
      const cells = this.#named(source, source.values.keys());
      this.#output.source = source;
      if (this.#hooks.row) synchronous(this.#hooks.row(this.#ctx, cells));
      else this.#output.passThrough(cells);
    }
  }

  #inputRow(batch: Batch, row: number): InputRow {
    return { batch, row, values: rowValues(batch, row, this.#ctx.call.columns) };
  }

  #named({ values }: InputRow, indexes: Iterable<number>): Row {
    // Unlike an assignment, fromEntries is safe for a column named __proto__.
    return Object.fromEntries(Array.from(indexes, (index) => [this.#ctx.columns[index]!.name, values[index] ?? null]));
  }
}
