import { BATCH_BYTES, BATCH_ROWS, type Batch } from '../core/batch.js';
import { CellWriter } from '../core/cell-writer.js';
import type { Value } from '../core/cells.js';
import { type Column, MAX_COLUMNS, uniqueNames } from '../core/column.js';
import { sqlError } from '../core/errors.js';
import { formatType } from '../core/type-text.js';
import { declaredType } from './define-support.js';
import type { ProcedureOutput } from './procedure.js';
import type { InputColumn, OutputColumn, OutputRow } from './procedure-hooks.js';

export interface InputRow {
  readonly batch: Batch;
  readonly row: number;
  readonly values: readonly Value[];
}

interface Slot {
  readonly name: string;
  readonly nullable: boolean;
  readonly writer: CellWriter;
  /** The input column that has this one's name and type. */
  readonly input: number | undefined;
}

/** `ctx.output` and `ctx.emit`: checks a procedure's rows and sends them in batches. */
export class RowOutput {
  readonly inputColumns: readonly InputColumn[];
  /** The row at hand. Its cells, if emitted unchanged, are copied: a server may hold dates that no check would pass. */
  source: InputRow | undefined;
  readonly #routine: string;
  readonly #inputs: readonly Column[];
  readonly #target: ProcedureOutput;
  #slots: readonly Slot[] = [];
  #names: ReadonlySet<string> = new Set();
  #rows = 0;
  #hasEmitted = false;
  /** A row that failed halfway has left the columns uneven, so the run must fail even if a hook caught the error. */
  #isTorn = false;

  constructor(routine: string, inputs: readonly Column[], target: ProcedureOutput) {
    const names = uniqueNames(inputs);
    this.inputColumns = inputs.map(({ type, nullable, origin }, i) => ({
      name: names[i]!,
      type: formatType(type),
      nullable,
      database: origin?.schema || null,
      table: origin?.table || null,
      originalName: origin?.name || null,
    }));
    this.#routine = routine;
    this.#inputs = inputs;
    this.#target = target;
    // A procedure may put NULL into any column of its input.
    this.#use(
      inputs.map((column) => ({ ...column, nullable: true })),
      [...inputs.keys()],
    );
  }

  setColumns(wanted: readonly OutputColumn[]): void {
    if (this.#hasEmitted) throw new Error('ctx.output must come before the first emit');
    if (wanted.length < 1 || wanted.length > MAX_COLUMNS) {
      throw new Error(`ctx.output takes 1 to ${MAX_COLUMNS} columns, not ${wanted.length}`);
    }
    const byName = new Map(this.inputColumns.map(({ name }, index) => [name, index]));
    const inputs = wanted.map(({ name, type }) => {
      const index = byName.get(name);
      return index !== undefined && this.inputColumns[index]!.type === type ? index : undefined;
    });
    const columns = wanted.map(({ name, type, nullable = true }, index): Column => {
      if (typeof name !== 'string') throw new Error(`output column ${index + 1} has no name`);
      const input = inputs[index];
      if (input !== undefined) return { ...this.#inputs[input]!, name, nullable };
      return { name, nullable, type: typeof type === 'object' ? type : declaredType(type, this.#label(name)) };
    });
    this.#use(columns, inputs);
    this.#target.setColumns(columns);
  }

  emit(row: OutputRow): void {
    if (typeof row !== 'object' || row === null) throw new Error('ctx.emit takes an object or a list');
    if (isList(row)) {
      if (row.length > this.#slots.length) {
        throw new Error(`it emitted ${row.length} cells for ${this.#slots.length} columns`);
      }
      this.#write(row);
      return;
    }
    const stranger = Object.keys(row).find((name) => !this.#names.has(name));
    if (stranger !== undefined) {
      throw new Error(`it emitted '${stranger}', but its output columns are ${[...this.#names].join(', ')}`);
    }
    this.passThrough(row);
  }

  /** Sends those cells of the row that the output has columns for. */
  passThrough(row: Readonly<Record<string, unknown>>): void {
    this.#write(this.#slots.map(({ name }) => (Object.hasOwn(row, name) ? row[name] : null)));
  }

  flush(): void {
    if (this.#isTorn) throw new Error('it went on after ctx.emit had failed');
    if (this.#rows === 0) return;
    const batch = { rows: this.#rows, vectors: this.#slots.map(({ writer }) => writer.finish()) };
    this.#rows = 0;
    this.#target.emit(batch);
  }

  #write(cells: readonly unknown[]): void {
    if (this.#isTorn) this.flush();
    this.#hasEmitted = true;
    this.#isTorn = true;
    const { source } = this;
    let bytes = 0;
    for (const [index, { name, nullable, writer, input }] of this.#slots.entries()) {
      const cell = cells[index] ?? null;
      if (cell === null && !nullable) throw sqlError('badNull', `NULL does not fit ${this.#label(name)}`);
      // A Uint8Array may have been changed in place.
      if (source && input !== undefined && typeof cell !== 'object' && cell === source.values[input]) {
        writer.builder.addCell(source.batch.vectors[input]!, source.row);
      } else writer.write(cell);
      bytes += writer.builder.bytes;
    }
    this.#isTorn = false;
    if (++this.#rows >= BATCH_ROWS || bytes >= BATCH_BYTES) this.flush();
  }

  #use(columns: readonly Column[], inputs: readonly (number | undefined)[]): void {
    const names = uniqueNames(columns);
    this.#names = new Set(names);
    this.#slots = columns.map(({ type, nullable }, index) => {
      const name = names[index]!;
      return { name, nullable, writer: new CellWriter({ type, label: this.#label(name) }), input: inputs[index] };
    });
  }

  #label(column: string): string {
    return `column '${column}' of ${this.#routine}`;
  }
}

function isList(row: OutputRow): row is readonly unknown[] {
  return Array.isArray(row);
}
