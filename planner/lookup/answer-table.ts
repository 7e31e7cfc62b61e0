// A site's answers as SQL. A key finds a tag: `1` and a number in base 36, or `1` alone for NULL. The number is the
// answer itself, less the smallest one, or else its place in a literal of all answers.
import { createHash } from 'node:crypto';
import { familyOf, type SqlType } from '../../core/sql-type.js';
import { ENTRIES_PER_PAUSE, fillBuckets, LEFT_OUT, NULL_ANSWER, tagOf } from './buckets.js';
import type { Dialect } from './dialect.js';
import { KeyMap } from './key-map.js';
import { castType, VALUE_END, valueForm } from './typed-value.js';

/** Up to so many keys are compared in turn. */
const MAX_CASES = 8;
/** Keys that are longer on average stand in the table as a digest. */
const MAX_PLAIN_KEY = 72;
const DIGEST_LENGTH = 40;
const DIGESTS_PER_PAUSE = 1 << 10;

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

/** An object among them is a failure, whose key the table leaves out. */
type Answers = KeyMap<AnswerValue | object>;

/**
 * Builds a table. It pauses often by yielding nothing, so that the host can serve others. With `isStaged` it yields its
 * lists once, and must be given the SQL that reads them.
 */
export function* buildTable(
  answers: Answers,
  options: TableOptions,
  isStaged: boolean,
): Generator<TableParts | undefined, AnswerTable, StagedParts | undefined> {
  const isDigested = answers.offsets.at(-1)! > MAX_PLAIN_KEY * Math.max(answers.values.length, MAX_CASES);
  const keys = isDigested ? yield* digested(answers) : answers;
  const written = (key: string): string =>
    isDigested ? `CONCAT(_binary'<', LEFT(SHA2(${key}, 256), ${DIGEST_LENGTH}), _binary'>')` : key;
  const numbering = familyOf(options.type) === 'integer' ? byValue(keys, options) : undefined;
  const values = numbering ?? byPlace(keys, options, isStaged);
  const numbers = new Float64Array(keys.values.length);
  for (let place = 0; place < numbers.length; place++) {
    const answer = keys.values[place];
    numbers[place] = typeof answer === 'string' ? values.numberOf(answer) : answer === null ? NULL_ANSWER : LEFT_OUT;
    if ((place + 1) % ENTRIES_PER_PAUSE === 0) yield;
  }

  if (numbers.length <= MAX_CASES && !isStaged) {
    const cases = [...numbers].flatMap((number, place) =>
      number === LEFT_OUT ? [] : [`WHEN _binary'${keys.keyAt(place)}' THEN _binary'${tagOf(number)}'`],
    );
    const list = cases.join(' ') || "WHEN _binary'<' THEN _binary'1'";
    return { find: (key) => `CASE ${written(key)} ${list} END`, ...values.finish(undefined, list.length) };
  }

  const { records, starts } = yield* fillBuckets(keys, numbers);
  const count = starts.length - 1;
  const bucketOf = (key: string): string => `CRC32(${written(key)}) MOD ${count}`;
  // Where the key is not found, this gives what stands before the bucket's first `<`, which is nothing.
  const tagIn = (bucket: string, key: string): string =>
    `SUBSTRING_INDEX(SUBSTRING_INDEX(${bucket}, ${written(key)}, -1), _binary'<', 1)`;
  if (isStaged) {
    const buckets: string[] = [];
    for (let index = 0; index < count; index++)
      if (buckets.push(records.slice(starts[index], starts[index + 1])) % ENTRIES_PER_PAUSE === 0) yield;
    const staged = (yield { buckets, values: values.list })!;
    return { find: (key) => tagIn(staged.buckets(bucketOf(key)), key), ...values.finish(staged, 0) };
  }

  const digits = String(records.length + 1).length;
  const offsets = Buffer.alloc(digits * count, '0');
  let width = 1;
  for (let index = 0; index < count; index++) {
    let at = digits * (index + 1);
    for (let rest = starts[index]! + 1; rest > 0; rest = Math.floor(rest / 10)) offsets[--at] = 48 + (rest % 10);
    width = Math.max(width, starts[index + 1]! - starts[index]!);
    if ((index + 1) % ENTRIES_PER_PAUSE === 0) yield;
  }
  const offsetList = offsets.toString('latin1');
  const startOf = (key: string): string =>
    `CAST(SUBSTRING(_binary'${offsetList}', ${bucketOf(key)} * ${digits} + 1, ${digits}) AS SIGNED)`;
  return {
    find: (key) => tagIn(`SUBSTRING(_binary'${records}<', ${startOf(key)}, ${width})`, key),
    ...values.finish(undefined, offsetList.length + records.length),
  };
}

function* digested(answers: Answers): Generator<undefined, Answers> {
  const digests: Answers = new KeyMap();
  for (const [place, answer] of answers.values.entries()) {
    const key = answers.bytes.subarray(answers.offsets[place], answers.offsets[place + 1]);
    if (answer !== undefined)
      digests.set(`<${createHash('sha256').update(key).digest('hex').slice(0, DIGEST_LENGTH)}>`, answer);
    if ((place + 1) % DIGESTS_PER_PAUSE === 0) yield;
  }
  return digests;
}

interface Numbering {
  readonly list: readonly string[];
  numberOf(answer: string): number;
  finish(staged: StagedParts | undefined, keySize: number): Pick<AnswerTable, 'value' | 'size'>;
}

/** Integers need no list of values, unless they are very large. */
function byValue(answers: Answers, { type, dialect }: TableOptions): Numbering | undefined {
  let least = 0;
  for (const answer of answers.values) {
    if (typeof answer !== 'string') continue;
    if (answer.length > 15) return undefined;
    if (answer[0] === '-') least = Math.min(least, Number(answer));
  }
  const value = (number: string): string =>
    `CAST(${number}${least < 0 ? ` - ${-least}` : ''} AS ${castType(type, dialect)})`;
  return { list: [], numberOf: (answer) => Number(answer) - least, finish: (_, size) => ({ value, size }) };
}

function byPlace(answers: Answers, options: TableOptions, isStaged: boolean): Numbering {
  const form = valueForm(options.type, present(answers.values), options.yields && !isStaged, options.dialect);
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

function* present(answers: Answers['values']): Generator<string> {
  for (const answer of answers) if (typeof answer === 'string') yield answer;
}

/** One answer as a constant. */
export function answerLiteral(answer: AnswerValue, { type, yields, dialect }: TableOptions): string {
  if (familyOf(type) === 'integer') return `CAST(${answer ?? 'NULL'} AS ${castType(type, dialect)})`;
  const form = valueForm(type, present([answer]), yields, dialect);
  const all = form.literal((answer === null ? '' : form.encode(answer)) + VALUE_END);
  return form.decode(`SUBSTRING_INDEX(${all}, ${form.literal(VALUE_END)}, ${answer === null ? 'NULL' : 1})`);
}
