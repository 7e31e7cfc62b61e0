import { InternalError, messageOf, SqlError, toSqlError } from '../../core/errors.js';

/** An error as plain data, for the way from a runner or a thread to the host. */
export interface PackedError {
  readonly code: number;
  readonly sqlState: string;
  readonly message: string;
  readonly internalId?: string | undefined;
  readonly cause?: { readonly name: string; readonly message: string; readonly stack: string } | undefined;
}

export function packError(thrown: unknown): PackedError {
  const error = toSqlError(thrown);
  const { code, sqlState, message, cause } = error;
  const internalId = error instanceof InternalError ? error.id : undefined;
  if (cause === undefined && internalId === undefined) return { code, sqlState, message };
  const { name, stack = '' } = cause instanceof Error ? cause : { name: typeof cause };
  return { code, sqlState, message, internalId, cause: { name, message: messageOf(cause), stack } };
}

export function unpackError({ code, sqlState, message, internalId, cause: packed }: PackedError): SqlError {
  const cause = packed && Object.assign(new Error(), packed);
  if (internalId !== undefined) return new InternalError(cause, internalId);
  return new SqlError(code, sqlState, message, cause && { cause });
}
