import type { Column } from '../../../core/column.js';
import { ENOUGH_VALUES, isKey, type Subject, wordsOf } from './advice.js';

/** What a column of numbers is for, where that says more about tomorrow's values than today's range does. */
export type Role = 'key' | 'reference' | 'clock' | 'counter' | 'long tail' | 'plain';

const wordSet = (words: string): ReadonlySet<string> => new Set(words.split(' '));

const REFERENCE_ENDINGS = wordSet(
  'by parent author owner creator editor assignee manager user customer account member sender recipient ' +
    'approver reviewer requester reporter ref reference fk pk key to from',
);
/** `userid` and `uid` are references, and these are not. */
const WORDS_IN_ID = /(?:[ao]id|[lpcmr]id|[qfl]uid|^bid|^kid)$/;
const RUN_TOGETHER_ID = /^(?:p|c|m|r)id$|(?:user|order|customer|member|owner|item|group|forum|doc|topic|mail)id$/;
const CLOCK_ENDINGS = wordSet('at on time ts date since until seen login');
const CLOCK_WORDS = wordSet(
  'timestamp epoch unixtime created updated modified deleted expires expiry expiration ctime mtime atime',
);
const COUNTER_WORDS = wordSet('count counter views hits visits downloads clicks total seq sequence serial bytes');
/** Seconds since 1970, from 1989 to 2103. */
const EPOCH_SECONDS = [6e8, 4.2e9] as const;
const TAIL_FACTOR = 3;

export function roleOf(subject: Subject): Role {
  const { column, profile } = subject;
  if (isKey(column)) return 'key';
  if (isNamedLikeReference(column)) return 'reference';
  const words = wordsOf(column);
  const isNamedLikeClock = CLOCK_ENDINGS.has(words.at(-1) ?? '') || words.some((word) => CLOCK_WORDS.has(word));
  const { minimum, maximum, quartiles, isRising } = profile.spread!;
  // A clock that nothing has set yet holds 0 or -1. One with other small values is a duration or a flag.
  const isUnset = Number(minimum) >= -1 && Number(maximum) <= 0;
  if (holdsEpochSeconds(subject) || (isNamedLikeClock && isUnset)) return 'clock';
  const isNumbering = profile.values >= ENOUGH_VALUES && isRising;
  if (isNumbering || words.some((word) => COUNTER_WORDS.has(word))) return 'counter';
  const size = (...texts: string[]): number => Math.max(...texts.map((text) => Math.abs(Number(text))));
  return size(minimum, maximum) > TAIL_FACTOR * size(...quartiles) ? 'long tail' : 'plain';
}

/** `post_parent`, `created_by`, `userid`, `id_customer`. */
export function isNamedLikeReference(column: Column): boolean {
  const words = wordsOf(column);
  const last = words.at(-1) ?? '';
  if (REFERENCE_ENDINGS.has(last) || words.some((word) => word === 'id' || word === 'fk')) return true;
  return RUN_TOGETHER_ID.test(last) || (last.endsWith('id') && !WORDS_IN_ID.test(last));
}

/** Whether the values are recent moments in seconds, but for those that stand for "never". */
export function holdsEpochSeconds({ profile }: Subject): boolean {
  const { maximum, quartiles } = profile.spread!;
  const isMoment = (text: string): boolean => Number(text) >= EPOCH_SECONDS[0] && Number(text) <= EPOCH_SECONDS[1];
  return isMoment(maximum) && quartiles.every((text) => isMoment(text) || Math.abs(Number(text)) <= 1);
}
