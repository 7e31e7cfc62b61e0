import type { Batch, Vector } from '../../../core/batch.js';
import { textAt } from '../../../core/cells.js';
import { type Column, uniqueNames } from '../../../core/column.js';
import { sqlError } from '../../../core/errors.js';
import { SPARE_ZEROS } from '../../../core/sql/json-literal.js';
import { familyOf } from '../../../core/sql-type.js';
import { VectorBuilder } from '../../../core/vector-builder.js';
import type { Execution } from './execution.js';
import { FirstRows } from './first-rows.js';
import { KeyTable } from './key-table.js';
import { Regrouper } from './regroup.js';
import type { Rows } from './rows.js';

const TEXTS_PER_QUESTION = 4096;

export interface ProcedureInput {
  readonly batch: Batch;
  readonly groupStarts: readonly number[];
}

export function partitionIndexes(columns: readonly Column[], names: readonly string[]): number[] {
  const known = uniqueNames(columns);
  return names.map((name) => {
    const exact = known.indexOf(name);
    const index = exact >= 0 ? exact : known.findIndex((other) => other.toLowerCase() === name.toLowerCase());
    if (index >= 0) return index;
    throw sqlError('unknownColumn', `Unknown column '${name}' in 'PARTITION BY': the result has ${known.join(', ')}`);
  });
}

export async function* asOneGroup(rows: Rows): AsyncGenerator<ProcedureInput> {
  let groupStarts = [0];
  for await (const batch of rows.batches) {
    yield { batch, groupStarts };
    groupStarts = [];
  }
}

/**
 * Reads all rows, and gives them back with equal keys together, the groups in the order of their first rows. Rows are
 * first told apart by their bytes; the database then says which of those keys are equal in their collation.
 */
export async function partition(
  execution: Execution,
  rows: Rows,
  indexes: readonly number[],
): Promise<AsyncIterable<ProcedureInput>> {
  const keyColumns = indexes.map((index) => rows.columns[index]!);
  const { account } = execution;
  const spellings = new KeyTable(account);
  const firstRows = new FirstRows(keyColumns, account);
  const regrouper = new Regrouper(execution.spool, () => execution.breathe());
  for await (const batch of rows.batches) {
    const keys = { rows: batch.rows, vectors: indexes.map((index) => batch.vectors[index]!) };
    const groups = spellings.number(keys);
    firstRows.see(groups, keys);
    regrouper.add({ batch, groups });
    await execution.breathe();
  }
  const keys = firstRows.finish();
  const vectors: Vector[] = [];
  for (const [index, column] of keyColumns.entries()) {
    vectors.push(await comparable(execution, keys.vectors[index]!, column));
  }
  const equals = new KeyTable(account);
  const ranks = equals.number({ rows: keys.rows, vectors });

  async function* inOrder(): AsyncGenerator<ProcedureInput> {
    let current = -1;
    for await (const { batch, groups } of regrouper.inOrder(ranks, equals.size)) {
      const groupStarts: number[] = [];
      groups.forEach((group, row) => {
        if (group !== current) groupStarts.push(row);
        current = group;
      });
      yield { batch, groupStarts };
    }
  }
  return inOrder();
}

async function comparable(execution: Execution, vector: Vector, column: Column): Promise<Vector> {
  const count = vector.nulls.length;
  if (familyOf(column.type) !== 'text' || count === 0) return vector;
  const { session } = execution;
  if (column.type.name === 'JSON' && session.flavor === 'mysql') return withoutSpareZeros(vector, column);
  const collation = column.collation ?? (await session.currentSettings()).routineCollation;
  // A no-break space can weigh what a space does, so padding is cut from the key and not from the text.
  const [padding] = session.padsSpaces(collation) ? await session.sortKeys([' '], collation) : [];
  const keys = new VectorBuilder('bytes', count);
  for (let start = 0; start < count; start += TEXTS_PER_QUESTION) {
    const texts = Array.from({ length: Math.min(TEXTS_PER_QUESTION, count - start) }, (_, i) =>
      textAt(vector, start + i, column.type),
    );
    const trimmed = texts.map((text) => (padding ? withoutEndSpaces(text ?? '') : (text ?? '')));
    const bytesBefore = keys.bytes;
    for (const [i, key] of (await session.sortKeys(trimmed, collation)).entries()) {
      if (texts[i] === null) keys.addNull();
      else keys.addBytes(key, 0, unpaddedLength(key, padding));
    }
    // A builder doubles its arrays as it grows.
    execution.account.charge(2 * (keys.bytes - bytesBefore + 5 * texts.length));
    await execution.breathe();
  }
  return keys.finish();
}

function withoutSpareZeros(vector: Vector, { type }: Column): Vector {
  const pattern = new RegExp(SPARE_ZEROS, 'g');
  const keys = new VectorBuilder('bytes', vector.nulls.length);
  for (let row = 0; row < vector.nulls.length; row++) {
    const json = textAt(vector, row, type);
    if (json === null) keys.addNull();
    else keys.addText(json.replace(pattern, '$1$2'));
  }
  return keys.finish();
}

function withoutEndSpaces(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ') end--;
  return text.slice(0, end);
}

function unpaddedLength(key: Buffer, padding: Buffer | undefined): number {
  let end = key.length;
  while (padding?.length && end >= padding.length && padding.equals(key.subarray(end - padding.length, end))) {
    end -= padding.length;
  }
  return end;
}
