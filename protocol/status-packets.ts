import { type Charset, UTF8 } from '../core/charset.js';
import { SqlError } from '../core/errors.js';
import { type OkResult, okResult } from '../core/result.js';
import { ByteReader } from './byte-reader.js';
import { CAPABILITY, type Capabilities, HEADER, MAX_PIECE } from './constants.js';
import type { PacketWriter } from './packet-writer.js';

const SQL_STATE_MARK = 0x23;
/** Clients cut a message at 512 bytes, and some refuse a much longer one. */
const MAX_MESSAGE_CHARACTERS = 4000;

/** An OK packet, or the EOF packet that ends rows. */
export interface Completion {
  readonly result: OkResult;
  readonly status: number;
}

/** A row whose first cell has 16 MB or more also starts with 0xFE, but is longer than any EOF. */
export function isEof(firstByte: number | undefined, size: number): boolean {
  return firstByte === HEADER.eof && size < MAX_PIECE;
}

/** MariaDB reports the progress of a statement in what looks like error 65535. A real one has a SQLSTATE. */
export function isProgress(data: Buffer, start = 0): boolean {
  const is65535 = data[start] === HEADER.error && data[start + 1] === 0xff && data[start + 2] === 0xff;
  return is65535 && data[start + 3] !== SQL_STATE_MARK;
}

export function readCompletion(payload: Buffer, { flags }: Capabilities): Completion {
  const reader = new ByteReader(payload, 1);
  if (payload[0] === HEADER.eof && !(flags & CAPABILITY.deprecateEof)) {
    return { result: okResult({ warningCount: reader.uint(2) }), status: reader.uint(2) };
  }
  const affectedRows = reader.length();
  const lastInsertId = reader.bigLength();
  const status = reader.uint(2);
  const warningCount = reader.uint(2);
  const info = reader.remaining > 0 ? reader.sized().toString() : '';
  return { result: { kind: 'ok', affectedRows, lastInsertId, info, warningCount }, status };
}

/** Where the two bytes of status stand in the OK or EOF packet that begins at `start`. */
export function statusOffset(data: Buffer, start: number): number {
  // An old EOF has its count of warnings where a new one has two zeros, so the status is in the same place.
  if (data[start] === HEADER.eof) return start + 3;
  const afterRows = start + 1 + lengthSize(data[start + 1]!);
  return afterRows + lengthSize(data[afterRows]!);
}

function lengthSize(firstByte: number): number {
  if (firstByte < 0xfc) return 1;
  return firstByte === 0xfe ? 9 : firstByte - 0xf9;
}

export function writeOk(out: PacketWriter, { result, status }: Completion, header: number = HEADER.ok): void {
  out.begin().uint(header, 1).length(result.affectedRows).length(BigInt.asUintN(64, result.lastInsertId));
  out.uint(status, 2).uint(Math.min(result.warningCount, 0xffff), 2);
  if (result.info) out.sized(Buffer.from(result.info));
  out.end();
}

export function writeEof(out: PacketWriter, { flags }: Capabilities, status: number, warningCount = 0): void {
  if (flags & CAPABILITY.deprecateEof) writeOk(out, { result: okResult({ warningCount }), status }, HEADER.eof);
  else out.begin().uint(HEADER.eof, 1).uint(Math.min(warningCount, 0xffff), 2).uint(status, 2).end();
}

export function readError(payload: Buffer): SqlError {
  const reader = new ByteReader(payload, 1);
  const code = reader.uint(2);
  const sqlState = payload[reader.at] === SQL_STATE_MARK ? reader.bytes(6).toString('latin1', 1) : 'HY000';
  return new SqlError(code, sqlState, reader.rest().toString());
}

/** If there is no usable character set, which may be the very error, the message is cut down to ASCII. */
export function writeError(out: PacketWriter, error: SqlError, charset: () => Charset = () => UTF8): void {
  const message = error.message.slice(0, MAX_MESSAGE_CHARACTERS);
  out.begin().uint(HEADER.error, 1).uint(error.code, 2).text(`#${error.sqlState}`);
  try {
    out.bytes(charset().fromUtf8(Buffer.from(message)));
  } catch {
    out.text(message.replace(/[^ -~\s]/gu, '?'));
  }
  out.end();
}

/** An error in place of the greeting has no SQLSTATE, since no protocol has been agreed. */
export function writeRefusal(out: PacketWriter, error: SqlError): void {
  out.begin().uint(HEADER.error, 1).uint(error.code, 2).text(error.message).end();
}
