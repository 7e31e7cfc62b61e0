import type { BytesVector, IntVector, Vector } from '../core/batch.js';
import type { Column } from '../core/column.js';
import { BIGINT, familyOf, isNumeric, LONGBLOB, LONGTEXT, sqlType } from '../core/sql-type.js';
import type { OutputColumn } from '../procedures/define-procedure.js';
import type { Collations } from './collation/index.js';
import type { AnalyseSettings, ColumnAnalysis } from './column-analysis.js';
import { DecimalAnalysis } from './decimal-analysis.js';
import { FloatAnalysis } from './float-analysis.js';
import { IntegerAnalysis } from './integer-analysis.js';
import { StringAnalysis } from './string-analysis.js';

/** MySQL's ten columns. */
export function reportColumns(inputs: readonly Column[]): OutputColumn[] {
  const hasBytes = inputs.some(
    ({ type }) => familyOf(type) === 'binary' && type.name !== 'BIT' && type.name !== 'NULL',
  );
  const value = hasBytes ? LONGBLOB : LONGTEXT;
  // A DOUBLE with fixed decimals can have 340 characters.
  const text = sqlType('VARCHAR', { length: 512 });
  return [
    { name: 'Field_name', type: LONGTEXT, nullable: false },
    { name: 'Min_value', type: value },
    { name: 'Max_value', type: value },
    ...['Min_length', 'Max_length', 'Empties_or_zeros', 'Nulls'].map((name) => ({
      name,
      type: BIGINT,
      nullable: false,
    })),
    { name: 'Avg_value_or_avg_length', type: text, nullable: false },
    { name: 'Std', type: text },
    { name: 'Optimal_fieldtype', type: LONGTEXT, nullable: false },
  ];
}

/** One row of ANALYSE's answer in the making. */
export class ColumnReport {
  readonly #column: Column;
  readonly #analysis: ColumnAnalysis<Vector>;
  #rows = 0;
  #nulls = 0;

  constructor(column: Column, collations: Collations, settings: AnalyseSettings) {
    const { type } = column;
    const family = familyOf(type);
    this.#column = column;
    if (family === 'integer' || type.name === 'BIT') this.#analysis = new IntegerAnalysis(type, settings);
    else if (family === 'float') this.#analysis = new FloatAnalysis(type, settings);
    else if (family === 'decimal') this.#analysis = new DecimalAnalysis(type, settings);
    else this.#analysis = new StringAnalysis(column, collations, settings);
  }

  add(vector: Vector): void {
    const { nulls } = vector;
    this.#rows += nulls.length;
    if (nulls.includes(1)) for (let row = 0; row < nulls.length; row++) this.#nulls += nulls[row]!;
    this.#analysis.add(vector.kind === 'bytes' && this.#column.type.name === 'BIT' ? bitsAsIntegers(vector) : vector);
  }

  cells(): unknown[] {
    const { name, origin, type } = this.#column;
    const fieldName = origin ? [origin.schema, origin.tableAlias, origin.name].filter(Boolean).join('.') : name;
    const nulls = this.#nulls;
    const constraint = nulls > 0 ? '' : ' NOT NULL';
    if (nulls === this.#rows) {
      const deviation = isNumeric(type) || type.name === 'BIT' ? '0.0' : null;
      return [fieldName, null, null, 0, 0, 0, nulls, '0.0', deviation, `CHAR(0)${constraint}`];
    }
    const found = this.#analysis.findings(this.#rows - nulls, nulls);
    const { min, max, minLength, maxLength, emptiesOrZeros, average, deviation } = found;
    return [
      fieldName,
      min,
      max,
      minLength,
      maxLength,
      emptiesOrZeros,
      nulls,
      average,
      deviation,
      found.type + constraint,
    ];
  }
}

function bitsAsIntegers({ nulls, offsets, data }: BytesVector): IntVector {
  const words = new Int32Array(2 * nulls.length);
  for (let row = 0; row < nulls.length; row++) {
    for (let at = offsets[row]!; at < offsets[row + 1]!; at++) {
      words[2 * row + 1] = (words[2 * row + 1]! << 8) | (words[2 * row]! >>> 24);
      words[2 * row] = (words[2 * row]! << 8) | data[at]!;
    }
  }
  return { kind: 'int', nulls, words };
}
