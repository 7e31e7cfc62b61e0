// Servers send some BIT values that an expression computes, such as `COALESCE(flags)`, in decimal digits and not in bytes.
import type { Vector } from '../core/batch.js';
import { bytesAt } from '../core/cells.js';
import type { Column } from '../core/column.js';
import { notSupported } from '../core/errors.js';
import { VectorBuilder } from '../core/vector-builder.js';

/** MariaDB marks the columns that hold digits. With MySQL, only a cell's length and size can tell. */
export type BitDigits = 'marked' | 'possible';

export function bitsFromDigits(vector: Vector, { name, type }: Column, digits: BitDigits): Vector {
  const size = Math.ceil(type.length / 8);
  const fits = (value: bigint): boolean => value >> BigInt(type.length) === 0n;
  const builder = new VectorBuilder('bytes', vector.nulls.length);
  for (let row = 0; row < vector.nulls.length; row++) {
    const cell = vector.kind === 'bytes' ? bytesAt(vector, row) : Buffer.alloc(0);
    const text = cell.toString('latin1');
    const isDigits = /^(?:0|[1-9]\d*)$/.test(text) && (digits === 'marked' || fits(BigInt(text)));
    if (isDigits && digits === 'possible' && cell.length === size && fits(BigInt(`0x${cell.toString('hex')}`))) {
      const what = name.startsWith('rowhook_') ? 'a computed BIT' : `the computed BIT '${name}'`;
      throw notSupported(`${what}, which MySQL may have sent in digits or in bytes`, 'write CAST(… AS UNSIGNED)');
    }
    if (isDigits)
      builder.addBytes(
        Buffer.from(
          BigInt(text)
            .toString(16)
            .padStart(2 * size, '0'),
          'hex',
        ),
      );
    else builder.addCell(vector, row);
  }
  return builder.finish();
}
