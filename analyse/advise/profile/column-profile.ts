import type { BytesVector, DoubleVector, Vector } from '../../../core/batch.js';
import { familyOf, type SqlType } from '../../../core/sql-type.js';
import type { Axis } from './axis.js';
import { CellSample } from './cell-sample.js';
import { Distribution, type Spread } from './distribution.js';
import { Extremes, type Range } from './extremes.js';
import { decimalScale, doubleScale } from './fraction-digits.js';
import { type Histogram, histogramOf } from './histogram.js';
import type { Limits } from './limits.js';
import { byteOrder, doubleOrder, printedOrder, type RowOrder, signedOrder, unsignedOrder } from './row-order.js';
import { StringSizes } from './string-sizes.js';
import { type Form, TextForm } from './text-form.js';
import { type Shape, TextShape } from './text-shape.js';
import { ValueTally } from './value-tally.js';

/** All that is known of a column's values. */
export interface Profile extends Findings {
  readonly rows: number;
  /** Cells that are not NULL. */
  readonly values: number;
  readonly tally: ValueTally;
}

interface Findings {
  readonly range?: Range | undefined;
  /** Of numbers, dates and times, also of those kept as text. */
  readonly spread?: Spread | undefined;
  readonly histogram?: Histogram | undefined;
  /** Of a DECIMAL or DOUBLE: the decimals in use. */
  readonly neededScale?: number;
  /** Of text and binary strings. */
  readonly sizes?: StringSizes;
  /** Of text. */
  readonly text?: TextShape | undefined;
  readonly form?: Form | undefined;
}

/** The part of the work that depends on the column's type. */
interface Examiner {
  add(vector: Vector, known: Uint8Array): void;
  finish(values: number): Findings;
}

/** Makes a column's profile in one pass and bounded memory. */
export class ColumnProfiler {
  readonly #tally: ValueTally;
  readonly #examiner: Examiner;
  #rows = 0;

  constructor(type: SqlType, textOrder: RowOrder<BytesVector>, limits: Limits) {
    this.#tally = new ValueTally(type, limits);
    const family = familyOf(type);
    this.#examiner =
      family === 'text' || family === 'binary'
        ? stringExaminer(type, textOrder, limits.sample)
        : quantityExaminer(type, limits.sample);
  }

  add(vector: Vector): void {
    this.#rows += vector.nulls.length;
    this.#examiner.add(vector, this.#tally.add(vector));
  }

  finish(): Profile {
    const { values } = this.#tally;
    return { rows: this.#rows, values, tally: this.#tally, ...this.#examiner.finish(values) };
  }
}

const TEMPORAL_AXES: Partial<Record<SqlType['name'], Axis>> = {
  ...{ DATE: 'date', TIME: 'time' },
  ...{ DATETIME: 'datetime', TIMESTAMP: 'datetime' },
} as const;

function quantityExaminer(type: SqlType, sampleLimit: number): Examiner {
  const family = familyOf(type);
  const integers =
    family === 'integer' && new Distribution('int', type, type.unsigned ? unsignedOrder : signedOrder, sampleLimit);
  const doubles = family === 'float' && new Distribution('double', type, doubleOrder, sampleLimit);
  const printed = !integers && !doubles && new Distribution('bytes', type, printedOrder, sampleLimit);
  let neededScale = 0;
  return {
    add(vector, known) {
      if (integers && vector.kind === 'int') integers.add(vector, known);
      else if (doubles && vector.kind === 'double') {
        doubles.add(vector, known);
        neededScale = doubleScale(vector, neededScale);
      } else if (printed && vector.kind === 'bytes') {
        printed.add(vector, known);
        if (family === 'decimal') neededScale = decimalScale(vector, type.scale, neededScale);
      }
    },
    finish(values) {
      const distribution = integers || doubles || printed || undefined;
      const spread = distribution?.finish(TEMPORAL_AXES[type.name] ?? 'number', values);
      return { range: spread, spread, histogram: spread?.histogram, neededScale };
    },
  };
}

function stringExaminer(type: SqlType, textOrder: RowOrder<BytesVector>, sampleLimit: number): Examiner {
  const isText = familyOf(type) === 'text';
  const sizes = new StringSizes(isText);
  // Among texts that the collation takes for equal, the bytes decide, so that the order of the rows does not.
  const extremes = new Extremes<BytesVector>(type, (a, i, b, j) => textOrder(a, i, b, j) || byteOrder(a, i, b, j));
  const lengths = new CellSample<DoubleVector>('double', sampleLimit);
  const text = isText ? new TextShape() : undefined;
  const forms = isText ? new TextForm() : undefined;
  let quantities = text && new Distribution('bytes', type, printedOrder, sampleLimit);
  return {
    add(vector, known) {
      if (vector.kind !== 'bytes') return;
      lengths.add(sizes.add(vector));
      extremes.add(vector, known);
      text?.add(vector);
      forms?.add(vector, known);
      if (sizes.empty > 0 || (text?.shape && !axisOf(text.shape))) quantities = undefined;
      quantities?.add(vector, known);
    },
    finish(values) {
      const axis = axisOf(text?.shape);
      const spread = axis && quantities?.finish(axis, values);
      const histogram =
        spread?.histogram ?? (values > 0 ? histogramOf('length', lengths.finish().values.sort(), values) : undefined);
      return { range: spread ?? extremes.range, spread, histogram, sizes, text, form: forms?.form };
    },
  };
}

function axisOf(shape: Shape | undefined): Axis | undefined {
  return shape === 'code' || shape === 'json' || shape === 'text' ? undefined : shape;
}
