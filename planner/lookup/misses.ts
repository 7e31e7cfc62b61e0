// What a lookup does with a key that has no answer. Only an overflow is an error in every SQL mode and under IGNORE, so a
// miss takes a tag whose number overflows.
import { isError } from '../../core/errors.js';

const BASE = '4611686018427380001';
const OVERFLOWS = "_binary'1ZZZZZZZZZZZZ'";
const NULL_TAG = "_binary'1'";
export const ENTRY_END = ';';

/** The server copies a variable whenever it reads it, so the log grows in the last of these and moves on in bulk. */
export const LOG_VARIABLES = ['@rowhook_log', '@rowhook_page', '@rowhook_line'] as const;
export const EMPTY_LOG = `_binary'${ENTRY_END}'`;
const [LOG, PAGE, LINE] = LOG_VARIABLES;
const LINE_BYTES = 2 << 10;
const PAGE_BYTES = 128 << 10;

export type OnMiss =
  | { readonly kind: 'null' }
  | { readonly kind: 'raise' }
  /** Notes the entry, and raises. */
  | { readonly kind: 'report'; readonly entry: string }
  /** Notes the entry and gives NULL, until the log is full. Then it raises. */
  | { readonly kind: 'log'; readonly entry: string; readonly maxBytes: number };

/** The number of the tag that `find` gives. */
export function numberSql(find: string, onMiss: OnMiss): string {
  const tag = `COALESCE(CONV(${find}, 36, 36), ${missSql(onMiss)})`;
  return `(${BASE} + CAST(CONV(SUBSTRING(${tag}, 2), 36, 10) AS SIGNED) - ${BASE})`;
}

function missSql(onMiss: OnMiss): string {
  switch (onMiss.kind) {
    case 'null':
      return NULL_TAG;
    case 'raise':
      return OVERFLOWS;
    // It reads the variable as a trace does, so that the optimizer evaluates both at the same place in a join.
    case 'report':
      return `COALESCE(CONCAT(${OVERFLOWS}, LEFT(${LINE} := CONCAT(${LINE}, ${onMiss.entry}), 0)), ${OVERFLOWS})`;
    case 'log': {
      const moved = (from: string, to: string): string =>
        `LENGTH(${to} := CONCAT(${to}, ${from})) + LENGTH(${from} := ${EMPTY_LOG})`;
      const steps = [
        `LENGTH(${LINE} := CONCAT(${LINE}, ${onMiss.entry})) < ${LINE_BYTES}`,
        `${moved(LINE, PAGE)} < ${PAGE_BYTES}`,
        `${moved(PAGE, LOG)} < ${onMiss.maxBytes}`,
      ];
      return `CASE ${steps.map((step) => `WHEN ${step} THEN ${NULL_TAG}`).join(' ')} ELSE ${OVERFLOWS} END`;
    }
  }
}

/** An overflow in the user's own arithmetic around a lookup looks the same, but leaves no entry in the log. */
export function mayBeMiss(error: unknown): boolean {
  return isError(error, 'expressionOutOfRange') && error.message.includes(BASE);
}

export const MISS_MESSAGE = `BIGINT value is out of range in '${BASE}'`;
