import type { Flavor } from '../../core/backend.js';
import type { TokenizedSql } from '../../core/sql/lexer.js';
import { Source, type Span } from './source.js';
import { isUnrepeatable, precedesNoCall } from './traits.js';
import type { Signature } from './tree.js';

export type FindFunction = (name: string, qualifier: string | undefined) => Signature | undefined;

export interface CallName {
  readonly routine: Signature;
  /** The index of the `(`. */
  readonly open: number;
}

/** Whether `PROCEDURE name(` or `PROCEDURE db.name(` begins at `index`. */
export function isProcedureClause(source: Source, index: number): boolean {
  if (source.keyword(index) !== 'PROCEDURE' || !source.isName(index + 1)) return false;
  return source.keyword(index + (source.keyword(index + 2) === '.' ? 4 : 2)) === '(';
}

/** A source that knows where rowhook's routines are named, so that readers can skip all else. */
export class MarkedSource extends Source {
  /** By the index of the call's first token. */
  readonly calls = new Map<number, CallName>();
  /** For each index, the marks before it. */
  readonly #marks: Int32Array;
  readonly flavor: Flavor;

  constructor(tokenized: TokenizedSql, flavor: Flavor, findFunction: FindFunction) {
    super(tokenized);
    this.flavor = flavor;
    this.#marks = new Int32Array(this.tokens.length + 1);
    for (let index = 0; index < this.tokens.length; index++) {
      const call = this.#callAt(index, findFunction);
      if (call) this.calls.set(index, call);
      const isMarked = call !== undefined || isProcedureClause(this, index) || isUnrepeatable(this, index);
      this.#marks[index + 1] = this.#marks[index]! + Number(isMarked);
    }
  }

  /** Whether the span has a call, a PROCEDURE clause, or a function such as UUID() that the plan must care for. */
  isMarked({ start, end }: Span): boolean {
    return start < end && this.#marks[end]! > this.#marks[start]!;
  }

  hasCalls(span: Span): boolean {
    return this.isMarked(span) && this.some(span, (_, index) => this.calls.has(index));
  }

  #callAt(start: number, findFunction: FindFunction): CallName | undefined {
    const isQualified = this.keyword(start + 1) === '.';
    const open = start + (isQualified ? 3 : 1);
    if (this.keyword(open) !== '(' || !this.isName(start) || !this.isName(open - 1)) return undefined;
    const before = this.keyword(start - 1);
    if (before === '.' || precedesNoCall(before)) return undefined;
    if (before === 'HIGH_PRIORITY' && this.keyword(start - 2) === 'INSERT') return undefined;
    const routine = findFunction(this.tokens[open - 1]!.value, isQualified ? this.tokens[start]!.value : undefined);
    const after = this.after(open);
    const namesCommonTable = this.keyword(after) === 'AS' && this.keyword(after + 1) === '(';
    return routine && !namesCommonTable && !this.#isServersMedian(start, after) ? { routine, open } : undefined;
  }

  /** MariaDB has a MEDIAN of its own, which is only a window function and takes only PARTITION BY. */
  #isServersMedian(start: number, after: number): boolean {
    if (this.keyword(start) !== 'MEDIAN' || this.keyword(after) !== 'OVER' || this.flavor !== 'mariadb') return false;
    if (this.keyword(after + 1) !== '(') return true;
    const window = this.inside(after + 1);
    return this.find(window, (word) => ['ORDER', 'ROWS', 'RANGE'].includes(word)) === window.end;
  }
}
