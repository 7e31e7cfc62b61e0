import type { Batch } from '../../core/batch.js';
import type { Column } from '../../core/column.js';
import { harmlessLine } from './harmless.js';
import type { ResultFormat } from './result-format.js';
import { shownRows, widthOf } from './shown-cells.js';

const STARS = '*'.repeat(27);

/** One line for each cell, as `\G` gives in the `mysql` client. */
export class VerticalFormat implements ResultFormat {
  readonly #columns: readonly Column[];
  readonly #labels: readonly string[];
  #rows = 0;

  constructor(columns: readonly Column[]) {
    const names = columns.map(({ name }) => harmlessLine(name));
    const width = Math.max(...names.map(widthOf));
    this.#columns = columns;
    this.#labels = names.map((name) => `${' '.repeat(width - widthOf(name))}${name}: `);
  }

  add(batch: Batch): string[] {
    let text = '';
    for (const cells of shownRows(batch, this.#columns)) {
      text += `${STARS} ${++this.#rows}. row ${STARS}\n`;
      for (const [index, cell] of cells.entries()) text += `${this.#labels[index]}${cell}\n`;
    }
    return [text];
  }

  end(): string[] {
    return [];
  }
}
