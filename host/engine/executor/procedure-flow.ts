import type { Batch } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import type { ProcedureCall } from '../../../procedures/procedure.js';
import type { RunEvent } from '../../runner/messages.js';
import type { RoutineHandle } from '../../runner/routine-handle.js';
import type { RoutineUses, Use } from '../../runner/routine-uses.js';
import type { ProcedureInput } from './partition.js';
import { BATCHES_AHEAD, mapAhead, type Rows } from './rows.js';

/** Feeds a procedure in the background, and resolves to its output as soon as the columns are known. */
export async function runProcedure(
  uses: RoutineUses,
  routine: RoutineHandle,
  call: ProcedureCall,
  input: AsyncIterable<ProcedureInput>,
): Promise<Rows> {
  const output = new Output();
  const use = await uses.beginAlone(routine, (event) => output.receive(event));
  output.use = use;
  const feeding = feed(use, routine, call, input).then(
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
): Promise<void> {
  await use.request({ op: 'startProcedure', run: use.run, source, call });
  const push = (part: ProcedureInput): Promise<boolean> => {
    use.rows += part.batch.rows;
    return use.request({ op: 'push', run: use.run, ...part });
  };
  for await (const wantsMore of mapAhead(input, push)) if (!wantsMore) break;
  await use.request({ op: 'finish', run: use.run });
  use.end();
}

/** What a procedure has sent and the reader has not yet taken. When that is too much, the runner is paused. */
class Output {
  use: Use | undefined;
  readonly #batches: Batch[] = [];
  #columns: readonly Column[] | undefined;
  #hasEnded = false;
  #failure: { readonly error: unknown } | undefined;
  #wake: (() => void) | undefined;

  receive(event: RunEvent): void {
    if (event.type === 'columns') this.#columns = event.columns;
    else if (event.type === 'rows') this.#batches.push(event.batch);
    if (this.#batches.length > BATCHES_AHEAD) this.use?.setPaused(true);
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
      if (this.#batches.length <= 1) this.use?.setPaused(false);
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
