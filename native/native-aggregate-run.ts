import type { Batch, Vector } from '../core/batch.js';
import { type AggregateRun, type FailureListener, raiseFailure } from '../procedures/function.js';
import { NativeRun } from './native-run.js';
import type { UdfInstance } from './udf-instance.js';
import type { AggregateHooks } from './udf-symbols.js';

/** A UDF has one state, so each group ends before the next begins. */
export class NativeAggregateRun extends NativeRun implements AggregateRun {
  readonly needsGroupOrder = true;
  readonly #hooks: AggregateHooks;
  /** The first group of the round that has no result yet. */
  #group = 0;
  #hasRows = false;
  /** Most groups end while rows are added, and their failures wait for `take`. */
  readonly #failures: Parameters<FailureListener>[] = [];

  constructor(instance: UdfInstance, hooks: AggregateHooks) {
    super(instance);
    this.#hooks = hooks;
  }

  add(groups: Int32Array, batch: Batch): void {
    if (batch.rows === 0) return;
    const { instance } = this;
    const { clear, reset, add } = this.#hooks;
    // Loading may free the memory of the arguments that are shown, and a result may still read them.
    this.#endGroupsBefore(groups[0]!);
    instance.args.load(batch);
    for (let row = 0; row < batch.rows; row++) {
      this.#endGroupsBefore(groups[row]!);
      const isFirst = !this.#hasRows;
      this.#hasRows = true;
      if (isFirst) instance.beginGroup(clear);
      if (instance.hasFailed) continue;
      instance.args.show(row);
      instance.feed(isFirst && reset ? reset : add);
    }
  }

  take(count: number, onFailure = raiseFailure): Vector {
    this.#endGroupsBefore(count);
    for (const [group, error] of this.#failures.splice(0)) onFailure(group, error);
    this.#group = 0;
    return this.instance.results.take();
  }

  #endGroupsBefore(group: number): void {
    for (; this.#group < group; this.#group++) {
      try {
        if (this.#hasRows) this.instance.evaluate();
        else this.#endEmptyGroup();
      } catch (error) {
        this.failResult(this.#group, error, (...failure) => this.#failures.push(failure));
      }
      this.#hasRows = false;
    }
  }

  #endEmptyGroup(): void {
    const { instance } = this;
    const { clear } = this.#hooks;
    // xxx_reset cannot begin a group without a row.
    if (!clear) {
      instance.results.addNull();
      return;
    }
    instance.args.showConstants();
    instance.beginGroup(clear);
    instance.evaluate();
  }
}
