import type { Vector } from '../../core/batch.js';
import { bytesAt, valueAt } from '../../core/cells.js';
import { type Column, uniqueNames } from '../../core/column.js';
import { formatFloating } from '../../core/float-text.js';
import { familyOf, type SqlType } from '../../core/sql-type.js';
import { ByteSink, escapesOf } from './byte-sink.js';
import type { ResultFormat } from './result-format.js';

const QUOTE = 0x22;
const SPECIAL_CHARACTERS = ['"', '\\', ...Array.from({ length: 0x20 }, (_, code) => String.fromCharCode(code))];
const ESCAPES = escapesOf(
  Object.fromEntries(SPECIAL_CHARACTERS.map((character) => [character, JSON.stringify(character).slice(1, -1)])),
);

/** An array of objects, one on each line. A number that a double cannot hold is a string, so no reader rounds it. */
export function jsonFormat(columns: readonly Column[]): ResultFormat {
  const sink = new ByteSink();
  const keys = uniqueNames(columns).map((name, index) => Buffer.from(`${index ? ',' : '{'}${JSON.stringify(name)}:`));
  const writers = columns.map(({ type }) => cellWriter(sink, type));
  let isEmpty = true;
  return {
    add({ rows, vectors }) {
      for (let row = 0; row < rows; row++) {
        sink.ascii(isEmpty ? '[\n' : ',\n');
        isEmpty = false;
        for (let index = 0; index < vectors.length; index++) {
          sink.bytes(keys[index]!);
          if (vectors[index]!.nulls[row]) sink.ascii('null');
          else writers[index]!(vectors[index]!, row);
        }
        sink.ascii('}');
      }
      return [sink.take()];
    },
    end: () => [isEmpty ? '[]\n' : '\n]\n'],
  };
}

function cellWriter(sink: ByteSink, type: SqlType): (vector: Vector, row: number) => void {
  const family = familyOf(type);
  const unpadded = { ...type, zerofill: false };
  return (vector, row) => {
    if (vector.kind === 'double') sink.ascii(formatFloating(vector.values[row]!, unpadded));
    else if (vector.kind === 'int' || family === 'decimal') {
      const value = valueAt(vector, row, type);
      sink.ascii(typeof value === 'number' ? String(value) : `"${value}"`);
    } else if (family === 'binary') sink.ascii(`"0x${bytesAt(vector, row).toString('hex').toUpperCase()}"`);
    else {
      sink.byte(QUOTE);
      sink.escaped(vector.data, vector.offsets[row]!, vector.offsets[row + 1]!, ESCAPES);
      sink.byte(QUOTE);
    }
  };
}
