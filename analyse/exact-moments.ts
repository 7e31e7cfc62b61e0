/** So many values can be added before a sum of products of limbs could pass 2^53. */
const VALUES_PER_CARRY = 512;

/**
 * The exact sum, and sum of squares, of whole numbers of any size. A number is given as limbs, its digits in a base of
 * at most 2^20, so that adding one needs no bigint.
 */
export class ExactMoments {
  /** The number for the next `add`, least significant limb first. */
  readonly limbs: number[];
  readonly #base: bigint;
  readonly #sumLimbs: number[];
  readonly #squareLimbs: number[];
  #pending = 0;
  #sum = 0n;
  #squares = 0n;

  /** At most 16 limbs. */
  constructor(base: number, maxLimbs: number) {
    this.#base = BigInt(base);
    this.limbs = zeros(maxLimbs);
    this.#sumLimbs = zeros(maxLimbs);
    this.#squareLimbs = zeros(2 * maxLimbs - 1);
  }

  add(limbCount: number, sign: 1 | -1): void {
    const limbs = this.limbs;
    const squares = this.#squareLimbs;
    for (let i = 0; i < limbCount; i++) {
      const limb = limbs[i]!;
      this.#sumLimbs[i]! += sign * limb;
      squares[2 * i]! += limb * limb;
      for (let j = 0; j < i; j++) squares[i + j]! += 2 * limb * limbs[j]!;
    }
    if (++this.#pending === VALUES_PER_CARRY) this.#carry();
  }

  /** Adds up to 2^20 numbers of 32 bits, in halves whose products add up exactly. */
  addAll(values: Int32Array): void {
    let sum = 0;
    let highs = 0;
    let mixed = 0;
    let lows = 0;
    for (let at = 0; at < values.length; at++) {
      const value = values[at]!;
      const high = value >> 16;
      const low = value & 0xffff;
      sum += value;
      highs += high * high;
      mixed += high * low;
      lows += low * low;
    }
    this.#sum += BigInt(sum);
    this.#squares += (BigInt(highs) << 32n) + (BigInt(mixed) << 17n) + BigInt(lows);
  }

  sum(): bigint {
    this.#carry();
    return this.#sum;
  }

  /** The standard deviation of the population of `count` numbers, each of which is divided by 10^scale. */
  deviation(count: number, scale = 0): number {
    const sum = this.sum();
    const spread = BigInt(count) * this.#squares - sum * sum;
    return Math.sqrt(Number(spread) / Number((BigInt(count) * 10n ** BigInt(scale)) ** 2n));
  }

  #carry(): void {
    if (this.#pending === 0) return;
    this.#pending = 0;
    this.#sum += this.#drain(this.#sumLimbs);
    this.#squares += this.#drain(this.#squareLimbs);
  }

  #drain(limbs: number[]): bigint {
    let total = 0n;
    for (let i = limbs.findLastIndex((limb) => limb !== 0); i >= 0; i--) total = total * this.#base + BigInt(limbs[i]!);
    limbs.fill(0);
    return total;
  }
}

/** An array that V8 keeps as doubles from the start. A typed one costs too much where there are many small groups. */
function zeros(length: number): number[] {
  return new Array<number>(length).fill(0.5).fill(0);
}
