import { textAt } from '../../core/cells.js';
import type { Column } from '../../core/column.js';
import { familyOf } from '../../core/sql-type.js';
import { ByteSink, escapesOf } from './byte-sink.js';
import type { ResultFormat } from './result-format.js';

interface Dialect {
  readonly separator: number;
  readonly nullText: string;
  /** Writes a name, a text or a binary string. */
  writeString(sink: ByteSink, data: Buffer, start: number, end: number): void;
}

const LINE_FEED = 0x0a;
const QUOTE = 0x22;
const TSV_ESCAPES = escapesOf({ '\0': '\\0', '\t': '\\t', '\n': '\\n', '\\': '\\\\' });
const CSV_ESCAPES = escapesOf({ '"': '""' });
const NEEDS_QUOTES = byteSet('",\r\n');
const STARTS_FORMULA = byteSet('=+-@\t\r');

/** As `mysql --batch` prints it. */
export function tsvFormat(columns: readonly Column[]): ResultFormat {
  return delimitedFormat(columns, {
    separator: 0x09,
    nullText: 'NULL',
    writeString: (sink, data, start, end) => sink.escaped(data, start, end, TSV_ESCAPES),
  });
}

/** RFC 4180 with line feeds. NULL is an empty field, and the empty string is `""`. */
export function csvFormat(columns: readonly Column[], escapesFormulas: boolean): ResultFormat {
  return delimitedFormat(columns, {
    separator: 0x2c,
    nullText: '',
    writeString(sink, data, start, end) {
      const isFormula = escapesFormulas && start < end && STARTS_FORMULA[data[start]!];
      let isQuoted = isFormula || start === end;
      for (let i = start; i < end && !isQuoted; i++) isQuoted = NEEDS_QUOTES[data[i]!]!;
      if (isQuoted) sink.ascii(isFormula ? `"'` : '"');
      sink.escaped(data, start, end, CSV_ESCAPES);
      if (isQuoted) sink.byte(QUOTE);
    },
  });
}

function delimitedFormat(columns: readonly Column[], dialect: Dialect): ResultFormat {
  const sink = new ByteSink();
  const isString = columns.map(({ type }) => familyOf(type) === 'text' || familyOf(type) === 'binary');
  const terminators = columns.map((_, index) => (index < columns.length - 1 ? dialect.separator : LINE_FEED));
  columns.forEach(({ name }, index) => {
    const bytes = Buffer.from(name);
    dialect.writeString(sink, bytes, 0, bytes.length);
    sink.byte(terminators[index]!);
  });
  return {
    add({ rows, vectors }) {
      for (let row = 0; row < rows; row++) {
        for (let index = 0; index < vectors.length; index++) {
          const vector = vectors[index]!;
          if (vector.nulls[row]) sink.ascii(dialect.nullText);
          else if (vector.kind !== 'bytes') sink.ascii(textAt(vector, row, columns[index]!.type)!);
          else if (isString[index]) {
            dialect.writeString(sink, vector.data, vector.offsets[row]!, vector.offsets[row + 1]!);
          } else sink.bytes(vector.data, vector.offsets[row], vector.offsets[row + 1]);
          sink.byte(terminators[index]!);
        }
      }
      return [sink.take()];
    },
    end: () => [sink.take()],
  };
}

function byteSet(characters: string): readonly boolean[] {
  return Array.from({ length: 256 }, (_, byte) => characters.includes(String.fromCharCode(byte)));
}
