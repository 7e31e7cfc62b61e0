import type { Batch } from './batch.js';
import { CellWriter } from './cell-writer.js';
import { batchValues, type Value } from './cells.js';
import type { Column } from './column.js';
import { notSupported } from './errors.js';

export interface OkResult {
  readonly kind: 'ok';
  readonly affectedRows: number;
  readonly lastInsertId: bigint;
  /** Such as `Rows matched: 2  Changed: 1  Warnings: 0`. */
  readonly info: string;
  readonly warningCount: number;
}

/** A stream of rows. Whoever gets one must `close` it before the next statement, read to the end or not. */
export interface RowsResult {
  readonly kind: 'rows';
  readonly columns: readonly Column[];
  /** Can be read once. No batch is empty. It throws if the statement fails part of the way. */
  readonly batches: AsyncIterable<Batch>;
  /** The rows come as text, in which a FLOAT has only six digits. */
  readonly roundsFloats?: boolean | undefined;
  /** Known when `batches` has ended. */
  readonly warningCount: number;
  /**
   * Known when `batches` has ended: set if the statement has another result, as a CALL has after each SELECT. The last
   * one is an OK. Call it before `close`: the new result then stands for the statement, and this one needs no closing.
   */
  readonly next?: (() => Promise<Result>) | undefined;
  /** Gives up the unread rows, and the later results. It never throws, and may be called twice. */
  close(): Promise<void>;
}

export type Result = OkResult | RowsResult;

export function okResult(details: Partial<OkResult> = {}): OkResult {
  return { kind: 'ok', affectedRows: 0, lastInsertId: 0n, info: '', warningCount: 0, ...details };
}

export function batchOf(columns: readonly Column[], rows: readonly (readonly unknown[])[]): Batch {
  const vectors = columns.map(({ name, type }, index) => {
    const writer = new CellWriter({ type, label: `column '${name}'` }, rows.length);
    for (const row of rows) writer.write(row[index]);
    return writer.finish();
  });
  return { rows: rows.length, vectors };
}

/** A result of rows that are already in memory. */
export function rowsResult(columns: readonly Column[], rows: readonly (readonly unknown[])[]): RowsResult {
  const batch = batchOf(columns, rows);
  async function* batches(): AsyncGenerator<Batch> {
    if (batch.rows > 0) yield batch;
  }
  return { kind: 'rows', columns, batches: batches(), warningCount: 0, close: async () => {} };
}

/** A statement's results in order. Read each one's rows before asking for the next. The last one is closed. */
export async function* eachResult(first: Result): AsyncGenerator<Result> {
  let result = first;
  try {
    for (;;) {
      yield result;
      if (result.kind === 'ok' || !result.next) return;
      result = await result.next();
    }
  } finally {
    if (result.kind === 'rows') await result.close();
  }
}

/** For a reader of one result, after its rows: waits for the end of the statement, which must send no more rows. */
export async function expectNoMoreRows(result: RowsResult): Promise<void> {
  if (!result.next) return;
  let hasMoreRows = false;
  for await (const later of eachResult(await result.next())) {
    if (later.kind === 'ok') continue;
    hasMoreRows = true;
    for await (const _ of later.batches);
  }
  if (hasMoreRows) throw notSupported('a second result of one statement here', 'it ran, but its later rows are lost');
}

/** Reads a statement's only result to its end and closes it. */
export async function readAll(result: Result): Promise<Value[][]> {
  if (result.kind === 'ok') return [];
  const parts: Value[][][] = [];
  try {
    for await (const batch of result.batches) parts.push(batchValues(batch, result.columns));
    await expectNoMoreRows(result);
  } finally {
    await result.close();
  }
  return parts.flat();
}
