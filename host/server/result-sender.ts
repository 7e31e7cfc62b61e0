import type { Batch } from '../../core/batch.js';
import type { Column } from '../../core/column.js';
import { sqlError } from '../../core/errors.js';
import type { RowsResult } from '../../core/result.js';
import { beginColumnDefinition, type ResultFormat } from '../../protocol/column-definition.js';
import { CAPABILITY, MARIADB_CAPABILITY } from '../../protocol/constants.js';
import type { PacketWriter } from '../../protocol/packet-writer.js';
import { writeBinaryRows, writeTextRows } from '../../protocol/row-encoder.js';
import { writeEof } from '../../protocol/status-packets.js';
import type { Client } from './client.js';

/** A small result leaves in one write, with its end. */
const FLUSH_BYTES = 16 << 10;

export interface RowsFormat extends ResultFormat {
  readonly isBinary: boolean;
  readonly status: number;
}

export function writeDefinitions(
  out: PacketWriter,
  columns: readonly Column[],
  format: ResultFormat,
  status: number,
): void {
  for (const column of columns) beginColumnDefinition(out, column, format).end();
  if (!(format.capabilities.flags & CAPABILITY.deprecateEof)) writeEof(out, format.capabilities, status);
}

export function writeResultHeader(
  out: PacketWriter,
  columns: readonly Column[],
  format: ResultFormat,
  status: number,
): void {
  out.begin().length(columns.length);
  if (format.capabilities.mariadb & MARIADB_CAPABILITY.cachedMetadata) out.uint(1, 1);
  out.end();
  writeDefinitions(out, columns, format, status);
}

/** Writes all of a result but its end, as fast as the client reads. */
export async function sendRows(
  client: Client,
  { columns, batches }: Pick<RowsResult, 'columns' | 'batches'>,
  format: RowsFormat,
  signal: AbortSignal,
): Promise<void> {
  const { output } = client.stream;
  // The columns wait for the first rows, so that an early failure is a plain error.
  let hasBegun = false;
  for await (const batch of batches) {
    signal.throwIfAborted();
    if (!hasBegun) writeResultHeader(output, columns, format, format.status);
    hasBegun = true;
    await sendBatch(client, batch, columns, format, signal);
  }
  signal.throwIfAborted();
  if (!hasBegun) writeResultHeader(output, columns, format, format.status);
}

export async function sendBatch(
  client: Client,
  batch: Batch,
  columns: readonly Column[],
  format: RowsFormat,
  signal?: AbortSignal,
): Promise<void> {
  const { output } = client.stream;
  (format.isBinary ? writeBinaryRows : writeTextRows)(output, batch, columns, format.charset);
  if (output.size < FLUSH_BYTES) return;
  client.stream.flush();
  await waitForClient(client, signal);
}

export async function waitForClient(client: Client, signal?: AbortSignal): Promise<void> {
  const { stream, context } = client;
  if (!stream.isCongested) return;
  const timer = setTimeout(() => {
    context.log.warn(client.logFields, 'dropped a client that does not read its result');
    stream.destroy(sqlError('networkTimeout', 'The client does not read its result'));
  }, 1000 * context.settings.writeTimeout);
  await new Promise<void>((resolve) => {
    const done = (): void => {
      signal?.removeEventListener('abort', done);
      resolve();
    };
    signal?.addEventListener('abort', done);
    stream.drained().then(done);
  });
  clearTimeout(timer);
  signal?.throwIfAborted();
}
