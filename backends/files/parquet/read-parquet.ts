import { resolve } from 'node:path';
import type { Batch } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import { isError, messageOf } from '../../../core/errors.js';
import { Engine } from '../../embedded/duckdb/engine.js';
import type { EngineConnection } from '../../embedded/duckdb/engine-connection.js';
import { textSql } from '../../embedded/duckdb/literals.js';
import { MAX_DECIMAL_DIGITS } from '../../embedded/duckdb/storage-type.js';
import { columnNames } from '../column-names.js';
import type { InputFile } from '../input/input-file.js';
import type { TableSource } from '../table-source.js';
import { counted, shown } from '../wording.js';
import { parquetColumn } from './parquet-column.js';

/** Reads the file with a DuckDB of its own, since the one that runs clients' SQL can reach no file. */
export async function withParquet(file: InputFile, use: (source: TableSource) => Promise<void>): Promise<void> {
  if (file.isGzipped) throw file.error('it is a gzipped Parquet file: unpack it');
  const engine = await Engine.open(':memory:', { enable_external_access: 'true', temp_directory: '' });
  const connection = await engine.connect();
  try {
    await use(await readParquet(file, connection).catch((error: unknown) => Promise.reject(damaged(file, error))));
  } finally {
    connection.close();
    engine.close();
  }
}

async function readParquet(file: InputFile, connection: EngineConnection): Promise<TableSource> {
  // DuckDB takes a path for a pattern.
  const path = textSql(resolve(file.location).replace(/[*?[]/g, '[$&]'));
  const from = `read_parquet(${path}, hive_partitioning = false)`;
  // It would read these as DOUBLE.
  const [wide] = await connection.rows(
    `SELECT name FROM parquet_schema(${path}) WHERE precision > ${MAX_DECIMAL_DIGITS}`,
  );
  if (wide) throw file.error(`column ${shown(String(wide[0]))} has decimals of over ${MAX_DECIMAL_DIGITS} digits`);

  const described = await connection.rows(`SELECT column_name, column_type FROM (DESCRIBE FROM ${from})`);
  const written = described.map(([name]) => String(name));
  const names = columnNames(file, written);
  const plans = described.map(([, type], at) => parquetColumn(`#${at + 1}`, String(type)));
  const figures = plans.flatMap(({ measure, misfit }) => [measure ?? '0', misfit ? `count_if(${misfit.sql})` : '0']);
  const survey = ['count(*)', ...figures].map((figure) => `CAST(${figure} AS BIGINT)`);
  const [rowCount = 0, ...values] = (await connection.rows(`SELECT ${survey} FROM ${from}`))[0]!.map(Number);

  const columns = plans.map(({ type, misfit }, at): Column => {
    const misfits = values[2 * at + 1]!;
    if (misfit && misfits > 0) {
      const finding = `column ${shown(names[at]!)} has ${counted(misfits, 'value')} ${misfit.what}`;
      if (!misfit.becomesNull) throw file.error(`${finding}, which MySQL's types cannot hold`);
      file.notice(`${finding}, loaded as NULL`);
    }
    return { name: names[at]!, type: type(values[2 * at]!), nullable: true };
  });

  async function* batches(): AsyncGenerator<Batch> {
    const types = columns.map(({ type }) => type);
    let rows = 0;
    try {
      for await (const batch of await connection.stream(`SELECT ${plans.map(({ sql }) => sql)} FROM ${from}`, types)) {
        rows += batch.rows;
        file.progress(rows / rowCount);
        yield batch;
      }
    } catch (error) {
      throw damaged(file, error);
    }
    await file.assertUnchanged();
  }
  return { columns, batches: batches() };
}

function damaged(file: InputFile, error: unknown): Error {
  if (isError(error, 'cannotReadFile')) return error;
  return file.error(`it is not valid Parquet: ${messageOf(error).replace(/^(?:.*?: )?(?:[\w ]+ Error: )?/, '')}`);
}
