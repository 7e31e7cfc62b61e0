import { isUtf8 } from 'node:buffer';
import stringWidth from 'string-width';
import type { Batch, Vector } from '../../core/batch.js';
import { bytesAt, textAt } from '../../core/cells.js';
import type { Column } from '../../core/column.js';
import { familyOf, type SqlType } from '../../core/sql-type.js';
import { harmless } from './harmless.js';

const PLAIN_ASCII = /^[ -~]*$/;
const MEASURED_CHARACTERS = 1000;

/** The cells as people read them: harmless, and binary data in hexadecimal unless it is plain text. */
export function shownRows(batch: Batch, columns: readonly Column[]): string[][] {
  return Array.from({ length: batch.rows }, (_, row) =>
    batch.vectors.map((vector, index) => shownCell(vector, row, columns[index]!.type)),
  );
}

function shownCell(vector: Vector, row: number, type: SqlType): string {
  const text = textAt(vector, row, type);
  if (text === null) return 'NULL';
  if (vector.kind !== 'bytes' || familyOf(type) !== 'binary') return harmless(text);
  const bytes = bytesAt(vector, row);
  const isText = type.name !== 'BIT' && isUtf8(bytes) && !/\p{Cc}/u.test(text);
  return isText ? harmless(text) : `0x${bytes.toString('hex').toUpperCase()}`;
}

/** The columns that a line takes on a terminal. A very long line is not measured, since nothing lines up with it. */
export function widthOf(line: string): number {
  return line.length > MEASURED_CHARACTERS || PLAIN_ASCII.test(line) ? line.length : stringWidth(line);
}
