const INDEX_BITS = 14;
const REGISTERS = 1 << INDEX_BITS;
const TOP_RANK = 33;

/** Estimates the number of different 64-bit hashes in 16 KiB, with a standard error of 0.8 %. */
export class HyperLogLog {
  readonly #ranks = new Uint8Array(REGISTERS);

  add(low: number, high: number): void {
    const register = low >>> (32 - INDEX_BITS);
    const rank = Math.clz32(high) + 1;
    if (rank > this.#ranks[register]!) this.#ranks[register] = rank;
  }

  /** Ertl's estimator, which needs no table of corrections. Its term for full registers matters only past 10^13. */
  estimate(): number {
    const counts = new Uint32Array(TOP_RANK + 1);
    for (const rank of this.#ranks) counts[rank]!++;
    let sum = 0;
    for (let rank = TOP_RANK; rank > 0; rank--) sum = (sum + counts[rank]!) / 2;
    sum += REGISTERS * emptyTerm(counts[0]! / REGISTERS);
    return (REGISTERS * REGISTERS) / (2 * Math.LN2 * sum);
  }
}

/** x + the sum of x^(2^k) × 2^(k − 1) over all k from 1, where x is the share of empty registers. */
function emptyTerm(share: number): number {
  let sum = share;
  for (let power = share * share, weight = 1; sum + power * weight !== sum; power *= power, weight *= 2) {
    sum += power * weight;
  }
  return sum;
}
