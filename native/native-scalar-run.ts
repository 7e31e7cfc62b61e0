import type { Batch, Vector } from '../core/batch.js';
import type { ScalarRun } from '../procedures/function.js';
import { NativeRun } from './native-run.js';

export class NativeScalarRun extends NativeRun implements ScalarRun {
  call(batch: Batch): Vector {
    const { instance } = this;
    instance.args.load(batch);
    // Every row is computed, whatever const_item says: libraries set it on functions that are not constant.
    for (let row = 0; row < batch.rows; row++) {
      instance.args.show(row);
      instance.evaluate();
    }
    return instance.results.take();
  }
}
