import { BATCH_BYTES, BATCH_ROWS, type Batch, batchBytes } from '../../../core/batch.js';
import { pickRows, VectorBuilder } from '../../../core/vector-builder.js';
import type { Spool, Spooled } from './spool.js';

/** How much is put in order in memory at one time, unless that is more than an eighth of the host's budget. */
const BUCKET_BYTES = 16 << 20;
/** A group's entries in the arrays of sizes, ranks and buckets. */
const BYTES_PER_GROUP = 24;

export interface GroupedBatch {
  readonly batch: Batch;
  /** The group of each row. */
  readonly groups: Int32Array;
}

/** Takes rows in any order and gives them back group by group, each group's rows in the order in which they came. */
export class Regrouper {
  readonly #spool: Spool;
  readonly #breathe: () => Promise<void>;
  readonly #parts: Spooled<GroupedBatch>[] = [];
  /** Roughly the memory of each group's rows. */
  #groupBytes = new Float64Array(64);

  constructor(spool: Spool, breathe: () => Promise<void>) {
    this.#spool = spool;
    this.#breathe = breathe;
  }

  add(part: GroupedBatch): void {
    const bytes = partBytes(part);
    for (const group of part.groups) {
      if (group >= this.#groupBytes.length) {
        this.#spool.account.charge(BYTES_PER_GROUP * (2 * group - this.#groupBytes.length));
        const larger = new Float64Array(2 * group);
        larger.set(this.#groupBytes);
        this.#groupBytes = larger;
      }
      this.#groupBytes[group]! += bytes / part.groups.length;
    }
    this.#parts.push(this.#spool.put(part, bytes));
  }

  /** `ranks` gives each group its place, from 0 to `rankCount`; groups may share one. Rows come with their rank. */
  async *inOrder(ranks: Int32Array, rankCount: number): AsyncGenerator<GroupedBatch> {
    const { bucketOf, firstRanks } = this.#chooseBuckets(ranks, rankCount);
    const buckets = firstRanks.map((): Spooled<GroupedBatch>[] => []);
    for (const load of this.#parts) {
      const { batch, groups } = load();
      const rowsOf = new Map<number, number[]>();
      for (let row = 0; row < batch.rows; row++) {
        const bucket = bucketOf[ranks[groups[row]!]!]!;
        const rows = rowsOf.get(bucket);
        if (rows) rows.push(row);
        else rowsOf.set(bucket, [row]);
      }
      for (const [bucket, rows] of rowsOf) {
        const part = {
          batch: rows.length === batch.rows ? batch : pickRows(batch, rows),
          groups: new Int32Array(rows).map((row) => ranks[groups[row]!]!),
        };
        buckets[bucket]!.push(this.#spool.put(part, partBytes(part)));
      }
      await this.#breathe();
    }
    for (const [index, bucket] of buckets.entries()) {
      const first = firstRanks[index]!;
      const count = (firstRanks[index + 1] ?? rankCount) - first;
      const loaded = count === 1 ? undefined : [...loadEach(bucket)];
      const bytes = loaded?.reduce((sum, part) => sum + partBytes(part) + 12 * part.batch.rows, 0) ?? 0;
      this.#spool.account.charge(bytes);
      for (const part of loaded ? sortBucket(loaded, first, count) : loadEach(bucket)) {
        yield part;
        await this.#breathe();
      }
      this.#spool.account.refund(bytes);
    }
  }

  /** A bucket is a run of ranks that fits in memory, or a single rank of any size. */
  #chooseBuckets(ranks: Int32Array, rankCount: number): { bucketOf: Int32Array; firstRanks: number[] } {
    const rankBytes = new Float64Array(rankCount);
    ranks.forEach((rank, group) => {
      if (rank >= 0) rankBytes[rank]! += this.#groupBytes[group] ?? 0;
    });
    const bucketOf = new Int32Array(rankCount);
    const firstRanks: number[] = [];
    const bucketBytes = Math.min(BUCKET_BYTES, this.#spool.account.limits.memory / 8);
    let filled = Number.POSITIVE_INFINITY;
    rankBytes.forEach((bytes, rank) => {
      if (filled + bytes > bucketBytes) {
        firstRanks.push(rank);
        filled = 0;
      }
      filled += bytes;
      bucketOf[rank] = firstRanks.length - 1;
    });
    return { bucketOf, firstRanks };
  }
}

function partBytes({ batch, groups }: GroupedBatch): number {
  return batchBytes(batch) + groups.byteLength;
}

function* loadEach(parts: readonly Spooled<GroupedBatch>[]): Generator<GroupedBatch> {
  for (const load of parts) yield load();
}

/** A counting sort, which keeps the order within a rank. */
function* sortBucket(parts: readonly GroupedBatch[], firstRank: number, rankCount: number): Generator<GroupedBatch> {
  const next = new Int32Array(rankCount + 1);
  for (const { groups } of parts) for (const rank of groups) next[rank - firstRank + 1]!++;
  for (let rank = 1; rank <= rankCount; rank++) next[rank]! += next[rank - 1]!;
  const total = next[rankCount]!;
  if (total === 0) return;
  const partAt = new Int32Array(total);
  const rowAt = new Int32Array(total);
  const rankAt = new Int32Array(total);
  parts.forEach(({ groups }, part) => {
    groups.forEach((rank, row) => {
      const place = next[rank - firstRank]!++;
      partAt[place] = part;
      rowAt[place] = row;
      rankAt[place] = rank;
    });
  });
  const bytes = parts.reduce((sum, part) => sum + partBytes(part), 0);
  const step = Math.min(BATCH_ROWS, Math.ceil((BATCH_BYTES * total) / bytes));
  for (let start = 0; start < total; start += step) {
    const end = Math.min(start + step, total);
    const vectors = parts[0]!.batch.vectors.map(({ kind }, column) => {
      const builder = new VectorBuilder(kind, end - start);
      for (let at = start; at < end; at++) builder.addCell(parts[partAt[at]!]!.batch.vectors[column]!, rowAt[at]!);
      return builder.finish();
    });
    yield { batch: { rows: end - start, vectors }, groups: rankAt.subarray(start, end) };
  }
}
