import { BATCH_BYTES, type Batch, batchBytes, type Vector } from '../../core/batch.js';
import { convertVector } from '../../core/convert-vector.js';
import { SqlError, sqlError } from '../../core/errors.js';
import { DOUBLE, type SqlType } from '../../core/sql-type.js';
import { pickCells, sliceBatch, VectorBuilder } from '../../core/vector-builder.js';
import type { Diagnostics } from '../../procedures/diagnostics.js';
import {
  type AggregateRun,
  type ArgumentBatch,
  type FailureListener,
  type FunctionCall,
  raiseFailure,
  type ScalarRun,
} from '../../procedures/function.js';
import type { Parameter, Routine } from '../../procedures/language.js';
import { withCall } from './failed-call.js';
import type { EachResult, RowFailure } from './messages.js';

/** One use of a function or an aggregate. It converts the arguments, and tells which row a failure belongs to. */
export class OpenFunction {
  readonly run: ScalarRun | AggregateRun;
  /** The call as the statement makes it, and as the run sees it, with the parameters' types. */
  readonly #given: FunctionCall;
  readonly #seen: FunctionCall;
  readonly #parameters: readonly Parameter[] | undefined;
  /** The first failure of each group of this round. */
  readonly #failedGroups = new Map<number, SqlError>();

  static async start(routine: Routine, call: FunctionCall, diagnostics: Diagnostics): Promise<OpenFunction> {
    if (routine.kind === 'procedure') throw sqlError('wrongUsage', `'${call.name}' is a procedure, not a function`);
    const { parameters } = routine;
    const args = call.args.map((argument, index) => {
      const parameter = parameters?.[index];
      if (!parameter) return argument;
      const constant = argument.constant && toParameter(argument.constant, argument.type, parameter, call.name);
      return { ...argument, type: parameter.type, constant };
    });
    const seen = { ...call, args };
    return new OpenFunction(await routine.start(seen, diagnostics), call, seen, parameters);
  }

  private constructor(
    run: ScalarRun | AggregateRun,
    given: FunctionCall,
    seen: FunctionCall,
    parameters: Routine['parameters'],
  ) {
    this.run = run;
    this.#given = given;
    this.#seen = seen;
    this.#parameters = parameters;
  }

  call(args: ArgumentBatch): Vector {
    return this.#call(args, this.#naming(args, raiseFailure), false);
  }

  callEach(args: ArgumentBatch): EachResult {
    const failures: RowFailure[] = [];
    const note: FailureListener = (row, error) => failures.push(failureOf(row, error));
    const vector = this.#call(args, this.#naming(args, note), true);
    return { vector, failures: failures.sort((a, b) => a.row - b.row) };
  }

  add(groups: Int32Array, args: ArgumentBatch): void {
    this.#add(groups, args, this.#naming(args, raiseFailure));
  }

  addEach(groups: Int32Array, args: ArgumentBatch): void {
    const firsts = new Map<number, readonly [number, SqlError]>();
    // Conversions fail before any row is added, so failures do not come in the order of the rows.
    this.#add(groups, args, (row, error) => {
      if (row < (firsts.get(groups[row]!)?.[0] ?? args.rows)) firsts.set(groups[row]!, [row, error]);
    });
    for (const [group, [row, error]] of firsts) this.#failGroup(group, withCall(error, this.#given, args, row));
  }

  take(count: number): Vector {
    return withRows(this.#aggregate().take(count, raiseFailure), count);
  }

  takeEach(count: number): EachResult {
    const failed = this.#failedGroups;
    const results = this.#aggregate().take(count, (group, error) => this.#failGroup(group, error));
    withRows(results, count);
    if (failed.size === 0) return { vector: results, failures: [] };
    const vector = pickCells(
      results,
      rowsUpTo(count).map((group) => (failed.has(group) ? -1 : group)),
    );
    const failures = [...failed].map(([group, error]) => failureOf(group, error));
    failed.clear();
    return { vector, failures: failures.sort((a, b) => a.row - b.row) };
  }

  #call(args: ArgumentBatch, onFailure: FailureListener, isEach: boolean): Vector {
    const { run } = this;
    const results = new VectorBuilder(run.resultType, args.rows);
    if (args.rows === 0 || !('call' in run)) return results.finish();
    const { batch, kept } = this.#converted(args, onFailure);
    const onKeptFailure: FailureListener = kept ? (row, error) => onFailure(kept[row]!, error) : onFailure;
    // A run that cannot tell which row failed gets them one at a time.
    const isSingly = isEach && !run.reportsFailures;
    for (const { start, piece } of this.#pieces(batch, isSingly)) {
      let vector: Vector;
      try {
        vector = withRows(
          run.call(piece, (row, error) => onKeptFailure(start + row, error)),
          piece.rows,
        );
      } catch (error) {
        if (!isSingly || !(error instanceof SqlError)) throw error;
        onKeptFailure(start, error);
        results.addNull();
        continue;
      }
      if (piece.rows === args.rows) return vector;
      for (let row = 0; row < piece.rows; row++) results.addCell(vector, row);
    }
    if (!kept) return results.finish();
    const sources = new Int32Array(args.rows).fill(-1);
    for (const [index, row] of kept.entries()) sources[row] = index;
    return pickCells(results.finish(), sources);
  }

  #add(allGroups: Int32Array, args: ArgumentBatch, onFailure: FailureListener): void {
    const run = this.#aggregate();
    const { batch, kept } = this.#converted(args, onFailure);
    const groups = kept ? kept.map((row) => allGroups[row]!) : allGroups;
    for (const { start, piece } of this.#pieces(batch, false)) {
      run.add(groups.subarray(start, start + piece.rows), piece, (row, error) =>
        onFailure(kept ? kept[start + row]! : start + row, error),
      );
    }
  }

  /** The arguments in the parameters' types. If some rows do not convert, `kept` lists the others. */
  #converted(args: ArgumentBatch, onFailure: FailureListener): { batch: ArgumentBatch; kept?: Int32Array } {
    try {
      return { batch: this.#convert(args) };
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
    }
    const kept = rowsUpTo(args.rows).filter((row) => {
      try {
        this.#convert(picked(args, [row]));
        return true;
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
        onFailure(row, error);
        return false;
      }
    });
    return { batch: this.#convert(picked(args, kept)), kept };
  }

  #convert(args: ArgumentBatch): ArgumentBatch {
    const { name, args: given } = this.#given;
    const vectors = args.vectors.map((vector, index) => {
      const parameter = this.#parameters?.[index];
      return vector && parameter ? toParameter(vector, given[index]!.type, parameter, name) : vector;
    });
    return { rows: args.rows, vectors };
  }

  /** Repeats the constants for a run that needs them in every row, in pieces of a batch's usual size. */
  *#pieces(args: ArgumentBatch, isSingly: boolean): Generator<{ start: number; piece: Batch }> {
    const omitted = this.#seen.args.map(({ constant }, index) => (args.vectors[index] ? undefined : constant!));
    const constants = omitted.filter((constant) => constant !== undefined);
    if (this.run.readsConstants || (constants.length === 0 && !isSingly)) {
      if (args.rows > 0) yield { start: 0, piece: args as Batch };
      return;
    }
    const step = isSingly ? 1 : Math.ceil(BATCH_BYTES / batchBytes({ rows: 1, vectors: constants }));
    const repeated = omitted.map((cell) => cell && pickCells(cell, new Int32Array(Math.min(step, args.rows))));
    for (let start = 0; start < args.rows; start += step) {
      const rows = Math.min(step, args.rows - start);
      const vectors = args.vectors.map((vector, index) =>
        vector ? sliced(vector, start, start + rows) : sliced(repeated[index]!, 0, rows),
      );
      yield { start, piece: { rows, vectors } };
    }
  }

  #naming(args: ArgumentBatch, listener: FailureListener): FailureListener {
    return (row, error) => listener(row, withCall(error, this.#given, args, row));
  }

  #failGroup(group: number, error: SqlError): void {
    if (!this.#failedGroups.has(group)) this.#failedGroups.set(group, error);
  }

  #aggregate(): AggregateRun {
    if ('add' in this.run) return this.run;
    throw sqlError('wrongUsage', `'${this.#given.name}' is not an aggregate`);
  }
}

export function toParameter(vector: Vector, type: SqlType, parameter: Parameter, routineName: string): Vector {
  // See `readsAsDouble`.
  const from = vector.kind === 'double' && type.name === 'DECIMAL' ? DOUBLE : type;
  return convertVector(vector, from, {
    type: parameter.type,
    label: `parameter '${parameter.name}' of '${routineName}'`,
  });
}

function rowsUpTo(count: number): Int32Array {
  return Int32Array.from({ length: count }, (_, row) => row);
}

function picked(args: ArgumentBatch, rows: ArrayLike<number>): ArgumentBatch {
  return { rows: rows.length, vectors: args.vectors.map((vector) => vector && pickCells(vector, rows)) };
}

function sliced(vector: Vector, start: number, end: number): Vector {
  return sliceBatch({ rows: vector.nulls.length, vectors: [vector] }, start, end).vectors[0]!;
}

function failureOf(row: number, { code, sqlState, message }: SqlError): RowFailure {
  return { row, error: { code, sqlState, message } };
}

function withRows(results: Vector, rows: number): Vector {
  if (results.nulls.length === rows) return results;
  throw sqlError('routineFailed', `A function gave ${results.nulls.length} results for ${rows} rows`);
}
