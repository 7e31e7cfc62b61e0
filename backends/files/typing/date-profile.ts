import { DATE_ORDERS, type DateOrder } from '../../../core/load-options.js';
import type { SqlType } from '../../../core/sql-type.js';
import { parseType } from '../../../core/type-text.js';
import { isPlainMoment, readMoment } from './date-spelling.js';
import { Readings } from './readings.js';
import type { Example } from './text-table.js';

const MAX_MOMENT_BYTES = 64;
const STARTS_WITH_YEAR = /^\d{4}/;

/** The dates of a column, read in every order of day, month and year at once. */
export class DateProfile {
  readonly orders = new Readings<DateOrder>(DATE_ORDERS);
  /** The first value with a time zone other than UTC, and the first with a year of two digits. */
  shifted: Example | undefined;
  shortYear: Example | undefined;
  readonly #isOrderGiven: boolean;
  #zoned: Example | undefined;
  #hasLocalClock = false;
  #scale = 0;

  constructor(isOrderGiven: boolean) {
    this.#isOrderGiven = isOrderGiven;
  }

  /** A value that cannot share a column with the others. */
  get misfit(): Example | undefined {
    return this.orders.contradiction ?? (this.#hasLocalClock ? this.#zoned : undefined);
  }

  /** False if the cell is no date. */
  see(data: Buffer, start: number, end: number, line: number): boolean {
    if (isPlainMoment(data, start, end)) {
      this.#hasLocalClock ||= end - start > 10;
      return true;
    }
    if (end - start > MAX_MOMENT_BYTES) return false;
    const text = data.toString('utf8', start, end);
    if (STARTS_WITH_YEAR.test(text)) return this.#read(text, line, 'ymd') !== undefined;
    return this.orders.see(text, line, (order) => this.#read(text, line, order));
  }

  type(): SqlType {
    return parseType(this.#hasLocalClock || this.#zoned ? `DATETIME(${this.#scale})` : 'DATE');
  }

  #read(text: string, line: number, order: DateOrder): string | undefined {
    const moment = readMoment(text, order, this.#isOrderGiven);
    if (!moment) return undefined;
    this.#scale = Math.max(this.#scale, moment.fraction.length);
    if (moment.offset !== undefined) this.#zoned ??= { text, line };
    else this.#hasLocalClock ||= moment.clock !== '';
    if (moment.offset) this.shifted ??= { text, line };
    if (moment.hasShortYear) this.shortYear ??= { text, line };
    return moment.date;
  }
}
