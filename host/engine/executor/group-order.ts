import type { Vector } from '../../../core/batch.js';
import { integerAt, textAt } from '../../../core/cells.js';
import { parseScaled } from '../../../core/decimal-text.js';
import type { SqlType } from '../../../core/sql-type.js';

const MERGES_PER_BREATH = 1 << 16;

export interface SortColumn {
  /** For text, the keys that the database made of it. */
  readonly vector: Vector;
  readonly type: SqlType;
  readonly isDescending: boolean;
}

type Compare = (a: number, b: number) => number;

/** The rows in the order of the columns, NULLs first. A merge sort, because it can stop for breath. */
export async function sortRows(
  count: number,
  columns: readonly SortColumn[],
  breathe: () => Promise<void>,
): Promise<Int32Array> {
  let order = new Int32Array(count).map((_, row) => row);
  if (columns.length === 0) return order;
  const compare = columns
    .map(compareBy)
    .reduceRight((later, first) => (a: number, b: number) => first(a, b) || later(a, b));
  let merged = new Int32Array(count);
  for (let width = 1; width < count; width *= 2) {
    let left = 0;
    let right = 0;
    let middle = 0;
    let end = 0;
    for (let at = 0; at < count; at++) {
      if (at === end) {
        left = at;
        middle = Math.min(at + width, count);
        right = middle;
        end = Math.min(middle + width, count);
      }
      const takesLeft = right === end || (left < middle && compare(order[left]!, order[right]!) <= 0);
      merged[at] = takesLeft ? order[left++]! : order[right++]!;
      if (at % MERGES_PER_BREATH === 0) await breathe();
    }
    [order, merged] = [merged, order];
  }
  return order;
}

function compareBy({ vector, type, isDescending }: SortColumn): Compare {
  const { nulls } = vector;
  const compare = compareCells(vector, type);
  const sign = isDescending ? -1 : 1;
  return (a, b) => sign * (nulls[a] || nulls[b] ? nulls[b]! - nulls[a]! : compare(a, b));
}

function compareCells(vector: Vector, type: SqlType): Compare {
  if (vector.kind === 'double') return byValue((row) => vector.values[row]!);
  if (vector.kind === 'int') return byValue((row) => integerAt(vector, row, type.unsigned));
  if (type.name === 'DECIMAL' || type.name === 'TIME') {
    const units = Array.from(vector.nulls, (_, row) => {
      const digits = textAt(vector, row, type)?.replaceAll(':', '') ?? '0';
      return parseScaled(digits, type.scale)?.units ?? 0n;
    });
    return byValue((row) => units[row]!);
  }
  const { data, offsets } = vector;
  return (a, b) => {
    const lengthA = offsets[a + 1]! - offsets[a]!;
    const lengthB = offsets[b + 1]! - offsets[b]!;
    for (let i = 0; i < lengthA && i < lengthB; i++) {
      const difference = data[offsets[a]! + i]! - data[offsets[b]! + i]!;
      if (difference !== 0) return difference;
    }
    return lengthA - lengthB;
  };
}

function byValue(valueOfRow: (row: number) => number | bigint): Compare {
  return (a, b) => {
    const first = valueOfRow(a);
    const second = valueOfRow(b);
    return first < second ? -1 : Number(first > second);
  };
}
