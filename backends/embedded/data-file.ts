import { open, rm } from 'node:fs/promises';
import { resolve } from 'node:path';
import { messageOf, SqlError, sqlError } from '../../core/errors.js';
import { Engine } from './duckdb/engine.js';
import { Catalog } from './schema/catalog.js';

const MAGIC = { text: 'DUCK', at: 8 };

/** Opens the file of --data, and makes it if it is missing or empty. */
export async function openDataFile(given: string): Promise<[Engine, Catalog]> {
  const path = resolve(given);
  let engine: Engine | undefined;
  try {
    await checkFile(path);
    engine = await Engine.open(path);
    const connection = await engine.connect();
    return [engine, await Catalog.load(connection, given).finally(() => connection.close())];
  } catch (error) {
    engine?.close();
    if (error instanceof SqlError) throw error;
    const reason = /Could not set lock/.test(messageOf(error)) ? 'another process has it open' : messageOf(error);
    throw sqlError('cannotReadFile', `Cannot open the data file ${given}: ${reason}`);
  }
}

async function checkFile(path: string): Promise<void> {
  // DuckDB would open such a name as a view of the file's rows, in a database that it does not keep.
  if (/\.(csv|tsv|json|jsonl|ndjson|parquet|xlsx)(\.\w+)?$/i.test(path))
    throw new Error('to read a file of rows, use --load');
  const file = await open(path, 'a+');
  const { bytesRead, buffer } = await file.read(Buffer.alloc(16), 0, 16, 0).finally(() => file.close());
  if (bytesRead === 0) await rm(path);
  else if (buffer.toString('latin1', MAGIC.at, MAGIC.at + MAGIC.text.length) !== MAGIC.text) {
    throw new Error('it is not a rowhook database. To read a file of rows, use --load');
  }
}
