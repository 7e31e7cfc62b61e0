import type { Batch } from '../../../core/batch.js';
import { bytesAt, textAt } from '../../../core/cells.js';
import { quoteName } from '../../../core/sql/quote.js';
import { familyOf } from '../../../core/sql-type.js';
import type { Database } from './database.js';
import type { Pace } from './pace.js';
import { compareKey, type Key, type WalkKey } from './walk-key.js';

export interface KeyRange {
  readonly after?: Key | undefined;
  readonly before?: Key | undefined;
  readonly from?: Key | undefined;
  readonly isFromEnd?: boolean;
}

/** Rows that lie together in the key. `first` and `last` are in the order in which they were read. */
export interface Run {
  readonly rows: number;
  readonly first: Key;
  readonly last: Key;
}

export interface RangeSource {
  readonly database: Database;
  readonly pace: Pace;
  /** `SELECT … FROM table`, with all columns. */
  readonly select: string;
  /** Without a key, only the first rows can be read. */
  readonly key: WalkKey | undefined;
  readonly onBatch: (batch: Batch) => void;
}

/** Reads some rows in one short statement. */
export function readRange(source: RangeSource, range: KeyRange, limit: number): Promise<Run> {
  const { database, pace, select, key, onBatch } = source;
  const sql = `${select}${key ? rangeClauses(key, range, 'FORCE') : ''} LIMIT ${limit}`;
  return pace.run(async () => {
    const result = await database.connection.execute(sql, { signal: database.signal });
    let run: Run = { rows: 0, first: [], last: [] };
    if (result.kind === 'ok') return run;
    for await (const batch of result.batches) {
      const first = run.rows === 0 ? keyAt(key, batch, 0) : run.first;
      run = { rows: run.rows + batch.rows, first, last: keyAt(key, batch, batch.rows - 1) };
      onBatch(batch);
    }
    return run;
  });
}

/** The optimizer's estimate, from a look into the index at each end of the range. The embedded database has none. */
export async function estimateRows(
  { database, select, key }: RangeSource,
  range: KeyRange,
): Promise<number | undefined> {
  if ((await database.flavor()) === 'embedded') return undefined;
  // Under FORCE INDEX, MySQL makes no estimate.
  const sql = `EXPLAIN FORMAT=TRADITIONAL ${select}${rangeClauses(key!, range, 'USE')}`;
  const { columns, rows } = await database.connection.query(sql, { signal: database.signal });
  return Number(rows[0]?.[columns.findIndex(({ name }) => name === 'rows')] ?? 0);
}

/** Reads all rows, a range at a time. */
export async function readAllRanges(source: RangeSource): Promise<void> {
  const limit = source.pace.rowsPerRead;
  for (let after: Key | undefined; ; ) {
    const { rows, last } = await readRange(source, { after }, limit);
    if (rows < limit) return;
    // As with a character that does not come back from UTF-8 as the same bytes.
    if (after?.every((value, at) => value === last[at])) throw new Error('Its key cannot be read in ranges');
    after = last;
  }
}

function rangeClauses(key: WalkKey, { after, before, from, isFromEnd }: KeyRange, hint: 'FORCE' | 'USE'): string {
  const conditions = [
    ...(after ? [compareKey(key, '>', after)] : []),
    ...(from ? [compareKey(key, '>=', from)] : []),
    ...(before ? [compareKey(key, '<', before)] : []),
  ];
  const where = conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')}` : '';
  const order = key.parts.map(({ column }) => `${quoteName(column.name)}${isFromEnd ? ' DESC' : ''}`);
  return ` ${hint} INDEX (${quoteName(key.name)})${where} ORDER BY ${order.join(', ')}`;
}

function keyAt(key: WalkKey | undefined, { vectors }: Batch, row: number): Key {
  return (key?.parts ?? []).map(({ place, column: { type } }) => {
    const vector = vectors[place]!;
    const isBinary = vector.kind === 'bytes' && familyOf(type) === 'binary';
    return isBinary ? bytesAt(vector, row).toString('hex') : textAt(vector, row, type)!;
  });
}
