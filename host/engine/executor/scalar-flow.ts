import type { Batch, Vector } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import type { SqlType } from '../../../core/sql-type.js';
import { pickCells, pickRows } from '../../../core/vector-builder.js';
import type { FunctionTraits } from '../../runner/messages.js';
import type { RoutineHandle } from '../../runner/routine-handle.js';
import type { RoutineUses, Use } from '../../runner/routine-uses.js';

/** An input column, by its index, or a call. */
export type Operand = number | CallPlan;

export interface CallPlan {
  readonly routine: RoutineHandle;
  readonly args: readonly ArgumentPlan[];
  /** An input column of 1 and 0. Where it is 0 the function is not called, and the result is NULL. */
  readonly guard?: number | undefined;
}

export interface ArgumentPlan {
  readonly label: string;
  readonly operand: Operand;
  /** The input column that holds the argument as a DOUBLE, with the digits that its own type does not show. */
  readonly asDouble?: number | undefined;
  readonly constant?: Vector | undefined;
}

/** A column that can be had for each batch of the input. */
export interface Computed {
  readonly column: Column;
  of(input: Batch): Promise<Vector> | Vector;
}

export interface StartedFunction {
  readonly use: Use;
  readonly traits: FunctionTraits;
  readonly column: Column;
  argumentsOf(input: Batch): Promise<Batch>;
}

interface Begun {
  readonly use: Use;
  readonly reply: Promise<FunctionTraits>;
}

interface ReadyScalar extends Pick<StartedFunction, 'column' | 'argumentsOf'> {
  use(): Promise<Use> | Use;
}

/** Starts the calls on one stream of rows. */
export class ScalarFlow {
  readonly #uses: RoutineUses;
  readonly #columns: readonly Column[];
  readonly #started = new Map<CallPlan, Promise<Computed>>();
  readonly #open: Use[] = [];

  constructor(uses: RoutineUses, columns: readonly Column[]) {
    this.#uses = uses;
    this.#columns = columns;
  }

  compute(operand: Operand): Promise<Computed> | Computed {
    if (typeof operand === 'number') return { column: this.#columns[operand]!, of: (input) => input.vectors[operand]! };
    const started = this.#started.get(operand) ?? this.#startScalar(operand);
    this.#started.set(operand, started);
    return started;
  }

  /** Starts a scalar function or an aggregate. */
  async start(plan: CallPlan): Promise<StartedFunction> {
    const operands = await this.#operands(plan);
    const { use, reply } = await this.#begin(plan, operands);
    const traits = await reply;
    const read = plan.args.map(({ asDouble }, index): Computed['of'] => {
      const operand = operands[index]!;
      const wantsDouble = traits.readsAsDouble[index] && operand.column.type.name === 'DECIMAL';
      return wantsDouble && asDouble !== undefined ? (input) => input.vectors[asDouble]! : operand.of;
    });
    return { use, traits, column: resultColumn(plan, traits.resultType), argumentsOf: (input) => gather(read, input) };
  }

  end(): void {
    for (const use of this.#open) use.end();
  }

  #operands({ args }: CallPlan): Promise<Computed[]> {
    return Promise.all(args.map(({ operand }) => this.compute(operand)));
  }

  async #begin({ routine, args }: CallPlan, operands: readonly Computed[]): Promise<Begun> {
    const use = await this.#uses.begin(routine);
    this.#open.push(use);
    const described = args.map(({ label, constant }, index) => ({ ...operands[index]!.column, name: label, constant }));
    const call = { name: routine.name, args: described };
    const reply = use.request({ op: 'startFunction', run: use.run, source: routine.source, call });
    // The next request fails with the same error.
    reply.catch(() => {});
    return { use, reply };
  }

  /** A script's result type is known, so it starts with its first rows. That saves a short statement a round trip. */
  async #ready(plan: CallPlan): Promise<ReadyScalar> {
    const { returns, placement } = plan.routine;
    if (!returns || placement !== 'script') {
      const started = await this.start(plan);
      return { ...started, use: () => started.use };
    }
    const operands = await this.#operands(plan);
    const read = operands.map((operand) => operand.of);
    let use: Promise<Use> | undefined;
    return {
      column: resultColumn(plan, returns),
      argumentsOf: (input) => gather(read, input),
      use: () => {
        use ??= this.#begin(plan, operands).then((begun) => begun.use);
        return use;
      },
    };
  }

  async #startScalar(plan: CallPlan): Promise<Computed> {
    const { column, argumentsOf, ...ready } = await this.#ready(plan);
    const call = async (args: Batch): Promise<Vector> => {
      const use = await ready.use();
      use.rows += args.rows;
      return use.request({ op: 'call', run: use.run, args });
    };
    const resultsOf = async (input: Batch): Promise<Vector> => {
      const args = await argumentsOf(input);
      const guard = plan.guard === undefined ? undefined : input.vectors[plan.guard];
      if (guard?.kind !== 'int') return call(args);
      const taken: number[] = [];
      const places = new Int32Array(input.rows).map((_, row) => (guard.words[2 * row] ? taken.push(row) - 1 : -1));
      return pickCells(await call(pickRows(args, taken)), places);
    };
    // A call that has an alias can be needed twice, and runs once.
    let last: { readonly input: Batch; readonly results: Promise<Vector> } | undefined;
    return {
      column,
      of(input) {
        if (last?.input !== input) last = { input, results: resultsOf(input) };
        return last.results;
      },
    };
  }
}

function resultColumn({ routine }: CallPlan, type: SqlType): Column {
  return { name: routine.name, type, nullable: true };
}

async function gather(read: readonly Computed['of'][], input: Batch): Promise<Batch> {
  return { rows: input.rows, vectors: await Promise.all(read.map((of) => of(input))) };
}
