import { DECIMAL_MARKS, type DecimalMark } from '../../../core/load-options.js';
import { NumberRange } from './number-range.js';
import { plainNumber, plainPoint } from './number-spelling.js';
import { Readings } from './readings.js';

const MAX_NUMBER_BYTES = 500;

/** The numbers of a column, read with a decimal point and with a decimal comma at once. */
export class NumberProfile {
  readonly marks = new Readings<DecimalMark>(DECIMAL_MARKS);
  readonly ranges: Readonly<Record<DecimalMark, NumberRange>> = { point: new NumberRange(), comma: new NumberRange() };
  #isPointOnly = false;

  /** False if the cell is no number. */
  see(data: Buffer, start: number, end: number, line: number): boolean {
    if (end - start > MAX_NUMBER_BYTES) return false;
    const point = plainPoint(data, start, end);
    if (point === end || (point >= 0 && this.#isPointOnly)) {
      this.ranges.point.see(data, start, point, end);
      if (!this.#isPointOnly) this.ranges.comma.see(data, start, point, end);
      return true;
    }
    const text = data.toString('utf8', start, end);
    const isNumber = this.marks.see(text, line, (mark) => {
      const plain = plainNumber(text, mark);
      if (plain) {
        const bytes = Buffer.from(plain, 'latin1');
        this.ranges[mark].see(bytes, 0, plainPoint(bytes, 0, bytes.length), bytes.length);
      }
      return plain;
    });
    this.#isPointOnly = !this.marks.possible.includes('comma');
    return isNumber;
  }
}
