import type { Batch } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import type { ProcedureCall } from '../../../procedures/procedure.js';
import type { RunEvent } from '../../runner/messages.js';
import type { RoutineHandle } from '../../runner/routine-handle.js';
import type { RoutineUses, Use } from '../../runner/routine-uses.js';
import type { ProcedureInput } from './partition.js';
import { BATCHES_AHEAD, mapAhead, type Rows } from './rows.js';
import { SpreadProcedure } from './spread-procedure.js';

/** Feeds a procedure in the background, and resolves to its output as soon as the columns are known. */
export async function runProcedure(
  uses: RoutineUses,
  routine: RoutineHandle,
  call: ProcedureCall,
  input: AsyncIterable<ProcedureInput>,
): Promise<Rows> {
  const output = new Output();
  const use = await uses.beginAlone(routine, (event) => output.receive(event));
  output.source = use;
  const feeding = feed(use, routine, call, input, output).then(
    () => output.end(),
    (error: unknown) => output.end({ error }),
  );
  uses.awaitAtEnd(feeding);
  return { columns: await output.columns(), batches: output.batches() };
}

async function feed(
  use: Use,
  { source }: RoutineHandle,
  call: ProcedureCall,
  input: AsyncIterable<ProcedureInput>,
  output: Output,
): Promise<void> {
  const start = { op: 'startProcedure', run: use.run, source, call } as const;
  const { hasIndependentGroups } = await use.request(start);
  if (hasIndependentGroups && call.partition.length > 0 && use.spreading) {
    const spread = new SpreadProcedure(use, use.spreading, start, (event) => output.receive(event));
    output.source = spread;
    await spread.run(input);
  } else await feedOneRunner(use, input);
  use.end();
}

async function feedOneRunner(use: Use, input: AsyncIterable<ProcedureInput>): Promise<void> {
  const push = (part: ProcedureInput): Promise<boolean> => {
    use.rows += part.batch.rows;
    return use.request({ op: 'push', run: use.run, ...part });
  };
  for await (const wantsMore of mapAhead(input, push)) if (!wantsMore) break;
  await use.request({ op: 'finish', run: use.run });
}

/** What a procedure has sent and the reader has not yet taken. When that is too much, the runner is paused. */
class Output {
  source: Pick<Use, 'setPaused'> | undefined;
  readonly #batches: Batch[] = [];
  #columns: readonly Column[] | undefined;
  #hasEnded = false;
  #failure: { readonly error: unknown } | undefined;
  #wake: (() => void) | undefined;

  receive(event: RunEvent): void {
    if (event.type === 'columns') this.#columns = event.columns;
    else if (event.type === 'rows') this.#batches.push(event.batch);
    if (this.#batches.length > BATCHES_AHEAD) this.source?.setPaused(true);
    this.#wake?.();
  }

  end(failure?: { readonly error: unknown }): void {
    this.#hasEnded = true;
    this.#failure = failure;
    this.#wake?.();
  }

  async columns(): Promise<readonly Column[]> {
    while (!this.#columns && !this.#hasEnded) await this.#change();
    if (this.#failure) throw this.#failure.error;
    return this.#columns ?? [];
  }

  async *batches(): AsyncGenerator<Batch> {
    for (;;) {
      const batch = this.#batches.shift();
      if (this.#batches.length <= 1) this.source?.setPaused(false);
      if (batch) yield batch;
      else if (this.#failure) throw this.#failure.error;
      else if (this.#hasEnded) return;
      else await this.#change();
    }
  }

  #change(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }
}
