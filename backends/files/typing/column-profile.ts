import type { LoadOptions } from '../../../core/load-options.js';
import type { SqlType } from '../../../core/sql-type.js';
import { textType } from '../text-type.js';
import { DateProfile } from './date-profile.js';
import { NumberProfile } from './number-profile.js';
import type { CellKind, Example } from './text-table.js';
import { trimmedEnd, trimmedStart } from './trim.js';

export type ValueClass = 'number' | 'date' | 'time' | 'boolean' | 'nested' | 'text';

const TIME = /^\d\d?:[0-5]\d:[0-5]\d(?:\.(\d{1,6}))?$/;
const BOOLEAN = /^(?:true|false)$/i;
const EXAMPLE_BYTES = 256;
/** A column with this many more texts than other values is not worth a notice, so its values need no more study. */
const PLAINLY_TEXT = 20;

interface Tally {
  readonly valueClass: ValueClass;
  readonly first: Example;
  count: number;
}

/** What all the values of a column have in common. */
export class ColumnProfile {
  readonly numbers = new NumberProfile();
  readonly dates: DateProfile;
  timeScale = 0;
  /** Every text that was studied spells a number, but the file calls it a string. */
  areTextsNumbers = true;
  readonly #tallies: Tally[] = [];
  #textLead = 0;
  #isText: boolean;
  #longest = 0;

  constructor(options: LoadOptions) {
    this.dates = new DateProfile(options.dateOrder !== undefined);
    this.#isText = options.allText ?? false;
  }

  see(data: Buffer, start: number, end: number, kind: CellKind, line: number): void {
    if (end - start > this.#longest) this.#longest = end - start;
    if (this.#isText) return;
    const from = trimmedStart(data, start, end);
    const to = trimmedEnd(data, from, end);
    if (from === to && kind !== 'string') return;
    const valueClass = this.#classify(data, from, to, kind, line);
    if (valueClass === 'text') this.areTextsNumbers &&= kind === 'string' && spellsNumber(data, from, to);
    this.#textLead += valueClass === 'text' ? 1 : -1;
    this.#isText = this.#textLead > PLAINLY_TEXT;
    for (const tally of this.#tallies) {
      if (tally.valueClass !== valueClass) continue;
      tally.count++;
      return;
    }
    const text = data.toString('utf8', from, Math.min(to, from + EXAMPLE_BYTES));
    this.#tallies.push({ valueClass, first: { text, line }, count: 1 });
  }

  /** The class of most values, and the first value that keeps the column from having it. */
  verdict(): { readonly valueClass: ValueClass; readonly misfit?: Example | undefined } {
    const total = this.#tallies.reduce((sum, { count }) => sum + count, 0);
    const most = this.#tallies.find(({ valueClass, count }) => valueClass !== 'text' && 2 * count >= total);
    if (!most || this.#isText) return { valueClass: 'text' };
    const { valueClass } = most;
    let misfit = this.#tallies.find((tally) => tally !== most)?.first;
    if (valueClass === 'number') misfit ??= this.numbers.marks.contradiction;
    if (valueClass === 'date') misfit ??= this.dates.misfit;
    return { valueClass, misfit };
  }

  /** The first value that is plain text. */
  get firstText(): Example | undefined {
    return this.#tallies.find(({ valueClass }) => valueClass === 'text')?.first;
  }

  textType(): SqlType {
    return textType(this.#longest);
  }

  #classify(data: Buffer, start: number, end: number, kind: CellKind, line: number): ValueClass {
    if (kind === 'nested') return 'nested';
    // Trying the class of the first value first spares a date column the search for numbers.
    const expectsDate = this.#tallies[0]?.valueClass === 'date';
    if (expectsDate && this.dates.see(data, start, end, line)) return 'date';
    if (kind !== 'string' && this.numbers.see(data, start, end, line)) return 'number';
    const text = end - start <= 16 ? data.toString('latin1', start, end) : '';
    if (kind !== 'string' && BOOLEAN.test(text)) return 'boolean';
    const time = TIME.exec(text);
    if (time) {
      this.timeScale = Math.max(this.timeScale, time[1]?.length ?? 0);
      return 'time';
    }
    return !expectsDate && this.dates.see(data, start, end, line) ? 'date' : 'text';
  }
}

function spellsNumber(data: Buffer, start: number, end: number): boolean {
  return new NumberProfile().see(data, start, end, 0);
}

/** Whether a text is a number, a date or the like, and so unlike a column's name. */
export function isTypedValue(text: string): boolean {
  return valueClassOf(text) !== 'text';
}

/** A code such as `007` counts as a number. */
export function valueClassOf(text: string): ValueClass {
  if (/^\s*\d{3,}\s*$/.test(text)) return 'number';
  const profile = new ColumnProfile({});
  const data = Buffer.from(text);
  profile.see(data, 0, data.length, 'bare', 0);
  return profile.verdict().valueClass;
}
