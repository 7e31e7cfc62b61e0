import type { DateOrder, DecimalMark } from '../../../core/load-options.js';
import type { SqlType } from '../../../core/sql-type.js';
import { normalizeTemporal } from '../../../core/temporal-text.js';
import type { VectorBuilder } from '../../../core/vector-builder.js';
import { isPlainMoment, readMoment } from './date-spelling.js';
import { plainNumber, plainPoint } from './number-spelling.js';

/** Adds a trimmed cell that is not empty. False if it is no value of the type. */
export type CellParser = (builder: VectorBuilder, data: Buffer, start: number, end: number) => boolean;

const SAFE_DIGITS = 15;

export function numberParser(type: SqlType, mark: DecimalMark): CellParser {
  const add = (builder: VectorBuilder, data: Buffer, start: number, point: number, end: number): void => {
    if (builder.kind === 'int') addInteger(builder, data, start, end);
    else if (builder.kind === 'double') builder.addDouble(Number(data.toString('latin1', start, end)));
    else addDecimal(builder, data, start, point, end, type.scale);
  };
  return (builder, data, start, end) => {
    const point = plainPoint(data, start, end);
    if (point === end || (point >= 0 && mark === 'point')) add(builder, data, start, point, end);
    else {
      const plain = plainNumber(data.toString('utf8', start, end), mark);
      if (!plain) return false;
      const bytes = Buffer.from(plain, 'latin1');
      add(builder, bytes, 0, plainPoint(bytes, 0, bytes.length), bytes.length);
    }
    return true;
  };
}

function addInteger(builder: VectorBuilder, data: Buffer, start: number, end: number): void {
  if (end - start > SAFE_DIGITS) {
    builder.addBigInt(BigInt(data.toString('latin1', start, end)));
    return;
  }
  const isNegative = data[start] === 0x2d;
  let value = 0;
  for (let at = isNegative ? start + 1 : start; at < end; at++) value = 10 * value + (data[at]! - 0x30);
  builder.addInteger(isNegative ? -value : value);
}

function addDecimal(
  builder: VectorBuilder,
  data: Buffer,
  start: number,
  point: number,
  end: number,
  scale: number,
): void {
  const from = data[start] === 0x2d && isZero(data, start, end) ? start + 1 : start;
  const size = point - from + (scale > 0 ? scale + 1 : 0);
  const target = builder.reserve(size);
  for (let at = from, to = builder.bytes; at < from + size; at++, to++) {
    if (at === point) target[to] = 0x2e;
    else target[to] = at < end ? data[at]! : 0x30;
  }
  builder.commit(size);
}

function isZero(data: Buffer, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (data[at]! > 0x30) return false;
  return true;
}

export function dateParser(type: SqlType, order: DateOrder, isOrderGiven: boolean): CellParser {
  return (builder, data, start, end) => {
    if (end - start === type.length && isPlainMoment(data, start, end)) {
      builder.addBytes(data, start, end);
      return true;
    }
    const moment = readMoment(data.toString('utf8', start, end), order, isOrderGiven);
    if (!moment) return false;
    const fraction = type.scale > 0 ? `.${moment.fraction.padEnd(type.scale, '0')}` : '';
    builder.addText(type.name === 'DATE' ? moment.date : `${moment.date} ${moment.clock || '00:00:00'}${fraction}`);
    return true;
  };
}

export function timeParser(type: SqlType): CellParser {
  return (builder, data, start, end) => {
    const time = normalizeTemporal(data.toString('latin1', start, end), type, false);
    if (time) builder.addText(time);
    return time !== undefined;
  };
}

export const parseBoolean: CellParser = (builder, _data, start, end) => {
  builder.addInteger(end - start === 'true'.length ? 1 : 0);
  return true;
};
