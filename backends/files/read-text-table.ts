import { CsvTable } from './csv/csv-table.js';
import { findLayout } from './csv/find-layout.js';
import type { InputFile } from './input/input-file.js';
import { openText } from './input/text-file.js';
import { JsonTable } from './json/json-table.js';
import type { TableSource } from './table-source.js';
import { typedTable } from './typing/typed-table.js';

export async function readTextTable(file: InputFile, format: 'csv' | 'tsv' | 'json' | 'jsonl'): Promise<TableSource> {
  const read = await openText(file);
  if (format === 'json' || format === 'jsonl') return typedTable(file, new JsonTable(file, read, format === 'jsonl'));
  return typedTable(file, new CsvTable(file, read, await findLayout(file, read, format === 'tsv')));
}
