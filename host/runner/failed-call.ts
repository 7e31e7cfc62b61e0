import type { Vector } from '../../core/batch.js';
import { bytesAt, textAt } from '../../core/cells.js';
import { SqlError } from '../../core/errors.js';
import { familyOf, isNumeric, type SqlType } from '../../core/sql-type.js';
import { shortened } from '../../core/wording.js';
import type { ArgumentBatch, FunctionCall } from '../../procedures/function.js';

const SHOWN_ARGUMENTS = 8;
const SHOWN_CHARACTERS = 40;
const MAX_CHARACTER_BYTES = 4;

/** The error with a last line that shows the row's arguments. Like any statement's error, it is never logged. */
export function withCall(error: SqlError, call: FunctionCall, args: ArgumentBatch, row: number): SqlError {
  if (call.args.length === 0) return error;
  const shown = call.args.slice(0, SHOWN_ARGUMENTS).map(({ type, constant }, index) => {
    const vector = args.vectors[index];
    return vector ? literalOf(vector, row, type) : literalOf(constant!, 0, type);
  });
  if (call.args.length > SHOWN_ARGUMENTS) shown.push('...');
  return new SqlError(error.code, error.sqlState, `${error.message}\n  called as ${call.name}(${shown.join(', ')})`, {
    cause: error.cause,
  });
}

function literalOf(vector: Vector, row: number, type: SqlType): string {
  if (vector.nulls[row]) return 'NULL';
  if (vector.kind !== 'bytes' || isNumeric(type)) return textAt(vector, row, type)!;
  const start = bytesAt(vector, row).subarray(0, MAX_CHARACTER_BYTES * (SHOWN_CHARACTERS + 1));
  if (familyOf(type) === 'binary') return `x'${shortened(start.toString('hex'), SHOWN_CHARACTERS)}'`;
  const escaped = shortened(start.toString(), SHOWN_CHARACTERS).replace(/['\\]/g, '\\$&');
  return `'${escaped.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`)}'`;
}
