import { resolve } from 'node:path';
import type { Batch } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import { isError, messageOf } from '../../../core/errors.js';
import { counted } from '../../../core/wording.js';
import { Engine } from '../../embedded/duckdb/engine.js';
import type { EngineConnection } from '../../embedded/duckdb/engine-connection.js';
import { textSql } from '../../embedded/duckdb/literals.js';
import { MAX_DECIMAL_DIGITS } from '../../embedded/duckdb/storage-type.js';
import { columnNames, tableName } from '../column-names.js';
import type { InputFile } from '../input/input-file.js';
import type { StoreTable, TableSource } from '../table-source.js';
import { shown } from '../wording.js';
import { parquetColumn } from './parquet-column.js';

/** Reads the file with a DuckDB of its own, since the one that runs clients' SQL can reach no file. */
export async function loadParquet(file: InputFile, store: StoreTable): Promise<void> {
  if (file.isGzipped) throw file.error('it is a gzipped Parquet file: unpack it');
  const engine = await Engine.open(':memory:', { enable_external_access: 'true', temp_directory: '' });
  const connection = await engine.connect();
  try {
    await store(tableName(file), () =>
      readParquet(file, connection).catch((error: unknown) => Promise.reject(damaged(file, error))),
    );
  } finally {
    connection.close();
    engine.close();
  }
}

async function readParquet(file: InputFile, connection: EngineConnection): Promise<TableSource> {
  // DuckDB takes a path for a pattern.
  const path = textSql(resolve(file.location).replace(/[*?[]/g, '[$&]'));
  const from = `read_parquet(${path}, hive_partitioning = false)`;
  await refuseWhatIsLacking(file, connection, path);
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
      if (!misfit.becomes) throw file.error(`${finding}, which MySQL's types cannot hold`);
      file.notice(`${finding}, loaded as ${misfit.becomes}`);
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

/** Valid files that DuckDB would misread, or would fail on as if they were damaged. */
async function refuseWhatIsLacking(file: InputFile, connection: EngineConnection, path: string): Promise<void> {
  const first = async (select: string): Promise<string[]> =>
    (await connection.rows(`${select} LIMIT 1`)).flat().map(String);
  const [wide] = await first(`SELECT name FROM parquet_schema(${path}) WHERE precision > ${MAX_DECIMAL_DIGITS}`);
  if (wide) throw file.error(`column ${shown(wide)} has decimals of over ${MAX_DECIMAL_DIGITS} digits`);
  const chunks = `FROM parquet_metadata(${path}) WHERE num_values > 0`;
  const [codec] = await first(`SELECT compression ${chunks} AND compression IN ('LZ4', 'LZO')`);
  if (codec) {
    throw file.error(
      `it is compressed with the codec ${codec}, which rowhook lacks; write it with SNAPPY, ZSTD, GZIP, BROTLI or LZ4_RAW`,
    );
  }
  const [split] = await first(
    `SELECT path_in_schema ${chunks} AND contains(encodings, 'BYTE_STREAM_SPLIT') AND type NOT IN ('FLOAT', 'DOUBLE')`,
  );
  if (split) {
    throw file.error(
      `column ${shown(split)} has the encoding BYTE_STREAM_SPLIT, which rowhook reads only for FLOAT and DOUBLE; write it with another encoding`,
    );
  }
}

function damaged(file: InputFile, error: unknown): Error {
  if (isError(error, 'cannotReadFile')) return error;
  if (/is encrypted/.test(messageOf(error))) return file.error('it is encrypted: write it without encryption');
  return file.error(`it is not valid Parquet: ${messageOf(error).replace(/^(?:.*?: )?(?:[\w ]+ Error: )?/, '')}`);
}
