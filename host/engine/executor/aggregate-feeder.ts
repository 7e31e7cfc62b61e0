import { type Batch, batchBytes, type Vector } from '../../../core/batch.js';
import type { Account } from '../../../core/budget.js';
import { pickCells, pickRows, sliceBatch, VectorBuilder } from '../../../core/vector-builder.js';
import type { Execution } from './execution.js';
import { KeyTable } from './key-table.js';
import { type GroupedBatch, Regrouper } from './regroup.js';
import { mapAhead } from './rows.js';
import type { Computed, StartedFunction } from './scalar-flow.js';

/** The states that a routine holds at one time. Rows of later groups wait in the spool for a later round. */
const GROUPS_PER_ROUND = 1 << 16;

/** Brings one aggregate the rows of any number of groups. */
export class AggregateFeeder {
  readonly #function: StartedFunction;
  readonly #distinctOn: readonly Computed[] | undefined;
  readonly #account: Account;
  readonly #seen: KeyTable;
  readonly #later: Regrouper;
  /** Groups with a number below this are fed as their rows come. */
  readonly #liveGroups: number;

  constructor(execution: Execution, started: StartedFunction, isGrouped: boolean, distinctOn?: readonly Computed[]) {
    this.#function = started;
    this.#distinctOn = distinctOn;
    this.#account = execution.account;
    this.#seen = new KeyTable(execution.account);
    this.#later = new Regrouper(execution.spool, () => execution.breathe());
    this.#liveGroups = started.traits.needsGroupOrder && isGrouped ? 0 : GROUPS_PER_ROUND;
  }

  /** `groupCount` is the number of groups so far. */
  async add(input: Batch, groups: Int32Array, groupCount: number): Promise<void> {
    const [args, ...keys] = await Promise.all([
      this.#function.argumentsOf(input),
      ...(this.#distinctOn ?? []).map((key) => key.of(input)),
    ]);
    let part: GroupedBatch = { batch: args, groups };
    if (this.#distinctOn) part = this.#unseen(part, keys);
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
    const take = async (count: number): Promise<void> => {
      const results = await use.request({ op: 'take', run: use.run, count });
      // Once in the builder, which doubles as it grows, and once more in the groups' order.
      this.#account.charge(3 * batchBytes({ rows: count, vectors: [results] }));
      for (let row = 0; row < count; row++) all.addCell(results, row);
    };
    const live = Math.min(this.#liveGroups, order.length);
    if (live > 0) await take(live);
    if (live === order.length) return all.finish();

    const ranks = new Int32Array(order.length).fill(-1);
    let rankCount = 0;
    for (const group of order) if (group >= live) ranks[group] = rankCount++;
    const steps = inRounds(this.#later.inOrder(ranks, rankCount), rankCount);
    for await (const _ of mapAhead(steps, (step) => (typeof step === 'number' ? take(step) : this.#send(step))));
    return pickCells(
      all.finish(),
      ranks.map((rank, group) => (rank < 0 ? group : live + rank)),
    );
  }

  #send({ batch, groups }: GroupedBatch): Promise<void> {
    const { use } = this.#function;
    use.rows += batch.rows;
    return use.request({ op: 'add', run: use.run, groups, args: batch });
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
