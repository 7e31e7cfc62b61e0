import { createHash } from 'node:crypto';
import { BATCH_ROWS, type Batch } from '../../../core/batch.js';
import { sqlError } from '../../../core/errors.js';
import { pickRows } from '../../../core/vector-builder.js';
import { KeyMap } from '../../../planner/lookup/key-map.js';
import { NULL_PIECE, readKeys } from '../../../planner/lookup/keys.js';
import { AggregateFeeder } from '../executor/aggregate-feeder.js';
import type { Execution } from '../executor/execution.js';
import type { Failures, StartedFunction } from '../executor/scalar-flow.js';
import { type Answer, answerAt, ENTRY_BYTES, isFailure, sizeOf } from './answer.js';
import { batchesOfRows, keyOfRow, type SiteKeys } from './site-keys.js';

/** A frame is aggregated from its first row, so a running total costs the square of its rows. */
const MAX_FRAME_ROWS = 200_000_000;

/** One row of a windowed query, in the window's order. */
export interface WindowRow {
  readonly row: string;
  readonly hash: bigint;
  /** The sum of the hashes in its frame, and their count. */
  readonly sum: bigint;
  readonly count: number;
}

/** What an aggregate has answered at one site. A set of rows is known by the sum of their hashes. */
export class AggregateAnswers {
  readonly answers = new KeyMap<Answer>();
  readonly isCounted = false;
  readonly #execution: Execution;
  readonly #started: StartedFunction;
  readonly #keys: SiteKeys;

  constructor(execution: Execution, started: StartedFunction, keys: SiteKeys) {
    this.#execution = execution;
    this.#started = started;
    this.#keys = keys;
  }

  /** Begins a pass over rows in any order of their groups. */
  groups(): {
    add(rows: readonly string[], hashes: readonly bigint[], groups: Int32Array, count: number): Promise<void>;
    end(count: number): Promise<void>;
  } {
    const feeder = this.#feeder();
    const sums: (bigint | undefined)[] = [];
    return {
      add: (rows, hashes, groups, count) => {
        this.#execution.account.charge(ENTRY_BYTES * Math.max(count - sums.length, 0));
        hashes.forEach((hash, row) => {
          sums[groups[row]!] = (sums[groups[row]!] ?? 0n) + hash;
        });
        return feeder.add({ rows: rows.length, vectors: readKeys(rows, this.#keys.types) }, groups, count);
      },
      end: (count) =>
        this.#take(
          feeder,
          Array.from({ length: count }, (_, group) => keyOfSum(sums[group])),
        ),
    };
  }

  /** Takes what a trace has missed: each entry is a key, and then the rows of its group. */
  async learn(entries: readonly string[]): Promise<void> {
    const groups = new Map<string, readonly string[]>();
    for (const entry of entries) {
      const key = keyOfRow(entry);
      if (this.answers.has(key) || groups.has(key)) continue;
      const rows = entry.slice(key.length).match(this.#keys.hasPayload ? /<[^>]*><[^>]*>/g : /<[^>]*>/g) ?? [];
      // A list that the database has cut, and an entry with no list, teach nothing.
      if (keyOfSum(rows.length > 0 ? rows.reduce((sum, row) => sum + hashOf(row), 0n) : undefined) === key)
        groups.set(key, rows);
    }
    const feeder = this.#feeder();
    const numbers = Int32Array.from([...groups.values()].flatMap((rows, group) => rows.map(() => group)));
    let start = 0;
    for (const batch of batchesOfRows([...groups.values()].flat(), this.#keys.types)) {
      await feeder.add(batch, numbers.subarray(start, start + batch.rows), groups.size);
      start += batch.rows;
    }
    await this.#take(feeder, [...groups.keys()]);
  }

  /** The database has said how many rows each frame has, and what they add up to. That tells where it starts. */
  async learnFrames(rows: readonly WindowRow[]): Promise<void> {
    const before = [0n];
    for (const { hash } of rows) before.push(before.at(-1)! + hash);
    const frames = new Map<string, readonly [start: number, count: number]>();
    let [start, total] = [0, 0];
    for (const { sum, count } of rows) {
      const key = keyOfSum(count > 0 ? sum : undefined);
      while (count > 0 && start + count <= rows.length && before[start + count]! - before[start]! !== sum) start++;
      if (start + count > rows.length)
        throw sqlError('notSupported', "rowhook cannot tell the rows of this window's frames");
      if (frames.has(key) || this.answers.has(key)) continue;
      frames.set(key, [start, count]);
      total += count;
    }
    // With windows in several orders, MariaDB evaluates the select list after each, while the later sums are still NULL.
    if (!this.answers.has(keyOfSum(undefined))) frames.set(keyOfSum(undefined), [0, 0]);
    if (total > MAX_FRAME_ROWS)
      throw sqlError(
        'outOfResources',
        `The frames of an aggregate with OVER may have at most ${MAX_FRAME_ROWS} rows in all`,
      );
    const all: Batch = {
      rows: rows.length,
      vectors: readKeys(
        rows.map(({ row }) => row),
        this.#keys.types,
      ),
    };
    const waiting = [...frames];
    // A few frames at a time, so that none waits in the spool.
    for (let first = 0; first < waiting.length; first += BATCH_ROWS) {
      const part = waiting.slice(first, first + BATCH_ROWS);
      await this.#feedFrames(all, part);
    }
  }

  async #feedFrames(all: Batch, frames: readonly (readonly [string, readonly [number, number]])[]): Promise<void> {
    const feeder = this.#feeder(true);
    const [picked, groups]: [number[], number[]] = [[], []];
    const send = async (): Promise<void> => {
      await feeder.add(pickRows(all, picked.splice(0)), Int32Array.from(groups.splice(0)), frames.length);
      await this.#execution.breathe();
    };
    for (const [group, [, [start, count]]] of frames.entries()) {
      for (let row = start; row < start + count; row++) {
        picked.push(row);
        if (groups.push(group) === BATCH_ROWS) await send();
      }
    }
    await send();
    await this.#take(
      feeder,
      frames.map(([key]) => key),
    );
  }

  #feeder(isInOrder = false): AggregateFeeder {
    const distinctOn = this.#keys.equalities.length > 0 ? this.#keys.equalities : undefined;
    return new AggregateFeeder(this.#execution, this.#started, { isInOrder, distinctOn, failures: new Map() });
  }

  async #take(feeder: AggregateFeeder, keys: readonly string[]): Promise<void> {
    const results = await feeder.results(Int32Array.from(keys.keys()));
    const failures: Failures = feeder.failures!;
    const learnt = new Map<string, Answer>();
    keys.forEach((key, group) => {
      const answer = failures.get(group) ?? answerAt(results, group, this.#started.column.type);
      const twin = learnt.get(key);
      if (twin !== undefined && twin !== answer && !isFailure(twin))
        throw sqlError(
          'notSupported',
          `rowhook cannot tell two groups of '${this.#started.column.name}' apart: group by columns`,
        );
      learnt.set(key, answer);
      this.#execution.account.charge(ENTRY_BYTES + sizeOf(answer));
      if (!this.answers.has(key)) this.answers.set(key, answer);
    });
  }
}

function keyOfSum(sum: bigint | undefined): string {
  return `<${sum ?? NULL_PIECE}>`;
}

/** As `rowHashSql` computes it. */
function hashOf(row: string): bigint {
  return createHash('sha256').update(keyOfRow(row), 'latin1').digest().readBigUInt64BE() >> 4n;
}
