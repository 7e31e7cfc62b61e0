import { decimalAsShortNumber } from '../../core/decimal-text.js';
import { LONGTEXT, type SqlType } from '../../core/sql-type.js';
import type { InputCells } from './sandbox.js';

const SHORT_DIGITS = 15;

export function typeNamesOf(columns: readonly { readonly type: SqlType }[]): string[] {
  return columns.map(({ type }) => type.name);
}

/** Under TYPED VALUES the driver makes each Decimal from its digits. */
export function withDecimalsAsText(cells: InputCells): InputCells {
  const columns = cells.columns.map((column) =>
    column.type.name === 'DECIMAL' ? { ...column, type: LONGTEXT } : column,
  );
  return { ...cells, columns };
}

/** Without TYPED VALUES: whether a DECIMAL is too long for a number, and so arrives as text. */
export function hasLongDecimal({ columns, batch }: InputCells): boolean {
  return columns.some(({ type }, index) => {
    const vector = batch.vectors[index]!;
    if (type.name !== 'DECIMAL' || vector.kind !== 'bytes') return false;
    const { data, offsets } = vector;
    for (let row = 0; row < batch.rows; row++) {
      const start = offsets[row]!;
      const end = offsets[row + 1]!;
      if (end - start > SHORT_DIGITS && Number.isNaN(decimalAsShortNumber(data, start, end))) return true;
    }
    return false;
  });
}
