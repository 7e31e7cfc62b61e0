import type { DateOrder, DecimalMark } from '../../../core/load-options.js';
import { type SqlType, sqlType } from '../../../core/sql-type.js';
import { parseType } from '../../../core/type-text.js';
import type { InputFile } from '../input/input-file.js';
import { shown } from '../wording.js';
import { type CellParser, dateParser, numberParser, parseBoolean, timeParser } from './cell-parsers.js';
import type { ColumnProfile, ValueClass } from './column-profile.js';
import type { Readings } from './readings.js';
import type { Example, TextTable } from './text-table.js';

export interface ColumnPlan {
  readonly type: SqlType;
  /** Absent where the bytes are kept as they are. */
  readonly parse?: CellParser;
}

const CLASS_NAMES: Readonly<Record<Exclude<ValueClass, 'text'>, string>> = {
  number: 'numbers',
  date: 'dates',
  time: 'times',
  boolean: 'true and false',
  nested: 'JSON',
};
const AMOUNT = /^-?\p{Sc}\s?-?\d[\d.,]*$|^-?\d[\d.,]*(?:\s?[%\p{Sc}]|\s[A-Za-z]{1,3})$/u;
const ORDER_NAMES: Readonly<Record<DateOrder, string>> = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

/** Chooses each column's type. Where a column doesn't show how to read its values, the file's other columns may. */
export class ColumnPlanner {
  readonly #file: InputFile;
  readonly #usualMark: TextTable['decimalMark'];
  readonly #provenMarks: readonly DecimalMark[];
  readonly #provenOrders: readonly DateOrder[];

  constructor(file: InputFile, table: TextTable, profiles: readonly ColumnProfile[]) {
    this.#file = file;
    this.#usualMark = table.decimalMark;
    const proven = <T extends string>(wanted: ValueClass, of: (profile: ColumnProfile) => Readings<T>): T[] => {
      const clean = profiles.filter((profile) => profile.verdict().valueClass === wanted && !profile.verdict().misfit);
      return [...new Set(clean.flatMap((profile) => of(profile).proven ?? []))];
    };
    this.#provenMarks = proven('number', (profile) => profile.numbers.marks);
    this.#provenOrders = proven('date', (profile) => profile.dates.orders);
  }

  plan(name: string, profile: ColumnProfile): ColumnPlan {
    const { valueClass, misfit } = profile.verdict();
    const { firstText } = profile;
    if (firstText && profile.areTextsNumbers && (valueClass === 'text' || valueClass === 'number')) {
      this.#file.notice(
        `column ${shown(name)} is text, because the file stores the number ${place(firstText)} as text`,
      );
      return { type: profile.textType() };
    }
    if (valueClass === 'text') {
      if (firstText && AMOUNT.test(firstText.text)) {
        this.#file.notice(`column ${shown(name)} is text, because of the unit in ${place(firstText)}`);
      }
      return { type: profile.textType() };
    }
    if (misfit) {
      const hint = /\d/.test(misfit.text) ? '' : '; if that means NULL, pass it as --null-text';
      this.#file.notice(
        `column ${shown(name)} is text, not ${CLASS_NAMES[valueClass]}, because of ${place(misfit)}${hint}`,
      );
      return { type: profile.textType() };
    }
    if (valueClass === 'number') return this.#planNumbers(name, profile);
    if (valueClass === 'date') return this.#planDates(name, profile);
    if (valueClass === 'boolean') return { type: parseType('BOOLEAN'), parse: parseBoolean };
    if (valueClass === 'nested') return { type: sqlType('JSON') };
    const type = parseType(`TIME(${profile.timeScale})`);
    return { type, parse: timeParser(type) };
  }

  #planNumbers(name: string, profile: ColumnProfile): ColumnPlan {
    const { marks, ranges } = profile.numbers;
    const mark = marks.ambiguity ? this.#settleMark(name, marks.ambiguity) : marks.possible[0]!;
    if (mark === 'comma' && this.#usualMark.mark !== mark && !this.#file.options.decimalMark) {
      this.#file.notice(`column ${shown(name)} is read with a decimal comma; --all-text keeps it as it is written`);
    }
    const type = ranges[mark].type();
    if (type) return { type, parse: numberParser(type, mark) };
    this.#file.notice(`column ${shown(name)} is text, because no numeric type keeps all of its digits`);
    return { type: profile.textType() };
  }

  #settleMark(name: string, example: Example): DecimalMark {
    const usual = this.#usualMark;
    if (usual.isCertain) return usual.mark;
    const settled = this.#file.options.decimalMark ?? onlyOne(this.#provenMarks);
    if (settled) return settled;
    if (example.text.includes(usual.mark === 'point' ? '.' : ',')) return usual.mark;
    throw this.#file.error(
      `${place(example)} in column ${shown(name)} may have decimals or thousands; pass --decimal-mark point or --decimal-mark comma`,
    );
  }

  #planDates(name: string, { dates }: ColumnProfile): ColumnPlan {
    const { possible, ambiguity } = dates.orders;
    const given = this.#file.options.dateOrder;
    // Dates with dots have the day first wherever they are written.
    const usual = /^\d+\.\s?\d+\.\s?\d{4}/.test(ambiguity?.text ?? '') ? 'dmy' : undefined;
    const candidates: readonly (DateOrder | undefined)[] = ambiguity
      ? [given, onlyOne(this.#provenOrders), usual]
      : possible;
    const order = candidates.find((candidate) => candidate && possible.includes(candidate));
    if (!order) {
      const readings = possible.map((each) => ORDER_NAMES[each]).join(' or ');
      const flags = possible.map((each) => `--date-order ${each}`).join(' or ');
      throw this.#file.error(`${place(ambiguity!)} in column ${shown(name)} may have the ${readings}; pass ${flags}`);
    }
    if (dates.shifted) this.#file.notice(`column ${shown(name)} is converted to UTC, as for ${place(dates.shifted)}`);
    if (dates.shortYear) {
      this.#file.notice(`column ${shown(name)} has short years, read as 1970 to 2069, as in ${place(dates.shortYear)}`);
    }
    const type = dates.type();
    return { type, parse: dateParser(type, order, given !== undefined) };
  }
}

function place({ text, line }: Example): string {
  return `${shown(text)} at line ${line}`;
}

function onlyOne<T>(items: readonly T[]): T | undefined {
  return items.length === 1 ? items[0] : undefined;
}
