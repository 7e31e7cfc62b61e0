import type { Vector } from '../../../core/batch.js';
import { integerAt } from '../../../core/cells.js';
import type { SqlError } from '../../../core/errors.js';
import type { SqlType } from '../../../core/sql-type.js';
import type { AnswerValue } from '../../../planner/lookup/answer-table.js';

/** A routine's error is an answer too. It is raised only if the database reaches that call. */
export type Answer = AnswerValue | SqlError;

/** What an entry of a Map and its two strings hold, beside their characters. */
export const ENTRY_BYTES = 96;

export function isFailure(answer: Answer | undefined): answer is SqlError {
  return typeof answer === 'object' && answer !== null;
}

export function answerAt(vector: Vector, row: number, type: SqlType): AnswerValue {
  if (vector.nulls[row]) return null;
  if (vector.kind === 'int') return String(integerAt(vector, row, type.unsigned));
  if (vector.kind === 'double') return String(vector.values[row]);
  return vector.data.toString('latin1', vector.offsets[row], vector.offsets[row + 1]);
}

export function sizeOf(answer: Answer): number {
  return isFailure(answer) ? ENTRY_BYTES + answer.message.length : (answer?.length ?? 0);
}
