import type { Batch, Vector } from '../../core/batch.js';
import { bytesAt } from '../../core/cells.js';
import type { Column } from '../../core/column.js';
import { cellLiteral } from '../../core/sql/cell-literal.js';
import { jsonLiteral } from '../../core/sql/json-literal.js';
import { familyOf, type SqlType } from '../../core/sql-type.js';
import { PacketWriter } from '../../protocol/packet-writer.js';

const HEX_DIGITS = Buffer.from('0123456789abcdef');

/** The rows as lists for INSERT … VALUES, in ASCII. Only a list of one row is longer than `maxBytes`. */
export function* valueLists(
  columns: readonly Column[],
  batches: Iterable<Batch>,
  maxBytes: number,
  flavor: 'mariadb' | 'mysql',
): Generator<Buffer> {
  const out = new PacketWriter();
  const writers = columns.map(({ type }) =>
    type.name === 'JSON' && flavor === 'mysql' ? jsonWriter(out) : cellWriter(out, type),
  );
  for (const { rows, vectors } of batches) {
    for (let row = 0; row < rows; row++) {
      const rowStart = out.size;
      for (let index = 0; index < vectors.length; index++) {
        putAscii(out, index === 0 ? ',(' : ',');
        writers[index]!(vectors[index]!, row);
      }
      putAscii(out, ')');
      if (out.size > maxBytes && rowStart > 0) {
        const full = out.take();
        out.reserve(maxBytes);
        out.bytes(full.subarray(rowStart));
        yield full.subarray(1, rowStart);
      }
    }
  }
  if (out.size > 0) yield out.take().subarray(1);
}

/** Writes what `cellLiteral` returns, but makes no string for a string cell. */
function cellWriter(out: PacketWriter, type: SqlType): (vector: Vector, row: number) => void {
  const family = familyOf(type);
  const opening = family === 'text' ? "_utf8mb4 X'" : "X'";
  const isHex = family === 'text' || (family === 'binary' && type.name !== 'BIT');
  return (vector, row) => {
    if (!isHex || vector.kind !== 'bytes' || vector.nulls[row]) return putAscii(out, cellLiteral(vector, row, type));
    putAscii(out, opening);
    const end = vector.offsets[row + 1]!;
    const data = out.reserve(2 * (end - vector.offsets[row]!));
    let at = out.size;
    for (let from = vector.offsets[row]!; from < end; from++) {
      const byte = vector.data[from]!;
      data[at++] = HEX_DIGITS[byte >> 4]!;
      data[at++] = HEX_DIGITS[byte & 15]!;
    }
    out.size = at;
    putAscii(out, "'");
  };
}

function jsonWriter(out: PacketWriter): (vector: Vector, row: number) => void {
  return (vector, row) =>
    putAscii(
      out,
      vector.kind === 'bytes' && !vector.nulls[row] ? jsonLiteral(bytesAt(vector, row).toString()) : 'NULL',
    );
}

function putAscii(out: PacketWriter, text: string): void {
  const data = out.reserve(text.length);
  for (let i = 0; i < text.length; i++) data[out.size++] = text.charCodeAt(i);
}
