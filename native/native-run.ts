import { SqlError } from '../core/errors.js';
import type { SqlType } from '../core/sql-type.js';
import type { FailureListener, FunctionRun } from '../procedures/function.js';
import type { UdfInstance } from './udf-instance.js';

export abstract class NativeRun implements FunctionRun {
  readonly resultType: SqlType;
  readonly readsAsDouble: readonly boolean[];
  readonly reportsFailures = true;
  protected readonly instance: UdfInstance;

  constructor(instance: UdfInstance) {
    this.instance = instance;
    this.resultType = instance.results.type;
    this.readsAsDouble = instance.readsAsDouble;
  }

  close(): void {
    this.instance.close();
  }

  protected failResult(row: number, error: unknown, onFailure: FailureListener): void {
    if (!(error instanceof SqlError)) throw error;
    onFailure(row, error);
    this.instance.results.addNull();
  }
}
