import { type Batch, batchBytes, type Vector } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import { SqlError } from '../../../core/errors.js';
import { BIGINT, familyOf, LONGBLOB, LONGTEXT, type SqlType } from '../../../core/sql-type.js';
import { pickCells, VectorBuilder } from '../../../core/vector-builder.js';
import type { Computation, Input } from '../../../planner/plan/plan.js';
import type { ArgumentBatch } from '../../../procedures/function.js';
import type { FunctionTraits, RowFailure } from '../../runner/messages.js';
import type { RoutineHandle } from '../../runner/routine-handle.js';
import type { RoutineUses, Use } from '../../runner/routine-uses.js';

/** Each use of a script takes an interpreter, so further calls of a DETERMINISTIC function share one. */
const MAX_OWN_USES = 8;
const MAX_REPEATED_BYTES = 256;

/** The rows of a batch that have failed, each with its first error. */
export type Failures = Map<number, SqlError>;

/** A column that can be had for each batch of the input. With `failures`, a row that fails is noted there and is NULL. */
export interface Computed {
  readonly column: Column;
  of(input: Batch, failures?: Failures): Promise<Vector> | Vector;
}

/** Where a plan's operands are in the input. */
export interface OperandColumn {
  readonly column: Column;
  /** Undefined for a constant that the input leaves out. */
  readonly index: number | undefined;
  /** One cell, if it is the same in every row. */
  readonly constant?: Vector | undefined;
}

export interface StartedFunction {
  readonly use: Use;
  readonly traits: FunctionTraits;
  readonly column: Column;
  argumentsOf(input: Batch, failures?: Failures): Promise<ArgumentBatch>;
}

/** An argument. One that the runner already has as a constant is not sent with each row. */
interface Source {
  readonly column: Column;
  readonly constant: Vector | undefined;
  readonly of: Computed['of'] | undefined;
}

/** Starts the calls on one stream of rows. */
export class ScalarFlow {
  readonly #uses: RoutineUses;
  readonly #operands: readonly OperandColumn[];
  readonly #open: Use[] = [];

  constructor(uses: RoutineUses, operands: readonly OperandColumn[]) {
    this.#uses = uses;
    this.#operands = operands;
  }

  /** Starts a scalar function or an aggregate. */
  async start(call: Computation): Promise<StartedFunction> {
    const sources = await this.#sources(call);
    const { use, reply } = await this.#begin(call, sources);
    this.#open.push(use);
    const traits = await reply;
    const read = call.args.map(({ asDouble }, index) => {
      const source = sources[index]!;
      const wantsDouble = traits.readsAsDouble[index] && source.column.type.name === 'DECIMAL';
      return wantsDouble && asDouble !== undefined ? this.#operand(asDouble).of : source.of;
    });
    return { use, traits, column: resultColumn(call, traits.resultType), argumentsOf: gatherer(read) };
  }

  async scalar(call: Computation): Promise<Computed> {
    const { column, argumentsOf, use: useOf } = await this.#ready(call);
    const of = async (input: Batch, failures?: Failures): Promise<Vector> => {
      const all = await argumentsOf(input, failures);
      const kept = failures?.size ? rowsWithout(input.rows, failures) : undefined;
      const args = kept ? pickArguments(all, kept) : all;
      const use = await useOf();
      use.rows += args.rows;
      if (!failures) return use.request({ op: 'call', run: use.run, args });
      const results = await use.request({ op: 'callEach', run: use.run, args });
      for (const failure of results.failures) failures.set(kept?.[failure.row] ?? failure.row, errorOf(failure));
      if (!kept) return results.vector;
      const places = new Int32Array(input.rows).fill(-1);
      for (const [place, row] of kept.entries()) places[row] = place;
      return pickCells(results.vector, places);
    };
    return { column, of };
  }

  end(): void {
    for (const use of this.#open) use.end();
  }

  #sources({ args }: Computation): Promise<Source[]> {
    return Promise.all(args.map(({ value }) => this.#source(value)));
  }

  async #source(input: Input): Promise<Source> {
    if (input.kind === 'operand') return this.#operand(input.index);
    if (input.kind === 'call') return { ...(await this.scalar(input)), constant: undefined };
    return {
      column: { name: '', type: input.type, nullable: input.text === null },
      constant: literalCell(input),
      of: undefined,
    };
  }

  #operand(number: number): Source {
    const { column, index, constant } = this.#operands[number]!;
    return { column, constant, of: index === undefined ? undefined : (input) => input.vectors[index]! };
  }

  async #begin(
    { routine, args }: Computation,
    sources: readonly Source[],
  ): Promise<{ use: Use; reply: Promise<FunctionTraits> }> {
    const handle = routine as RoutineHandle;
    const use = await this.#uses.begin(handle);
    const described = args.map(({ label }, index) => ({
      ...sources[index]!.column,
      name: label,
      constant: sources[index]!.constant,
    }));
    const call = { name: routine.name, args: described };
    const reply = use.request({ op: 'startFunction', run: use.run, source: handle.source, call });
    // The next request fails with the same error.
    reply.catch(() => {});
    return { use, reply };
  }

  /** A script's result type is known, so it starts with its first rows. That saves a short statement a round trip. */
  async #ready(
    call: Computation,
  ): Promise<Pick<StartedFunction, 'column' | 'argumentsOf'> & { use(): Promise<Use> | Use }> {
    const { returns, placement } = call.routine as RoutineHandle;
    if (!returns || placement !== 'script') {
      const started = await this.start(call);
      return { ...started, use: () => started.use };
    }
    const own = await this.#sources(call);
    const routine = call.routine as RoutineHandle;
    const isShared = routine.deterministic && this.#uses.countCall(routine) > MAX_OWN_USES && own.every(isShort);
    const sources = isShared ? own.map(sentWithEachRow) : own;
    const begin = async (): Promise<Use> => {
      const { use } = await this.#begin(call, sources);
      if (!isShared) this.#open.push(use);
      return use;
    };
    let use: Promise<Use> | undefined;
    return {
      column: resultColumn(call, returns),
      argumentsOf: gatherer(sources.map((source) => source.of)),
      use: () => {
        use ??= isShared ? this.#uses.shared(routine, JSON.stringify(sources), begin) : begin();
        return use;
      },
    };
  }
}

export function errorOf({ error }: RowFailure): SqlError {
  return new SqlError(error.code, error.sqlState, error.message);
}

export function pickArguments({ vectors }: ArgumentBatch, rows: ArrayLike<number>): ArgumentBatch {
  return { rows: rows.length, vectors: vectors.map((vector) => vector && pickCells(vector, rows)) };
}

export function literalCell({ type, text }: Extract<Input, { kind: 'literal' }>): Vector {
  const cell = new VectorBuilder(type, 1);
  if (text === null) cell.addNull();
  else if (type.name === 'BIGINT') cell.addBigInt(BigInt(text));
  else cell.addText(text);
  return cell.finish();
}

/** A type of the same kind that does not depend on the lengths of the values. */
export function widest(type: SqlType): SqlType {
  const family = familyOf(type);
  if (family === 'integer' && !type.zerofill && type.name !== 'YEAR') return { ...BIGINT, unsigned: type.unsigned };
  if (family === 'decimal') return { ...type, length: 65 };
  if (family === 'text' && type.name !== 'JSON') return LONGTEXT;
  return family === 'binary' && type.name !== 'BIT' ? LONGBLOB : type;
}

function sentWithEachRow({ column, constant, of }: Source): Source {
  return {
    column: { name: '', type: widest(column.type), nullable: true },
    constant: undefined,
    of: of ?? ((input) => pickCells(constant!, new Int32Array(input.rows))),
  };
}

function isShort({ constant }: Source): boolean {
  return !constant || batchBytes({ rows: 1, vectors: [constant] }) <= MAX_REPEATED_BYTES;
}

function resultColumn({ routine }: Computation, type: SqlType): Column {
  return { name: routine.name, type, nullable: true };
}

function rowsWithout(count: number, failures: Failures): Int32Array {
  return Int32Array.from({ length: count }, (_, row) => row).filter((row) => !failures.has(row));
}

function gatherer(read: readonly Source['of'][]): StartedFunction['argumentsOf'] {
  return async (input, failures) => ({
    rows: input.rows,
    vectors: await Promise.all(read.map((of) => of?.(input, failures) ?? null)),
  });
}
