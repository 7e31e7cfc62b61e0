import duckdb, { type Connection, type DataChunk, type Vector as EngineVector } from '@duckdb/node-bindings';
import type { Callback } from '../../../core/backend.js';
import type { Vector } from '../../../core/batch.js';
import { bytesAt, integerAt } from '../../../core/cells.js';
import { type SqlError, sqlError, toSqlError } from '../../../core/errors.js';
import { LONGBLOB, LONGTEXT, type SqlType } from '../../../core/sql-type.js';
import { VectorBuilder } from '../../../core/vector-builder.js';
import { encodeError } from './engine-error.js';
import { plainTypes, readChunk } from './read-chunk.js';
import { writeVector } from './write-chunk.js';

/** VARCHAR arrives as a string, BLOB as a Buffer, and DOUBLE and integers as numbers (a bigint past 2^53). */
type Argument = string | Buffer | number | bigint | null;
type Outcome = string | Buffer | null;

interface HostFunction {
  run(...args: Argument[]): Outcome;
  readonly takesNulls: boolean;
}

interface Options {
  /** Otherwise a NULL argument makes the result NULL. */
  readonly takesNulls?: boolean;
  readonly returns?: 'text' | 'bytes';
}

const functions: HostFunction[] = [];

/**
 * Lets DuckDB call TypeScript, for behaviour of MySQL that its SQL cannot express. Returns a function that writes the
 * call, given SQL for the arguments. `run` works on the main thread, so its time must be linear in its input.
 */
export function hostFunction<Args extends Argument[]>(
  run: (...args: Args) => Outcome,
  { takesNulls = false, returns = 'text' }: Options = {},
): (...args: { [Index in keyof Args]: string }) => string {
  const id = functions.push({ run, takesNulls }) - 1;
  return (...args) => `host_${returns}(${[id, ...args].join(', ')})`;
}

/** Takes and gives bytes as latin1 strings. */
export type Answer = (key: string) => string | null;

const callbacks = new Map<number, { readonly answer: Answer; onError(error: SqlError): void }>();
let lastCallback = 0;

/** Unlike a host function, a callback comes and goes, and DuckDB never folds or shares its calls. */
export function addCallback(answer: Answer, onError: (error: SqlError) => void): Callback {
  const id = ++lastCallback;
  callbacks.set(id, { answer, onError });
  return { id, remove: () => void callbacks.delete(id) };
}

/** The key and the result are BLOBs. */
export function callbackSql(id: number, key: string): string {
  return `host_callback(CAST(${id} AS BIGINT), ${key})`;
}

export function registerHostFunctions(connection: Connection): void {
  for (const [name, returns, run] of [
    ['host_text', duckdb.Type.VARCHAR, (input: DataChunk, output: EngineVector) => runChunk(input, output, LONGTEXT)],
    ['host_bytes', duckdb.Type.BLOB, (input: DataChunk, output: EngineVector) => runChunk(input, output, LONGBLOB)],
    ['host_callback', duckdb.Type.BLOB, answerChunk],
  ] as const) {
    const definition = duckdb.create_scalar_function();
    duckdb.scalar_function_set_name(definition, name);
    duckdb.scalar_function_set_varargs(definition, duckdb.create_logical_type(duckdb.Type.ANY));
    duckdb.scalar_function_set_return_type(definition, duckdb.create_logical_type(returns));
    duckdb.scalar_function_set_special_handling(definition);
    if (run === answerChunk) duckdb.scalar_function_set_volatile(definition);
    duckdb.scalar_function_set_function(definition, (info, input, output) => {
      try {
        run(input, output);
      } catch (error) {
        duckdb.scalar_function_set_error(info, encodeError(toSqlError(error)));
      }
    });
    duckdb.register_scalar_function(connection, definition);
    duckdb.destroy_scalar_function_sync(definition);
  }
}

function answerChunk(input: DataChunk, output: EngineVector): void {
  const { rows, vectors } = readChunk(input, plainTypes(input));
  const [ids, keys] = vectors;
  if (rows === 0 || ids?.kind !== 'int') return;
  const callback = callbacks.get(Number(integerAt(ids, 0, false)));
  if (!callback) throw sqlError('interrupted', 'The statement outlived a routine that it calls');
  const results = new VectorBuilder(LONGBLOB, rows);
  try {
    for (let row = 0; row < rows; row++) {
      const hasKey = keys?.kind === 'bytes' && !keys.nulls[row];
      const text = hasKey
        ? callback.answer(keys.data.toString('latin1', keys.offsets[row], keys.offsets[row + 1]))
        : null;
      if (text === null) results.addNull();
      else results.commit(results.reserve(text.length).write(text, results.bytes, 'latin1'));
    }
  } catch (thrown) {
    const error = toSqlError(thrown);
    callback.onError(error);
    throw error;
  }
  writeVector(output, results.finish(), LONGBLOB);
}

function runChunk(input: DataChunk, output: EngineVector, type: SqlType): void {
  const [, ...types] = plainTypes(input);
  const { rows, vectors } = readChunk(input, plainTypes(input));
  const [ids, ...columns] = vectors;
  if (rows === 0 || ids?.kind !== 'int') return;
  const { run, takesNulls } = functions[ids.words[0]!]!;
  const results = new VectorBuilder(type, rows);
  for (let row = 0; row < rows; row++) {
    const args = columns.map((vector, index) => argumentAt(vector, row, types[index]!));
    const result = takesNulls || !args.includes(null) ? run(...args) : null;
    if (result === null) results.addNull();
    else if (typeof result === 'string') results.addText(result);
    else results.addBytes(result);
  }
  writeVector(output, results.finish(), type);
}

function argumentAt(vector: Vector, row: number, type: SqlType): Argument {
  if (vector.nulls[row]) return null;
  if (vector.kind === 'int') return integerAt(vector, row, type.unsigned);
  if (vector.kind === 'double') return vector.values[row]!;
  if (type.name === 'BLOB') return bytesAt(vector, row);
  return vector.data.toString('utf8', vector.offsets[row], vector.offsets[row + 1]);
}
