// A guess is a query for the arguments that a statement will probably need. Its errors and warnings decide nothing.
import type { Batch, Vector } from '../../../core/batch.js';
import { textAt } from '../../../core/cells.js';
import type { Column } from '../../../core/column.js';
import { SqlError } from '../../../core/errors.js';
import { BIGINT, familyOf } from '../../../core/sql-type.js';
import { pieceSql, tooLong } from '../../../planner/lookup/keys.js';
import type { Frame, Guess, Probe } from '../../../planner/plan/plan.js';
import { NO_LIMIT } from '../../../planner/plan/statement-forms.js';
import type { Execution } from '../executor/execution.js';
import { KeyTable } from '../executor/key-table.js';
import { mapAhead } from '../executor/rows.js';
import { AggregateAnswers, type WindowRow } from './aggregate-answers.js';
import { ENTRY_BYTES } from './answer.js';
import { isFatal, selectIn, type TypeAsker } from './ask-types.js';
import type { Lookup } from './lookup.js';
import { ScalarAnswers } from './scalar-answers.js';
import type { Writer } from './site-keys.js';
import type { Substitution } from './substitution.js';

/** The rows that are tried, guess after guess, for a statement that may stop early. After these come all. */
export const FIRST_ROWS = [512, 32_768];
/** A join with more rows than this may be a cross product. */
const MAX_JOINED_ROWS = 10_000;
const KEY_CHARACTERS = 1024;

export interface Cell {
  readonly constant: Vector;
  readonly column: Column;
}

/** The guess has failed. It is not the statement's error. */
class Failed extends Error {}

export class Guesser {
  /** Whether the last guesses have left rows out. */
  hasStoppedEarly = false;
  readonly #execution: Execution;
  readonly #substitution: Substitution;
  readonly #types: TypeAsker;

  constructor(execution: Execution, substitution: Substitution, types: TypeAsker) {
    this.#execution = execution;
    this.#substitution = substitution;
    this.#types = types;
  }

  /** Learns the answers for the guessed arguments. False if the guess cannot be made. `round` counts earlier guesses. */
  async guess(guess: Guess, lookups: readonly Lookup[], probes: readonly Probe[], round: number): Promise<boolean> {
    try {
      if (guess.kind === 'rows') await this.#guessRows(guess, lookups, round);
      else if (guess.kind === 'groups') await this.#guessGroups(guess, lookups, probes);
      else for (const lookup of lookups) await this.#guessFrames(guess.frame, lookup);
      return true;
    } catch (error) {
      if (error instanceof Failed) return false;
      throw error;
    } finally {
      for (const lookup of lookups) lookup.forget();
    }
  }

  /** The one row of a frame without tables. Undefined if the database has an error or a warning for it. */
  async constantRow(frame: Frame, columns: (writer: Writer) => string[]): Promise<Cell[] | undefined> {
    const sql = await this.#substitution.prepare('guess', (writer) =>
      selectIn(frame, writer, columns(writer), ' LIMIT 1'),
    );
    try {
      const rows = await this.#execution.scan(sql);
      const [row] = await this.#execution.keep(rows);
      if (rows.warningCount > 0) return undefined;
      return row?.vectors.map((constant, index) => ({ constant, column: rows.columns[index]! }));
    } catch (error) {
      if (isFatal(error)) throw error;
      return undefined;
    }
  }

  async #guessRows(guess: Extract<Guess, { kind: 'rows' }>, lookups: readonly Lookup[], round: number): Promise<void> {
    const { frame, tables, mayStopEarly } = guess;
    if (tables.length === 0 || (frame.tail.length > 0 && !(await this.#hasMoreRows(frame, MAX_JOINED_ROWS)))) {
      const count = mayStopEarly ? FIRST_ROWS[round] : undefined;
      const rows = await this.#readRows(
        frame,
        lookups,
        count === undefined ? frame.limit || NO_LIMIT : `LIMIT ${count}`,
      );
      this.hasStoppedEarly ||= rows === count;
      return;
    }
    for (const lookup of lookups) {
      const spellings = lookup.site.operands.map(({ sql }) => sql);
      let own = frame;
      for (const table of tables) {
        if (own === frame && Array.isArray(await this.#types.describe(table, [['0'], ...spellings]))) own = table;
      }
      await this.#readRows(own, [lookup], NO_LIMIT);
    }
  }

  async #hasMoreRows(frame: Frame, count: number): Promise<boolean> {
    for await (const _ of this.#read(frame, () => ['0'], ` LIMIT ${count}, 1`)) return true;
    return false;
  }

  async #readRows(frame: Frame, lookups: readonly Lookup[], limit: string): Promise<number> {
    const sequences = lookups.map((): string[][] => []);
    let count = 0;
    const take = async (batch: Batch): Promise<void> => {
      count += batch.rows;
      const learning = lookups.map(async ({ site, known }, index) => {
        const rows = textsOf(batch.vectors.at(index - lookups.length)!);
        if (site.isDeterministic) return known.learn(rows);
        this.#execution.account.charge(rows.reduce((bytes, row) => bytes + row.length + ENTRY_BYTES, 0));
        sequences[index]!.push(rows);
      });
      await Promise.all(learning);
    };
    const batches = this.#read(frame, (writer) => lookups.map(({ keys }) => keys.row(writer)), ` ${limit}`);
    for await (const _ of mapAhead(batches, take)) await this.#execution.breathe();
    for (const [index, { site, known }] of lookups.entries()) {
      if (!site.isDeterministic && known instanceof ScalarAnswers) await known.learnSequence(sequences[index]!.flat());
    }
    return count;
  }

  async #guessGroups(
    guess: Extract<Guess, { kind: 'groups' }>,
    lookups: readonly Lookup[],
    probes: readonly Probe[],
  ): Promise<void> {
    const { account } = this.#execution;
    const typed = (await this.#types.ask(guess.keys, probes)).map((key) => {
      if (key instanceof SqlError || !key.isOwnScope) throw new Failed();
      return key;
    });
    for (let level = typed.length; level >= (guess.hasRollup ? 0 : typed.length); level--) {
      const keys = typed.slice(0, level);
      const columns = (writer: Writer): string[] => [
        ...keys.map(({ spelling, column }) =>
          familyOf(column.type) === 'text'
            ? this.#textKey(writer.fill(spelling), column)
            : pieceSql(writer.fill(spelling), column.type),
        ),
        ...lookups.flatMap((lookup) => [lookup.keys.row(writer), lookup.hash(writer)]),
      ];
      const table = new KeyTable(account);
      const passes = lookups.map(({ known }) => (known as AggregateAnswers).groups());
      const take = async ({ rows, vectors }: Batch): Promise<void> => {
        const groups = table.number({ rows, vectors: vectors.slice(0, level) });
        const [texts, hashes] = [0, 1].map((offset) => passes.map((_, index) => vectors[level + 2 * index + offset]!));
        await Promise.all(
          passes.map((pass, index) =>
            pass.add(textsOf(texts![index]!), integersOf(hashes![index]!), groups, table.size),
          ),
        );
      };
      const batches = this.#read(guess.frame, columns, (writer) => `${lookups[0]!.innerOrder(writer)} ${NO_LIMIT}`);
      for await (const _ of mapAhead(batches, take)) await this.#execution.breathe();
      for (const pass of passes) await pass.end(level === 0 ? 1 : table.size);
    }
  }

  /** The database has no key for a text whose weights exceed `max_allowed_packet`, so its beginning stands in. */
  #textKey(sql: string, column: Column): string {
    const { session } = this.#execution;
    const key = session.groupKey(sql, column);
    if (column.type.length <= KEY_CHARACTERS || session.flavor === 'embedded') return key;
    return `IFNULL(${key}, ${session.groupKey(`LEFT(${sql}, ${KEY_CHARACTERS})`, column)})`;
  }

  async #guessFrames(frame: Frame, lookup: Lookup): Promise<void> {
    const columns = (writer: Writer): string[] => {
      const [hash, over] = [lookup.hash(writer), lookup.over(writer)];
      const order = [writer.fill(lookup.site.aggregate!.window!.partition), ...lookup.windowOrder(writer)].filter(
        Boolean,
      );
      const place = `ROW_NUMBER() OVER (${order.length > 0 ? `ORDER BY ${order.join(', ')}` : ''})`;
      return [lookup.keys.row(writer), hash, `SUM(${hash})${over}`, `COUNT(${hash})${over}`, place];
    };
    const rows: WindowRow[] = [];
    for await (const { vectors } of this.#read(frame, columns, ` ${NO_LIMIT}`)) {
      const texts = textsOf(vectors.at(-5)!);
      const [hashes, sums, counts, places] = vectors.slice(-4).map(integersOf);
      this.#execution.account.charge(texts.reduce((bytes, row) => bytes + row.length + 2 * ENTRY_BYTES, 0));
      texts.forEach((row, at) => {
        rows[Number(places![at]) - 1] = { row, hash: hashes![at]!, sum: sums![at]!, count: Number(counts![at]) };
      });
    }
    if (lookup.known instanceof AggregateAnswers) await lookup.known.learnFrames(rows);
  }

  async *#read(
    frame: Frame,
    columns: (writer: Writer) => string[],
    ending: string | ((writer: Writer) => string),
  ): AsyncGenerator<Batch> {
    const outerLimit = frame.end === '' ? '' : ` ${NO_LIMIT}`;
    const sql = await this.#substitution.prepare('guess', (writer) => {
      return (
        selectIn(frame, writer, columns(writer), typeof ending === 'string' ? ending : ending(writer)) + outerLimit
      );
    });
    try {
      yield* (await this.#execution.scan(sql, { isUnprepared: true })).batches;
    } catch (error) {
      throw isFatal(error) ? error : new Failed();
    }
  }
}

export function textsOf(vector: Vector): string[] {
  if (vector.kind !== 'bytes' || vector.nulls.includes(1)) throw tooLong();
  const { data, offsets } = vector;
  const all = data.toString('latin1');
  const texts = new Array<string>(vector.nulls.length);
  for (let row = 0; row < texts.length; row++) texts[row] = all.slice(offsets[row], offsets[row + 1]);
  return texts;
}

function integersOf(vector: Vector): bigint[] {
  return Array.from(vector.nulls, (_, row) => BigInt(textAt(vector, row, BIGINT) ?? 0));
}
