import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatOf } from '../../../backends/files/input/file-format.js';
import { InputFile } from '../../../backends/files/input/input-file.js';
import { readTextTable } from '../../../backends/files/read-text-table.js';
import { textAt } from '../../../core/cells.js';
import { formatType } from '../../../core/type-text.js';
import { scratchFolder } from '../../support/scratch.js';

const folder = scratchFolder();

export function written(name, content) {
  const path = join(folder, name);
  writeFileSync(path, content);
  return path;
}

export async function textRows(columns, batches) {
  const rows = [];
  for await (const batch of batches) {
    for (let row = 0; row < batch.rows; row++) {
      rows.push(batch.vectors.map((vector, at) => textAt(vector, row, columns[at].type)));
    }
  }
  return rows;
}

/** What the readers make of a text file, with no database. */
export async function read(content, options = {}, name = 'a.csv') {
  const notices = [];
  const file = new InputFile(written(name, content), { ...options, onNotice: (notice) => notices.push(notice) });
  await file.open();
  const { columns, batches } = await readTextTable(file, formatOf(file));
  return {
    names: columns.map(({ name }) => name),
    types: columns.map(({ type }) => formatType(type)),
    rows: await textRows(columns, batches),
    notices: notices.join('\n'),
  };
}
