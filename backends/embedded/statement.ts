import type { Value as Cell } from '../../core/cells.js';
import { type ErrorKind, errorCode, sqlError, type Warning } from '../../core/errors.js';
import { sqlType } from '../../core/sql-type.js';
import { settled } from './compile/number-type.js';
import { selectList, withStrictness } from './compile/sql-text.js';
import type { Value } from './compile/value.js';
import type { View } from './schema/definitions.js';
import type { SessionState } from './session-state.js';
import { MAX_NESTING, tooDeepError } from './syntax/cursor.js';
import { unsupported } from './unsupported.js';
import { SECOND } from './values/calendar.js';
import { type Constant, constantAt, NULL, stringType } from './values/constant.js';
import { type Moment, momentAt } from './values/temporal.js';

const MAX_WARNINGS = 64;
const VALUES_PER_QUERY = 1000;
/** Views and aliases multiply a statement's size, so its length alone does not bound the work of compiling it. */
const MAX_PARTS = 2_000_000;

/** What DuckDB's SQL for one expression may take, beyond a multiple of the text that the user sent. */
const SQL_ALLOWANCE = 2 << 20;
const SQL_GROWTH = 40;

let lastMicros = 0;

/** Since 1970. Two readings are never equal, which is how a client tells a running `@@timestamp` from one that is set. */
function currentMicros(): number {
  const micros = 1000 * Date.now();
  lastMicros = lastMicros >= micros && lastMicros < micros + 999 ? lastMicros + 1 : micros;
  return lastMicros;
}

export function currentMoment(): Moment {
  return momentAt(0, currentMicros());
}

/** The context in which one statement is compiled and run. */
export class Statement {
  /** In microseconds since 1970. */
  readonly time: number;
  readonly now: Moment;
  readonly warnings: Warning[] = [];
  readonly variablesRead = new Set<string>();
  readonly viewsUsed = new Set<View>();
  warningCount = 0;
  /** Set while a statement writes: a bad value is then an error. */
  isStrict = false;
  readsTables = false;
  /** What the calls of SLEEP() add up to. They are slept before the query runs. */
  sleepSeconds = 0;
  keepsZeroIds: boolean;
  /** The insert id that the client is told. */
  reportedId = 0n;
  /** Set by SHOW WARNINGS, which must not clear what it shows. */
  keepsWarnings = false;
  #aliases = 0;
  #depth = 0;
  #parts = 0;
  #textLength = 0;

  constructor(readonly session: SessionState) {
    this.time = session.pinnedTime ?? currentMicros();
    this.now = momentAt(0, this.time);
    this.keepsZeroIds = session.variables.hasMode('NO_AUTO_VALUE_ON_ZERO');
  }

  /** Counts a text towards the size that the compiled SQL may have. */
  allowFor(text: string | Buffer): void {
    this.#textLength += text.length;
  }

  nextAlias(): string {
    return `a${++this.#aliases}`;
  }

  nested<T extends { readonly sql: string }>(compile: () => T): T {
    if (++this.#depth > MAX_NESTING) throw tooDeepError();
    if (++this.#parts > MAX_PARTS) throw sqlError('tooDeep', `The statement has more than ${MAX_PARTS} parts`);
    const result = compile();
    if (result.sql.length > SQL_ALLOWANCE + SQL_GROWTH * this.#textLength) {
      throw sqlError(
        'tooDeep',
        'The statement grows too large when its aliases, views and assignments are written out',
      );
    }
    this.#depth--;
    return result;
  }

  systemVariable(name: string, isGlobal: boolean): Constant {
    if (name !== 'timestamp' || isGlobal) return this.session.systemVariable(name, isGlobal);
    return { type: sqlType('DOUBLE', { scale: 6 }), data: (this.time / SECOND).toFixed(6) };
  }

  readVariable(name: string): Constant {
    this.variablesRead.add(name);
    this.allowFor(this.session.userVariables.get(name)?.data ?? '');
    return this.session.userVariables.get(name) ?? { ...NULL, type: stringType(0) };
  }

  warn(level: Warning['level'], kind: ErrorKind, message: string, count = 1): void {
    if (level === 'Note' && !this.session.variables.get('sql_notes')) return;
    this.warningCount += count;
    if (this.warnings.length < MAX_WARNINGS) this.warnings.push({ level, code: errorCode(kind), message });
  }

  /** Compiled SQL as DuckDB takes it. */
  finish(sql: string): string {
    return withStrictness(sql, this.isStrict);
  }

  /** Call between compiling and running. */
  async start(): Promise<void> {
    const { transaction } = this.session;
    if (this.sleepSeconds > 0 && this.readsTables)
      throw unsupported('SLEEP() in a statement that reads a table', 'use DO SLEEP()');
    if (this.sleepSeconds > 0) await transaction.sleep(this.sleepSeconds);
    this.sleepSeconds = 0;
    if (this.readsTables) await transaction.startReading();
  }

  rows(sql: string): Promise<Cell[][]> {
    return this.session.connection.rows(this.finish(sql));
  }

  async exists(sql: string): Promise<boolean> {
    return (await this.rows(`SELECT 1 FROM (${sql}) LIMIT 1`)).length > 0;
  }

  /** The rows of a query, which must select `values` in their order. */
  async constants(sql: string, values: readonly Pick<Value, 'type'>[]): Promise<Constant[][]> {
    await this.start();
    const batches = await this.session.connection.batches(
      this.finish(sql),
      values.map(({ type }) => type),
    );
    return batches.flatMap(({ rows, vectors }) =>
      Array.from({ length: rows }, (_, row) =>
        vectors.map((vector, index) => constantAt(vector, row, values[index]!.type)),
      ),
    );
  }

  /** Computes values that depend on no row. */
  async evaluate(values: readonly Value[]): Promise<Constant[]> {
    await this.start();
    const unknown = values.filter(({ constant }) => !constant).map(settled);
    const results: Constant[] = [];
    for (let start = 0; start < unknown.length; start += VALUES_PER_QUERY) {
      const part = unknown.slice(start, start + VALUES_PER_QUERY);
      results.push(...(await this.constants(`SELECT ${selectList(part.map(({ sql }) => sql))}`, part)).flat());
    }
    let next = 0;
    return values.map(({ constant }) => constant ?? results[next++]!);
  }
}
