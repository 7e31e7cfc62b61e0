import type { Column } from '../../core/column.js';
import type { RowsResult } from '../../core/result.js';
import { csvFormat, tsvFormat } from './delimited-formats.js';
import type { FormatFlags } from './format-flags.js';
import { harmless } from './harmless.js';
import { jsonFormat } from './json-format.js';
import type { ResultFormat } from './result-format.js';
import { writeOut } from './streams.js';

/** Streams rows to standard output, closes the result and returns the number of rows. */
export async function printResult(result: RowsResult, flags: FormatFlags): Promise<number> {
  let rows = 0;
  try {
    const format = await chooseFormat(result.columns, flags);
    const write = async (pieces: Iterable<string | Buffer>): Promise<void> => {
      for (const piece of pieces) await writeOut(process.stdout.isTTY ? harmless(piece.toString()) : piece);
    };
    for await (const batch of result.batches) {
      rows += batch.rows;
      await write(format.add(batch));
    }
    await write(format.end());
  } finally {
    await result.close();
  }
  return rows;
}

async function chooseFormat(columns: readonly Column[], flags: FormatFlags): Promise<ResultFormat> {
  const format = flags.format ?? (process.stdout.isTTY ? 'table' : 'tsv');
  if (format === 'tsv') return tsvFormat(columns);
  if (format === 'csv') return csvFormat(columns, flags.escapeFormulas ?? false);
  if (format === 'json') return jsonFormat(columns);
  // These two need tables of character widths, which take time to load.
  if (format === 'vertical') return new (await import('./vertical-format.js')).VerticalFormat(columns);
  const screenWidth = flags.format ? undefined : process.stdout.columns || undefined;
  return new (await import('./table-format.js')).TableFormat(columns, screenWidth);
}
