import type { SqlType } from '../core/sql-type.js';
import type { FunctionRun } from '../procedures/function.js';
import type { UdfInstance } from './udf-instance.js';

export abstract class NativeRun implements FunctionRun {
  readonly resultType: SqlType;
  readonly readsAsDouble: readonly boolean[];
  protected readonly instance: UdfInstance;

  constructor(instance: UdfInstance) {
    this.instance = instance;
    this.resultType = instance.results.type;
    this.readsAsDouble = instance.readsAsDouble;
  }

  close(): void {
    this.instance.close();
  }
}
