import { tableName } from '../column-names.js';
import type { InputFile } from '../input/input-file.js';
import type { StoreTable } from '../table-source.js';
import { typedTable } from '../typing/typed-table.js';
import { shown } from '../wording.js';
import { SheetTable, sampleRows } from './sheet-table.js';
import { readWorkbook, type Sheet } from './workbook.js';
import { XmlArchive } from './xml-archive.js';

/** Stores a table for each sheet that has values. If there are several, their names end in the sheets'. */
export async function loadWorkbook(file: InputFile, store: StoreTable): Promise<void> {
  if (file.isGzipped) throw file.error('it is a gzipped workbook or ZIP archive: unpack it');
  const archive = await XmlArchive.open(file);
  try {
    const workbook = await readWorkbook(file, archive);
    const filled: Sheet[] = [];
    for (const sheet of workbook.sheets) if ((await sampleRows(file, workbook, sheet)).length > 0) filled.push(sheet);
    const { headerLine } = file.options;
    if (filled.length === 0) {
      throw file.error(headerLine ? `it has nothing at --header-line ${headerLine}` : 'its sheets are empty');
    }
    const names = filled.map(({ name }) => tableName(file, filled.length > 1 ? `_${name}` : ''));
    if (new Set(names).size < names.length) throw file.error('two of its sheets would be the same table; rename one');
    if (filled.length > 1) file.notice(`its sheets are the tables ${names.map((name) => `'${name}'`).join(', ')}`);
    for (const [index, sheet] of filled.entries()) {
      file.part = { label: `sheet ${shown(sheet.name)}`, index, count: filled.length };
      await store(names[index]!, async () =>
        typedTable(file, new SheetTable(file, workbook, sheet, await sampleRows(file, workbook, sheet))),
      );
    }
  } finally {
    archive.close();
  }
}
