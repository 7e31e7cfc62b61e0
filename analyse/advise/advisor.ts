import type { Batch, BytesVector } from '../../core/batch.js';
import type { Column } from '../../core/column.js';
import { Collations } from '../collation/index.js';
import { type AdviceRow, adviceRow } from './advice-row.js';
import type { Facts } from './facts.js';
import { ColumnProfiler } from './profile/column-profile.js';
import { limitsFor } from './profile/limits.js';
import { type RowOrder, stringOrder } from './profile/row-order.js';
import type { Subject } from './rules/advice.js';
import { adviseColumn } from './rules/advise-column.js';
import { type Verdict, verdictOn } from './rules/change.js';
import { fitRow } from './rules/fit-row.js';

export interface AdviceOptions {
  /** The rows were drawn from a larger table: no type is narrowed. */
  readonly isSample?: boolean | undefined;
  /** No value of the data may be shown. */
  readonly isRedacted?: boolean | undefined;
}

/** The advice on one column, and whether it is worth an ALTER TABLE. */
export interface Finding extends Verdict {
  readonly row: AdviceRow;
}

export interface Findings {
  readonly columns: readonly Finding[];
  /** What concerns all of them. */
  readonly notices: readonly string[];
}

const LIMIT_NOTICE = 'This is a sample: the query has a LIMIT. Other rows may not fit these types, or may be NULL.';
const WIDTH_NOTICE = 'These columns may be too wide for one InnoDB row, whatever their types: split the table';

/** Takes rows in any number of batches, and advises on their columns. */
export class Advisor {
  readonly columns: readonly Column[];
  readonly #facts: Facts | undefined;
  readonly #textOrders: readonly RowOrder<BytesVector>[];
  #profilers: ColumnProfiler[] | undefined;

  /** There are no facts where there is no database. */
  constructor(columns: readonly Column[], facts: Facts | undefined) {
    const collations = new Collations(facts?.collations);
    this.columns = columns;
    this.#facts = facts;
    this.#textOrders = columns.map((column) => stringOrder(collations.orderOf(column)));
  }

  add({ vectors }: Batch): void {
    this.#profilers ??= this.#newProfilers();
    for (const [index, vector] of vectors.entries()) this.#profilers[index]!.add(vector);
  }

  /** Advises on the rows so far, and forgets them. */
  finish({ isSample = false, isRedacted = false }: AdviceOptions = {}): Findings {
    const facts = this.#facts;
    const profilers = this.#profilers ?? this.#newProfilers();
    this.#profilers = undefined;
    const subjects = this.columns.map(
      (column, index): Subject => ({
        column,
        profile: profilers[index]!.finish(),
        declared: facts?.declared[index],
        counter: facts?.counters[index],
        flavor: facts?.flavor ?? 'embedded',
        textOrder: this.#textOrders[index]!,
        isRedacted,
      }),
    );
    const { advice, fits } = fitRow(subjects, subjects.map(adviseColumn));
    const columns = subjects.map((subject, index): Finding => {
      const { type, reason, warning } = advice[index]!;
      const shown = {
        type: isSample && !advice[index]!.isWidening ? subject.column.type : type,
        reason: isSample || facts?.isLimited ? `In this sample: ${reason}` : reason,
        warning,
      };
      return { row: adviceRow(subject, shown, isSample), ...verdictOn(subject, advice[index]!, isSample) };
    });
    return { columns, notices: [...(facts?.isLimited ? [LIMIT_NOTICE] : []), ...(fits ? [] : [WIDTH_NOTICE])] };
  }

  #newProfilers(): ColumnProfiler[] {
    const limits = limitsFor(this.columns.length);
    return this.columns.map(({ type }, index) => new ColumnProfiler(type, this.#textOrders[index]!, limits));
  }
}
