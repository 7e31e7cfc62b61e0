// A site's answers as SQL. A key finds a tag: `1` and a number in base 36, or `1` alone for NULL. The number is the
// answer itself, less the smallest one, or else its place in a literal of all answers.
import { createHash } from 'node:crypto';
import { familyOf, type SqlType } from '../../core/sql-type.js';
import { crc32 } from './crc32.js';
import type { Dialect } from './dialect.js';
import { castType, VALUE_END, valueForm } from './typed-value.js';

/** Up to so many keys are compared in turn. */
const MAX_CASES = 8;
const KEYS_PER_BUCKET = 2;
const OFFSET_DIGITS = 9;
/** Keys that are longer on average stand in the table as a digest. */
const MAX_PLAIN_KEY = 72;
const DIGEST_LENGTH = 40;
const ENTRIES_PER_PAUSE = 1 << 13;

/** The bytes of a value as a latin1 string, or NULL. */
export type AnswerValue = string | null;

export interface AnswerTable {
  /** The tag, or else NULL or ''. It may evaluate the key twice. */
  find(key: string): string;
  /** The answer for the tag's number. */
  value(number: string): string;
  /** The characters that it adds to a statement. */
  readonly size: number;
}

export interface TableOptions {
  readonly type: SqlType;
  readonly yields: boolean;
  readonly dialect: Dialect;
}

/** The lists that stand in a literal, or in a staged table with one row for each entry. */
export interface TableParts {
  readonly buckets: readonly string[];
  readonly values: readonly string[];
}

/** Gives SQL for the entry of a staged list that has this number. */
export type StagedParts = Readonly<Record<keyof TableParts, (number: string) => string>>;

/**
 * Builds a table. It pauses often by yielding nothing, so that the host can serve others. With `isStaged` it yields its
 * lists once, and must be given the SQL that reads them.
 */
export function* buildTable(
  answers: ReadonlyMap<string, AnswerValue>,
  options: TableOptions,
  isStaged: boolean,
): Generator<TableParts | undefined, AnswerTable, StagedParts | undefined> {
  const numbering = familyOf(options.type) === 'integer' ? byValue(answers, options) : undefined;
  const values = numbering ?? byPlace(answers, options, isStaged);
  const tagOf = (answer: AnswerValue): string => (answer === null ? '1' : `1${values.numberOf(answer).toString(36)}`);
  let keyLength = 0;
  for (const key of answers.keys()) keyLength += key.length;
  const isDigested = keyLength > MAX_PLAIN_KEY * Math.max(answers.size, MAX_CASES);
  const written = (key: string): string =>
    isDigested ? `CONCAT(_binary'<', LEFT(SHA2(${key}, 256), ${DIGEST_LENGTH}), _binary'>')` : key;
  const stored = (key: string): string =>
    isDigested ? `<${createHash('sha256').update(key, 'latin1').digest('hex').slice(0, DIGEST_LENGTH)}>` : key;

  if (answers.size <= MAX_CASES && !isStaged) {
    const cases = [...answers].map(([key, answer]) => `WHEN _binary'${stored(key)}' THEN _binary'${tagOf(answer)}'`);
    const list = cases.join(' ') || "WHEN _binary'<' THEN _binary'1'";
    return { find: (key) => `CASE ${written(key)} ${list} END`, ...values.finish(undefined, list.length) };
  }

  const buckets = new Array<string>(Math.ceil(answers.size / KEYS_PER_BUCKET) || 1).fill('');
  let count = 0;
  for (const [key, answer] of answers) {
    const text = stored(key);
    buckets[crc32(text) % buckets.length] += text + tagOf(answer);
    if (++count % ENTRIES_PER_PAUSE === 0) yield;
  }
  const bucketOf = (key: string): string => `CRC32(${written(key)}) MOD ${buckets.length}`;
  // Where the key is not found, this gives what stands before the bucket's first `<`, which is nothing.
  const tagIn = (bucket: string, key: string): string =>
    `SUBSTRING_INDEX(SUBSTRING_INDEX(${bucket}, ${written(key)}, -1), _binary'<', 1)`;
  if (isStaged) {
    const staged = (yield { buckets, values: values.list })!;
    return { find: (key) => tagIn(staged.buckets(bucketOf(key)), key), ...values.finish(staged, 0) };
  }

  const offsets = Buffer.alloc(OFFSET_DIGITS * buckets.length, '0');
  const records: string[] = [];
  let [offset, width] = [1, 1];
  for (let start = 0; start < buckets.length; start += ENTRIES_PER_PAUSE) {
    const part = buckets.slice(start, start + ENTRIES_PER_PAUSE);
    part.forEach((bucket, index) => {
      let at = OFFSET_DIGITS * (start + index + 1);
      for (let rest = offset; rest > 0; rest = Math.floor(rest / 10)) offsets[--at] = 48 + (rest % 10);
      offset += bucket.length;
      width = Math.max(width, bucket.length);
    });
    records.push(part.join(''));
    yield;
  }
  const [offsetList, recordList] = [offsets.toString('latin1'), records.join('')];
  const startOf = (key: string): string =>
    `CAST(SUBSTRING(_binary'${offsetList}', ${bucketOf(key)} * ${OFFSET_DIGITS} + 1, ${OFFSET_DIGITS}) AS SIGNED)`;
  return {
    find: (key) => tagIn(`SUBSTRING(_binary'${recordList}<', ${startOf(key)}, ${width})`, key),
    ...values.finish(undefined, offsetList.length + recordList.length),
  };
}

interface Numbering {
  readonly list: readonly string[];
  numberOf(answer: string): number | bigint;
  finish(staged: StagedParts | undefined, keySize: number): Pick<AnswerTable, 'value' | 'size'>;
}

/** Integers need no list of values, unless they are very large. */
function byValue(answers: ReadonlyMap<string, AnswerValue>, { type, dialect }: TableOptions): Numbering | undefined {
  let least = 0;
  for (const answer of answers.values()) {
    if (answer !== null && answer.length > 15) return undefined;
    least = Math.min(least, Number(answer));
  }
  const value = (number: string): string =>
    `CAST(${number}${least < 0 ? ` - ${-least}` : ''} AS ${castType(type, dialect)})`;
  return { list: [], numberOf: (answer) => Number(answer) - least, finish: (_, size) => ({ value, size }) };
}

function byPlace(answers: ReadonlyMap<string, AnswerValue>, options: TableOptions, isStaged: boolean): Numbering {
  const form = valueForm(options.type, present(answers.values()), options.yields && !isStaged, options.dialect);
  const places = new Map<string, number>();
  const list: string[] = [];
  let [next, width] = [1, 1];
  return {
    list,
    numberOf(answer) {
      let place = places.get(answer);
      if (place !== undefined) return place;
      const encoded = form.encode(answer);
      place = isStaged ? list.length : next;
      places.set(answer, place);
      list.push(encoded);
      next += encoded.length + 1;
      width = Math.max(width, encoded.length + 1);
      return place;
    },
    finish(staged, keySize) {
      if (staged) return { value: (number) => form.decode(staged.values(number)), size: 0 };
      const all = form.literal(list.join(VALUE_END) + VALUE_END);
      const value = (number: string): string =>
        form.decode(`SUBSTRING_INDEX(SUBSTRING(${all}, ${number}, ${width}), ${form.literal(VALUE_END)}, 1)`);
      return { value, size: keySize + all.length };
    },
  };
}

function* present(answers: Iterable<AnswerValue>): Generator<string> {
  for (const answer of answers) if (answer !== null) yield answer;
}

/** One answer as a constant. */
export function answerLiteral(answer: AnswerValue, { type, yields, dialect }: TableOptions): string {
  if (familyOf(type) === 'integer') return `CAST(${answer ?? 'NULL'} AS ${castType(type, dialect)})`;
  const form = valueForm(type, present([answer]), yields, dialect);
  const all = form.literal((answer === null ? '' : form.encode(answer)) + VALUE_END);
  return form.decode(`SUBSTRING_INDEX(${all}, ${form.literal(VALUE_END)}, ${answer === null ? 'NULL' : 1})`);
}
