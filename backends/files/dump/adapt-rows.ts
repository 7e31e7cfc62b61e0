import type { Session } from '../../../core/backend.js';
import { isError, messageOf } from '../../../core/errors.js';
import { readAll } from '../../../core/result.js';
import type { Token } from '../../../core/sql/lexer.js';
import { quoteName } from '../../../core/sql/quote.js';
import { counted } from '../../../core/wording.js';
import { MAX_DECIMAL_DIGITS } from '../../embedded/duckdb/storage-type.js';
import { sameName } from '../../embedded/schema/definitions.js';
import { hasZeroPart, readMoment, readMomentFields } from '../../embedded/values/temporal.js';
import { shown } from '../wording.js';
import { insertCells } from './insert-cells.js';
import { type Clause, type ColumnText, readTableDefinition, type TableDefinition } from './table-definition.js';

/** Long enough for any date, DECIMAL or member of an ENUM. */
const TEXT_TYPE = 'VARCHAR(255)';
const EXACT_COLLATION = 'utf8mb4_nopad_bin';

/** Makes room in one table for values that a server can hold and the embedded database cannot. */
export class RowAdapter {
  /** The table was declared with a collation that the embedded database only comes near to. */
  hasOtherCollation = false;
  readonly #session: Session;
  readonly #table: string;
  readonly #changes: string[] = [];
  readonly #zeroDates = new Map<string, number>();

  /** `table` is SQL text. */
  constructor(session: Session, table: string) {
    this.#session = session;
    this.#table = table;
  }

  get changes(): string[] {
    const zeroDates = [...this.#zeroDates].map(
      ([name, count]) => `column ${shown(name)} has ${counted(count, 'zero date')}, loaded as NULL`,
    );
    return [...zeroDates, ...this.#changes];
  }

  /** Changes the table or the INSERT that failed, and returns the INSERT to try next. Undefined if nothing helps. */
  async adapt(insert: string, error: unknown): Promise<string | undefined> {
    if (isError(error, 'notSupported', 'wrongValue', 'truncated', 'outOfRange')) return this.#adaptValues(insert);
    if (!isError(error, 'duplicateEntry') || !this.hasOtherCollation) return undefined;
    return (await this.#compareExactly(messageOf(error))) ? insert : undefined;
  }

  async #adaptValues(insert: string): Promise<string | undefined> {
    const { columns, constraints } = await this.#definition();
    const primaryKey = constraints.find(({ keyword }) => keyword === 'PRIMARY');
    const misfits = new Map<ColumnText, Token[]>();
    for (const { column: place, token } of insertCells(insert, this.#session.sqlMode)) {
      const column = typeof place === 'number' ? columns[place] : columns.find(({ name }) => sameName(name, place));
      if (!column || !onlyServerHolds(column.type, token)) continue;
      if (!misfits.has(column)) misfits.set(column, []);
      misfits.get(column)!.push(token);
    }
    const nulls: Token[][] = [];
    for (const [column, tokens] of misfits) {
      const { name, type, clauses } = column;
      const takesNull = isDateType(type) && !hasPart(primaryKey, name);
      const example = tokens.find((token) => !takesNull || !isZeroDate(token));
      if (example) {
        await this.#modify(column, TEXT_TYPE, ({ keyword, tokens: [, value] }) =>
          keyword === 'DEFAULT' ? value?.kind !== 'word' : keyword !== 'ON',
        );
        this.#changes.push(`column ${shown(name)} is text, not ${type.keyword}, because of ${shown(example.value)}`);
        continue;
      }
      if (clauses.some(({ keyword }) => keyword === 'NOT')) {
        await this.#modify(column, type.sql, ({ keyword }) => keyword !== 'NOT');
      }
      this.#zeroDates.set(name, (this.#zeroDates.get(name) ?? 0) + tokens.length);
      nulls.push(tokens);
    }
    return misfits.size > 0 ? withNulls(insert, nulls.flat()) : undefined;
  }

  /** 'a' and 'å' differ in latin1_swedish_ci and are equal here, so a key may seem to repeat. */
  async #compareExactly(message: string): Promise<boolean> {
    const { columns, constraints } = await this.#definition();
    const key = constraints.find(({ keyword, tokens }) =>
      message.endsWith(` for key '${keyword === 'PRIMARY' ? keyword : tokens[2]?.value}'`),
    );
    const inexact = columns.filter(
      ({ name, type, clauses }) =>
        /CHAR|TEXT/.test(type.keyword) &&
        hasPart(key, name) &&
        !clauses.some(({ sql }) => sql.endsWith(EXACT_COLLATION)),
    );
    for (const column of inexact) {
      const type = `${column.type.sql} COLLATE ${EXACT_COLLATION}`;
      await this.#modify(column, type, ({ keyword }) => keyword !== 'COLLATE' && keyword !== 'CHARACTER');
      this.#changes.push(
        `column ${shown(column.name)} compares byte by byte, since the nearest collation takes two of its keys for equal`,
      );
    }
    return inexact.length > 0;
  }

  async #definition(): Promise<TableDefinition> {
    const [row] = await readAll(await this.#session.query(`SHOW CREATE TABLE ${this.#table}`));
    return readTableDefinition(String(row![1]), this.#session.sqlMode)!;
  }

  async #modify({ name, clauses }: ColumnText, type: string, keeps: (clause: Clause) => boolean): Promise<void> {
    const kept = clauses.filter(keeps).map(({ sql }) => sql);
    await this.#session.query(`ALTER TABLE ${this.#table} MODIFY ${quoteName(name)} ${type} ${kept.join(' ')}`);
  }
}

function hasPart(key: Clause | undefined, column: string): boolean {
  const parts = key?.tokens.slice(key.tokens.findIndex(({ keyword }) => keyword === '(')) ?? [];
  return parts.some(({ kind, value }) => kind === 'name' && value === column);
}

/** Dates such as '1980-00-00' and '2023-02-31', the '' of an ENUM that was given a wrong value, and long DECIMALs. */
function onlyServerHolds(type: Clause, token: Token): boolean {
  const { kind, value } = token;
  if (isDateType(type)) {
    const fields = kind === 'string' ? readMomentFields(value) : undefined;
    return fields?.isWhole === true && (hasZeroPart(fields.value) || !readMoment(value));
  }
  if (type.keyword === 'ENUM') return value === '' && !type.tokens.some((member) => member.value === '');
  if (type.keyword !== 'DECIMAL') return false;
  const [precision = 0, scale = 0] = type.tokens.filter((part) => part.kind === 'number').map((part) => +part.value);
  const digits = (/^0*(\d*)/.exec(value)?.[1]?.length ?? 0) + scale;
  return digits > MAX_DECIMAL_DIGITS && digits <= precision;
}

function withNulls(sql: string, tokens: readonly Token[]): string {
  let copied = 0;
  let result = '';
  for (const { start, end } of tokens.toSorted((a, b) => a.start - b.start)) {
    result += `${sql.slice(copied, start)}NULL`;
    copied = end;
  }
  return result + sql.slice(copied);
}

function isDateType({ keyword }: Clause): boolean {
  return keyword === 'DATE' || keyword === 'DATETIME' || keyword === 'TIMESTAMP';
}

function isZeroDate({ value }: Token): boolean {
  return /^0000-00-00(?: 00:00:00(?:\.0*)?)?$/.test(value);
}
