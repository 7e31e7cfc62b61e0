import type { TextResult } from '../text-client.js';
import type { Modifiers } from './modifiers.js';

const MAX_LOG_BYTES = 64 << 20;

/** The text of a test's result, as it grows. */
export class ResultLog {
  text = '';

  line(text: string): void {
    this.text += `${text}\n`;
    if (this.text.length > MAX_LOG_BYTES) throw new Error(`A test's result may have up to ${MAX_LOG_BYTES >> 20} MiB`);
  }

  header({ names }: TextResult, modifiers: Modifiers): void {
    this.line(names.map((name) => modifiers.text(name)).join('\t'));
  }

  rows({ names, rows }: TextResult, modifiers: Modifiers, isVertical: boolean): void {
    const lines = rows.flatMap((row) => {
      const cells = row.map((cell, column) => modifiers.cell(cell, column));
      return isVertical ? cells.map((cell, column) => `${names[column]}\t${cell}`) : cells.join('\t');
    });
    // What is sorted is lines, not rows, and for mariadb-test a zero byte ends one too.
    const sorted = modifiers.isSorted ? lines.flatMap((line) => line.split(/[\n\0]/)).sort() : lines;
    for (const line of sorted) this.line(line);
  }
}
