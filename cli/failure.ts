import { getSystemErrorMap } from 'node:util';
import { incidentOf, messageOf, SqlError } from '../core/errors.js';

/** Ends the command with a status. All that there is to say has been said. */
export class QuietExit extends Error {
  readonly status: number;

  constructor(status: number) {
    super(`exit status ${status}`);
    this.status = status;
  }
}

/** `place` is such as `line 3`. */
export function describeError(error: unknown, place?: string): string {
  const label = error instanceof SqlError ? `ERROR ${error.code} (${error.sqlState})` : 'ERROR';
  // These commands have no log, so the stack of an internal error stands here.
  const stack = incidentOf(error)?.stack.map((line) => `\n    ${line}`) ?? [];
  return `${label}${place ? ` at ${place}` : ''}: ${messageOf(error)}${stack.join('')}`;
}

/** The system's own words, such as `no such file or directory`, without the call and the path. */
export function describeSystemError(error: unknown): string {
  const errno = error instanceof Error && 'errno' in error ? Number(error.errno) : 0;
  return getSystemErrorMap().get(errno)?.[1] ?? messageOf(error);
}
