import { type Batch, batchBytes, type Vector } from '../../../core/batch.js';
import type { Account } from '../../../core/budget.js';
import type { SqlError } from '../../../core/errors.js';
import { pickCells, pickRows, sliceBatch, VectorBuilder } from '../../../core/vector-builder.js';
import type { Execution } from './execution.js';
import { KeyTable } from './key-table.js';
import { type GroupedBatch, Regrouper } from './regroup.js';
import { mapAhead } from './rows.js';
import { errorOf, type Failures, type StartedFunction } from './scalar-flow.js';

/** The states that a routine holds at one time. Rows of later groups wait in the spool for a later round. */
const GROUPS_PER_ROUND = 1 << 16;

export interface FeedOptions {
  /** The group numbers never fall. */
  readonly isInOrder: boolean;
  /** For DISTINCT: the input columns whose cells tell equal arguments from different ones. */
  readonly distinctOn?: readonly number[] | undefined;
  /** If it is given, a group that fails is noted there and is NULL. */
  readonly failures?: Failures | undefined;
}

/** Brings one aggregate the rows of any number of groups. */
export class AggregateFeeder {
  readonly failures: Failures | undefined;
  readonly #function: StartedFunction;
  readonly #distinctOn: readonly number[] | undefined;
  readonly #account: Account;
  readonly #seen: KeyTable;
  readonly #later: Regrouper;
  /** Groups with a number below this are fed as their rows come. */
  readonly #liveGroups: number;
  /** Which arguments are constants, and so are not among the vectors that wait here. */
  #isConstant: readonly boolean[] = [];

  constructor(execution: Execution, started: StartedFunction, { isInOrder, distinctOn, failures }: FeedOptions) {
    this.failures = failures;
    this.#function = started;
    this.#distinctOn = distinctOn;
    this.#account = execution.account;
    this.#seen = new KeyTable(execution.account);
    this.#later = new Regrouper(execution.spool, () => execution.breathe());
    this.#liveGroups = started.traits.needsGroupOrder && !isInOrder ? 0 : GROUPS_PER_ROUND;
  }

  /** `groupCount` is the number of groups so far. */
  async add(input: Batch, groups: Int32Array, groupCount: number): Promise<void> {
    const failedRows: Failures | undefined = this.failures && new Map();
    const args = await this.#function.argumentsOf(input, failedRows);
    for (const [row, error] of failedRows ?? []) this.#fail(groups[row]!, error);
    this.#isConstant = args.vectors.map((vector) => vector === null);
    let part: GroupedBatch = {
      batch: { rows: args.rows, vectors: args.vectors.filter((vector) => vector !== null) },
      groups,
    };
    if (this.#distinctOn)
      part = this.#unseen(
        part,
        this.#distinctOn.map((index) => input.vectors[index]!),
      );
    if (groupCount > this.#liveGroups) {
      const all = part;
      const later = filterRows(all, (row) => all.groups[row]! >= this.#liveGroups);
      if (later.batch.rows > 0) this.#later.add(later);
      part = filterRows(all, (row) => all.groups[row]! < this.#liveGroups);
    }
    if (part.batch.rows > 0) await this.#send(part);
  }

  /** The result of each group, by its number. `order` lists the groups in the order in which the client gets them. */
  async results(order: Int32Array): Promise<Vector> {
    const { use, traits } = this.#function;
    const all = new VectorBuilder(traits.resultType, order.length);
    const live = Math.min(this.#liveGroups, order.length);
    const waiting = order.filter((group) => group >= live);
    const take = async (count: number): Promise<void> => {
      const { vector, failures } = this.failures
        ? await use.request({ op: 'takeEach', run: use.run, count })
        : { vector: await use.request({ op: 'take', run: use.run, count }), failures: [] };
      for (const failure of failures) {
        const place = all.rows + failure.row;
        this.#fail(place < live ? place : waiting[place - live]!, errorOf(failure));
      }
      // Once in the builder, which doubles as it grows, and once more in the groups' order.
      this.#account.charge(3 * batchBytes({ rows: count, vectors: [vector] }));
      for (let row = 0; row < count; row++) all.addCell(vector, row);
    };
    if (live > 0) await take(live);
    if (live === order.length) return all.finish();

    const ranks = new Int32Array(order.length).fill(-1);
    for (const [rank, group] of waiting.entries()) ranks[group] = rank;
    const steps = inRounds(this.#later.inOrder(ranks, waiting.length), waiting.length);
    for await (const _ of mapAhead(steps, (step) => (typeof step === 'number' ? take(step) : this.#send(step))));
    return pickCells(
      all.finish(),
      ranks.map((rank, group) => (rank < 0 ? group : live + rank)),
    );
  }

  #fail(group: number, error: SqlError): void {
    if (!this.failures!.has(group)) this.failures!.set(group, error);
  }

  #send({ batch, groups }: GroupedBatch): Promise<void> {
    const { use } = this.#function;
    use.rows += batch.rows;
    let next = 0;
    const vectors = this.#isConstant.map((isConstant) => (isConstant ? null : batch.vectors[next++]!));
    return use.request({
      op: this.failures ? 'addEach' : 'add',
      run: use.run,
      groups,
      args: { rows: batch.rows, vectors },
    });
  }

  #unseen(part: GroupedBatch, keys: readonly Vector[]): GroupedBatch {
    const groups = new VectorBuilder('int', part.batch.rows);
    for (const group of part.groups) groups.addWords(group, 0);
    let next = this.#seen.size;
    const numbers = this.#seen.number({ rows: part.batch.rows, vectors: [groups.finish(), ...keys] });
    return filterRows(part, (row) => numbers[row] === next && ++next > 0);
  }
}

function filterRows(part: GroupedBatch, keeps: (row: number) => boolean): GroupedBatch {
  const rows: number[] = [];
  for (let row = 0; row < part.batch.rows; row++) if (keeps(row)) rows.push(row);
  if (rows.length === part.batch.rows) return part;
  return { batch: pickRows(part.batch, rows), groups: new Int32Array(rows).map((row) => part.groups[row]!) };
}

/** Cuts rows in rank order into rounds: each round's rows, numbered from 0, and then its count of groups. */
async function* inRounds(parts: AsyncIterable<GroupedBatch>, rankCount: number): AsyncGenerator<GroupedBatch | number> {
  let first = 0;
  for await (const { batch, groups } of parts) {
    for (let start = 0; start < batch.rows; ) {
      for (; groups[start]! >= first + GROUPS_PER_ROUND; first += GROUPS_PER_ROUND) yield GROUPS_PER_ROUND;
      let end = start;
      while (end < batch.rows && groups[end]! < first + GROUPS_PER_ROUND) end++;
      yield { batch: sliceBatch(batch, start, end), groups: groups.subarray(start, end).map((rank) => rank - first) };
      start = end;
    }
  }
  for (; first < rankCount; first += GROUPS_PER_ROUND) yield Math.min(GROUPS_PER_ROUND, rankCount - first);
}
