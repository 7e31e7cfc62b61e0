import { BATCH_BYTES, BATCH_ROWS, type Batch } from '../core/batch.js';
import type { Column } from '../core/column.js';
import { VectorBuilder } from '../core/vector-builder.js';
import { MAX_TEMPORAL_TEXT, printDate, printDateTime, printTime } from './binary-temporal.js';
import { type BitDigits, bitsFromDigits } from './bit-digits.js';
import { ByteReader, malformedPacket } from './byte-reader.js';
import { bitDigitsOf, type ColumnDefinition, columnOf } from './column-definition.js';
import { FIELD_TYPE, NULL_CELL } from './constants.js';

const UTF8_MAX_BYTES = 4;
const MAX_EXACT_DIGITS = 15;

// How a cell lies in a binary row. The order matters: the decoder compares them.
const [SIZED, INT8, INT16, INT32, INT64, FLOAT, DOUBLE, DATE, DATE_TIME, TIME] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

const LAYOUTS: Readonly<Record<number, number>> = {
  ...{ [FIELD_TYPE.tiny]: INT8, [FIELD_TYPE.short]: INT16, [FIELD_TYPE.year]: INT16, [FIELD_TYPE.int24]: INT32 },
  ...{ [FIELD_TYPE.long]: INT32, [FIELD_TYPE.longLong]: INT64, [FIELD_TYPE.float]: FLOAT, [FIELD_TYPE.double]: DOUBLE },
  ...{ [FIELD_TYPE.date]: DATE, [FIELD_TYPE.newDate]: DATE, [FIELD_TYPE.time]: TIME },
  ...{ [FIELD_TYPE.dateTime]: DATE_TIME, [FIELD_TYPE.timestamp]: DATE_TIME },
};

interface Field {
  readonly builder: VectorBuilder;
  readonly layout: number;
  readonly unsigned: boolean;
  readonly decimals: number;
  readonly bitDigits: BitDigits | undefined;
}

/** Decodes the rows of one result, whose text is UTF-8, straight into vectors. */
export class RowDecoder {
  readonly columns: readonly Column[];
  rows = 0;
  readonly #fields: readonly Field[];
  readonly isBinary: boolean;
  #bytes = 0;
  #data: Buffer | undefined;
  #view: DataView = new DataView(new ArrayBuffer(0));

  constructor(definitions: readonly ColumnDefinition[], isBinary: boolean, isMysql = false) {
    this.columns = definitions.map((definition) => columnOf(definition, UTF8_MAX_BYTES));
    this.isBinary = isBinary;
    this.#fields = definitions.map((definition, index) => {
      const { fieldType, decimals } = definition;
      const { type } = this.columns[index]!;
      return {
        builder: new VectorBuilder(type),
        layout: LAYOUTS[fieldType] ?? SIZED,
        unsigned: type.unsigned,
        bitDigits: bitDigitsOf(definition, isMysql),
        decimals,
      };
    });
  }

  get isFull(): boolean {
    return this.rows >= BATCH_ROWS || this.#bytes >= BATCH_BYTES;
  }

  add(data: Buffer, start: number, end: number): void {
    const reached = this.isBinary ? this.#addBinary(data, start, end) : this.#addText(data, start, end);
    if (reached !== end) throw malformedPacket();
    this.rows++;
    this.#bytes += end - start;
  }

  finish(): Batch {
    const vectors = this.#fields.map(({ builder, bitDigits }, index) =>
      bitDigits ? bitsFromDigits(builder.finish(), this.columns[index]!, bitDigits) : builder.finish(),
    );
    const batch = { rows: this.rows, vectors };
    this.rows = 0;
    this.#bytes = 0;
    return batch;
  }

  /** A zero byte, a bitmap of NULLs that starts at its third bit, and the other cells. */
  #addBinary(data: Buffer, start: number, end: number): number {
    if (data !== this.#data) {
      this.#data = data;
      this.#view = new DataView(data.buffer, data.byteOffset, data.length);
    }
    const view = this.#view;
    const fields = this.#fields;
    let at = start + 1 + ((fields.length + 9) >> 3);
    for (let index = 0; index < fields.length; index++) {
      const { builder, layout, unsigned, decimals } = fields[index]!;
      if (data[start + 1 + ((index + 2) >> 3)]! & (1 << ((index + 2) & 7))) builder.addNull();
      else if (layout === SIZED) {
        let size = data[at++]!;
        if (size > NULL_CELL) {
          const reader = new ByteReader(data, at - 1);
          size = reader.length();
          at = reader.at;
        }
        if (!(at + size <= end)) throw malformedPacket();
        builder.addBytes(data, at, at + size);
        at += size;
      } else if (layout <= INT32) {
        const shift = 32 - (4 << layout);
        let word = data[at]!;
        if (layout === INT32) word = view.getInt32(at, true);
        else if (layout === INT16) word = view.getUint16(at, true);
        if (unsigned) builder.addWords(word, 0);
        else builder.addWords((word << shift) >> shift, (word << shift) >> 31);
        at += 1 << (layout - INT8);
      } else if (layout === INT64) {
        builder.addWords(view.getInt32(at, true), view.getInt32(at + 4, true));
        at += 8;
      } else if (layout <= DOUBLE) {
        builder.addDouble(layout === DOUBLE ? view.getFloat64(at, true) : view.getFloat32(at, true));
        at += layout === DOUBLE ? 8 : 4;
      } else {
        const text = builder.reserve(MAX_TEMPORAL_TEXT);
        const to = builder.bytes;
        if (layout === DATE) builder.commit(printDate(data, at, text, to) - to);
        else builder.commit((layout === TIME ? printTime : printDateTime)(data, at, text, to, decimals) - to);
        at += 1 + data[at]!;
      }
    }
    return at;
  }

  #addText(data: Buffer, start: number, end: number): number {
    const reader = new ByteReader(data, start);
    for (const { builder, layout } of this.#fields) {
      if (data[reader.at] === NULL_CELL) {
        reader.at++;
        builder.addNull();
        continue;
      }
      const from = reader.skip(reader.length());
      if (reader.at > end) throw malformedPacket();
      if (builder.kind === 'bytes') builder.addBytes(data, from, reader.at);
      else {
        const text = data.toString('latin1', from, reader.at);
        if (builder.kind === 'double') builder.addDouble(layout === FLOAT ? Math.fround(Number(text)) : Number(text));
        else if (text.length <= MAX_EXACT_DIGITS) builder.addInteger(Number(text));
        else builder.addBigInt(BigInt(text));
      }
    }
    return reader.at;
  }
}
