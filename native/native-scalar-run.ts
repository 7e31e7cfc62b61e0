import type { Batch, Vector } from '../core/batch.js';
import { raiseFailure, type ScalarRun } from '../procedures/function.js';
import { NativeRun } from './native-run.js';

export class NativeScalarRun extends NativeRun implements ScalarRun {
  call(batch: Batch, onFailure = raiseFailure): Vector {
    const { instance } = this;
    instance.args.load(batch);
    // Every row is computed, whatever const_item says: libraries set it on functions that are not constant.
    for (let row = 0; row < batch.rows; row++) {
      try {
        instance.args.show(row);
        instance.evaluate();
      } catch (error) {
        this.failResult(row, error, onFailure);
      }
    }
    return instance.results.take();
  }
}
