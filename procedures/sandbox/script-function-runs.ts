import type { Batch, Vector } from '../../core/batch.js';
import type { CellWriter } from '../../core/cell-writer.js';
import type { Column } from '../../core/column.js';
import { familyOf, type SqlType } from '../../core/sql-type.js';
import type { AggregateRun, FunctionCall, FunctionRun, ScalarRun } from '../function.js';
import { piecesOf } from './pieces.js';
import { ScriptCellWriter } from './script-cell-writer.js';
import type { CellReceiver, ScriptSession } from './script-session.js';

class ScriptFunctionRun implements FunctionRun, CellReceiver {
  readonly resultType: SqlType;
  readonly readsAsDouble: readonly boolean[];
  protected readonly session: ScriptSession;
  protected readonly columns: readonly Column[];
  readonly #writer: CellWriter;

  constructor(session: ScriptSession, call: FunctionCall, resultType: SqlType) {
    this.resultType = resultType;
    this.readsAsDouble = call.args.map(({ type }) => familyOf(type) === 'float');
    this.session = session;
    this.columns = call.args;
    this.#writer = new ScriptCellWriter({ type: resultType, label: `the result of ${session.script.label}` });
    session.receiver = this;
  }

  nextCell(): CellWriter {
    return this.#writer;
  }

  close(): void {
    this.session.close();
  }

  protected results(count: number): Vector {
    const { rows } = this.#writer.builder;
    if (rows !== count) throw this.session.script.runtimeError(`it gave ${rows} results instead of ${count}`);
    return this.#writer.finish();
  }
}

export class ScriptScalarRun extends ScriptFunctionRun implements ScalarRun {
  call(args: Batch): Vector {
    for (const { batch } of piecesOf(args)) this.session.call('call', batch.rows, { columns: this.columns, batch });
    return this.results(args.rows);
  }
}

export class ScriptAggregateRun extends ScriptFunctionRun implements AggregateRun {
  readonly needsGroupOrder = false;

  add(groups: Int32Array, args: Batch): void {
    let groupCount = 0;
    for (let row = 0; row < args.rows; row++) groupCount = Math.max(groupCount, groups[row]! + 1);
    for (const { start, batch } of piecesOf(args)) {
      const cells = { columns: this.columns, batch };
      this.session.call('add', batch.rows, cells, groups.subarray(start, start + batch.rows), groupCount);
    }
  }

  take(count: number): Vector {
    this.session.call('take', count);
    return this.results(count);
  }
}
