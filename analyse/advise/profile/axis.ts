import type { Vector } from '../../../core/batch.js';
import { integerAt } from '../../../core/cells.js';
import { decimalAsDouble } from '../../../core/decimal-text.js';
import { numberAt } from './text-shape.js';

/** What a histogram runs along. */
export type Axis = 'number' | 'date' | 'datetime' | 'time' | 'length';

const DAY = 86_400;
/** The calendar repeats after 400 years. */
const CYCLE = 146_097 * DAY;

/** Where each cell lies on the axis: dates count days, and times seconds. A later cell never lies before an earlier. */
export function positionsOn(axis: Axis, cells: Vector, isUnsigned: boolean): Float64Array {
  if (cells.kind === 'double') return cells.values;
  const positions = new Float64Array(cells.nulls.length);
  for (let row = 0; row < positions.length; row++) {
    positions[row] =
      cells.kind === 'int'
        ? Number(integerAt(cells, row, isUnsigned))
        : printedPosition(axis, cells.data, cells.offsets[row]!, cells.offsets[row + 1]!);
  }
  return positions;
}

function printedPosition(axis: Axis, data: Buffer, start: number, end: number): number {
  if (axis === 'time') return data[start] === 0x2d ? -seconds(data, start + 1, end) : seconds(data, start, end);
  if (axis !== 'date' && axis !== 'datetime') return decimalAsDouble(data, start, end);
  const year = numberAt(data, start, 4);
  const month = numberAt(data, start + 5, 2);
  const day = numberAt(data, start + 8, 2);
  // Date.UTC takes a year under 100 for one of the 1900s, so count from one cycle later.
  const secondsTo = (months: number): number => Date.UTC(year + 400, months) / 1000 - CYCLE;
  const clock = axis === 'date' ? 0 : seconds(data, start + 11, end);
  // A server may hold a zero month or day, or the 31st of any month: those go to the edge of their month.
  let time = secondsTo(Math.max(0, month - 1));
  if (month > 0 && day > 0) time += (day - 1) * DAY + clock;
  if (month > 0 && day > 28) time = Math.min(time, secondsTo(month));
  return axis === 'date' ? time / DAY : time;
}

function seconds(data: Buffer, start: number, end: number): number {
  const colon = data[start + 2] === 0x3a ? start + 2 : start + 3;
  const minutes = 60 * numberAt(data, start, colon - start) + numberAt(data, colon + 1, 2);
  return 60 * minutes + decimalAsDouble(data, colon + 4, end);
}

export function labelOn(axis: Axis, position: number): string {
  if (axis === 'number' || axis === 'length') return String(position);
  const moment = new Date(1000 * (axis === 'date' ? position * DAY : position)).toISOString();
  if (axis !== 'time') return moment.slice(0, axis === 'date' ? 10 : 19).replace('T', ' ');
  const size = Math.floor(Math.abs(position));
  const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60, size % 60];
  return (position < 0 ? '-' : '') + parts.map((part) => String(part).padStart(2, '0')).join(':');
}
