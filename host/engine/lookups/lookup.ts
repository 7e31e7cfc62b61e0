import type { Callback } from '../../../core/backend.js';
import { sqlError } from '../../../core/errors.js';
import { BIGINT, familyOf, LONGTEXT, type SqlType } from '../../../core/sql-type.js';
import {
  type AnswerTable,
  buildTable,
  type StagedParts,
  type TableOptions,
  type TableParts,
} from '../../../planner/lookup/answer-table.js';
import type { Dialect } from '../../../planner/lookup/dialect.js';
import { keySql, pieceSql, rowHashSql } from '../../../planner/lookup/keys.js';
import { ENTRY_END, MISS_MESSAGE, numberSql, type OnMiss } from '../../../planner/lookup/misses.js';
import type { Site, Sql } from '../../../planner/plan/plan.js';
import { type Execution, SEQUENCE } from '../executor/execution.js';
import type { AggregateAnswers } from './aggregate-answers.js';
import { isFailure } from './answer.js';
import { countedKey, type ScalarAnswers } from './scalar-answers.js';
import { batchesOfRows, keyOfRow, type SiteKeys, type Writer } from './site-keys.js';

const MAX_LOG_BYTES = 8 << 20;

/** What the lookups of one run of the embedded database share. */
export interface CallbackRun {
  onMiss: OnMiss['kind'];
  readonly log: string[];
}

export interface LookupParts {
  readonly id: number;
  readonly site: Site;
  readonly keys: SiteKeys;
  readonly type: SqlType;
  readonly known: ScalarAnswers | AggregateAnswers;
}

/** A site as an expression of the database's, which gives the known answer for its key. */
export class Lookup {
  readonly id: number;
  readonly site: Site;
  readonly keys: SiteKeys;
  readonly type: SqlType;
  readonly known: ScalarAnswers | AggregateAnswers;
  /** Its answers stand in a table, since the statement would be too long with them. */
  isStaged = false;
  readonly #execution: Execution;
  readonly #dialect: Dialect;
  readonly #counts = new Map<string, number>();
  #table: AnswerTable | undefined;
  #callback: Callback | undefined;

  constructor(execution: Execution, dialect: Dialect, run: CallbackRun, parts: LookupParts) {
    ({ id: this.id, site: this.site, keys: this.keys, type: this.type, known: this.known } = parts);
    this.#execution = execution;
    this.#dialect = dialect;
    this.#callback = execution.session.addCallback?.(this.type, (row) => this.#answer(row, run));
    execution.atEnd(async () => this.#callback?.remove());
  }

  get size(): number {
    return this.#table?.size ?? 0;
  }

  /** All SQL that it may be written with. */
  get templates(): Sql[] {
    const window = this.site.aggregate?.window;
    return [
      ...this.site.operands.flatMap(({ spellings }) => spellings),
      ...(window ? [window.partition, window.order] : []),
    ];
  }

  /** The user variable that must be 0 when a run starts. */
  get counter(): string | undefined {
    return this.known.isCounted && !this.#callback ? `@rowhook_n${this.id}` : undefined;
  }

  get keyVariable(): string | undefined {
    return this.site.bindsKey && !this.#callback ? `@rowhook_k${this.id}` : undefined;
  }

  /** Call it when the answers have changed. */
  forget(): void {
    this.#execution.account.refund(2 * this.size);
    this.#table = undefined;
  }

  /** Makes it ready for a run. */
  async prepare(yields: boolean): Promise<void> {
    this.#counts.clear();
    if (this.#table || this.#callback) return;
    const options: TableOptions = { type: this.type, yields, dialect: this.#dialect };
    const building = buildTable(this.known.answers, options, this.isStaged);
    let step = building.next();
    while (!step.done) {
      await this.#execution.breathe();
      step = building.next(step.value && (await this.#stage(step.value)));
    }
    this.#table = step.value;
    // Once here, and once in the statement.
    this.#execution.account.charge(2 * this.size);
  }

  sql(writer: Writer, onMiss: OnMiss['kind']): string {
    const { aggregate } = this.site;
    const key = aggregate
      ? keySql([pieceSql(`SUM(${this.hash(writer)})${this.over(writer)}`, BIGINT)])
      : this.keys.key(writer);
    const row = (): string => (aggregate ? this.#groupEntry(key, writer) : this.keys.row(writer));
    const carries = onMiss === 'log' && (aggregate !== undefined || this.keys.hasPayload);
    if (this.#callback) return `ROWHOOK_CALLBACK(${this.#callback.id}, ${carries ? row() : key})`;

    const { counter, keyVariable } = this;
    const counted = (sql: string): string =>
      counter ? `CONCAT(_binary'<', ${counter}, _binary':', SUBSTRING(${sql}, 2))` : sql;
    const used = keyVariable ?? counted(key);
    const entry = `CONCAT(_binary'${this.id}', ${carries ? counted(row()) : used}, _binary'${ENTRY_END}')`;
    const maxBytes = Math.min(MAX_LOG_BYTES, this.#dialect.maxAllowedPacket / 2);
    const number = numberSql(this.#table!.find(used), { kind: onMiss, entry, maxBytes });
    const first = [
      counter && `(${counter} := ${counter} + 1) > 0`,
      keyVariable && `LENGTH(${keyVariable} := ${counted(key)}) IS NOT FALSE`,
    ];
    const steps = first.filter(Boolean).join(' AND ');
    return this.#table!.value(steps ? `IF(${steps}, ${number}, NULL)` : number);
  }

  hash(writer: Writer): string {
    return rowHashSql(this.keys.key(writer));
  }

  /** The window's order. Rows that tie in it are ordered by their hash, so that ROWS means the same rows in each run. */
  windowOrder(writer: Writer): string[] {
    const { order, frame } = this.site.aggregate!.window!;
    return [writer.fill(order), /^rows/i.test(frame) && order.length > 0 ? this.hash(writer) : ''].filter(Boolean);
  }

  over(writer: Writer): string {
    const window = this.site.aggregate?.window;
    if (!window) return '';
    const [partition, order] = [writer.fill(window.partition), this.windowOrder(writer).join(', ')];
    return ` OVER (${[partition && `PARTITION BY ${partition}`, order && `ORDER BY ${order}`, window.frame].join(' ')})`;
  }

  /** The ORDER BY in `name(x ORDER BY y)`, with a space in front. */
  innerOrder(writer: Writer): string {
    const terms = this.site.aggregate!.order.map(({ index, isDescending }) => {
      const { sql, isConstant } = this.site.operands[index]!;
      return isConstant ? '' : `${writer.fill(sql)}${isDescending ? ' DESC' : ''}`;
    });
    return terms.some(Boolean) ? ` ORDER BY ${terms.filter(Boolean).join(', ')}` : '';
  }

  #groupEntry(key: string, writer: Writer): string {
    if (this.site.aggregate!.window) return key;
    return `CONCAT(${key}, IFNULL(GROUP_CONCAT(${this.keys.row(writer)}${this.innerOrder(writer)} SEPARATOR ' '), _binary' '))`;
  }

  #answer(given: string, run: CallbackRun): string | null {
    let row = given;
    if (this.known.isCounted) {
      const count = (this.#counts.get(keyOfRow(given)) ?? 0) + 1;
      this.#counts.set(keyOfRow(given), count);
      row = countedKey(count, given);
    }
    const answer = this.known.answers.get(run.onMiss === 'log' ? keyOfRow(row) : row);
    if (answer !== undefined && !isFailure(answer)) return answer;
    if (run.onMiss === 'log' || run.onMiss === 'report') run.log.push(this.id + row);
    if (run.onMiss === 'log' || run.onMiss === 'null') return null;
    throw sqlError('expressionOutOfRange', MISS_MESSAGE);
  }

  async #stage(parts: TableParts): Promise<StagedParts> {
    const reader = async (list: readonly string[]): Promise<(number: string) => string> => {
      const type = { ...LONGTEXT, name: 'BLOB' } as const;
      const rows = list.map((text) => `<${Buffer.from(text, 'latin1').toString('hex')}>`);
      const columns = [{ name: 'rowhook_value', type, nullable: false }];
      const from = await this.#execution.stage({ columns, batches: batchesOfRows(rows, [type]) });
      return (number) => `(SELECT rowhook_value FROM ${from} WHERE ${SEQUENCE} = ${number})`;
    };
    const hasValues = parts.values.length > 0 || familyOf(this.type) !== 'integer';
    return { buckets: await reader(parts.buckets), values: hasValues ? await reader(parts.values) : () => 'NULL' };
  }
}
