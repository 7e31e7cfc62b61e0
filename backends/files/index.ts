import type { LoadOptions } from '../../core/load-options.js';
import { readAll } from '../../core/result.js';
import { quoteName } from '../../core/sql/quote.js';
import { formatType } from '../../core/type-text.js';
import type { EmbeddedBackend } from '../embedded/index.js';
import { tableName } from './column-names.js';
import { formatOf } from './input/file-format.js';
import { InputFile } from './input/input-file.js';
import { readTextTable } from './read-text-table.js';
import { DEFAULT_DATABASE, TableLedger, tableSql } from './table-ledger.js';
import type { StoreTable } from './table-source.js';

export * from '../../core/load-options.js';

type LoadSession = Awaited<ReturnType<EmbeddedBackend['connect']>>;

/**
 * Makes a table of each file, named after it, or the tables of a workbook or a dump. If one file fails, the database
 * is left as it was. Returns the tables' names.
 */
export async function loadFiles(
  backend: EmbeddedBackend,
  paths: readonly string[],
  options: LoadOptions = {},
): Promise<string[]> {
  return withSession(backend, async (session) => {
    const ledger = new TableLedger(session);
    if (await ledger.recover()) options.onNotice?.('An earlier load did not finish, and has been undone');
    try {
      for (const path of new Set(paths)) {
        const file = new InputFile(path, options);
        try {
          await file.open();
          await withSession(backend, (own) => loadFile(file, own, ledger));
        } finally {
          await file.close();
        }
        options.onProgress?.({ path, fraction: 1 });
      }
    } catch (error) {
      await ledger.undo();
      throw error;
    }
    return ledger.commit();
  });
}

async function loadFile(file: InputFile, session: LoadSession, ledger: TableLedger): Promise<void> {
  const format = formatOf(file);
  if (format === 'sql') {
    const { DumpLoader } = await import('./dump/dump-loader.js');
    return new DumpLoader(file, session, ledger).load();
  }
  const store: StoreTable = async (name, read) => {
    const table = { database: DEFAULT_DATABASE, name };
    if ((await ledger.claim(file, table)) === 'keep') return;
    const { columns, batches } = await read();
    const definitions = columns.map(({ name, type }) => `${quoteName(name)} ${formatType(type)}`);
    await readAll(await session.query(`CREATE TABLE ${tableSql(table)} (${definitions.join(', ')})`));
    await session.appendRows(tableSql(table), columns, batches);
  };
  if (format === 'xlsx') return (await import('./xlsx/read-xlsx.js')).loadWorkbook(file, store);
  if (format === 'parquet') return (await import('./parquet/read-parquet.js')).loadParquet(file, store);
  return store(tableName(file), () => readTextTable(file, format));
}

async function withSession<T>(backend: EmbeddedBackend, work: (session: LoadSession) => Promise<T>): Promise<T> {
  const session = await backend.connect();
  try {
    // A dump lists its tables by name, so a child may come before its parent.
    await session.query('SET foreign_key_checks = 0');
    return await work(session);
  } finally {
    await session.close();
  }
}
