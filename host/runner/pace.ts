/** Below this a row costs the host about as much as the runner, and a second runner would only wait. */
const CHEAP_ROW_MS = 0.001;
/** Work that ends sooner would not pay for a runner's start. */
const WORTH_SPREADING_MS = 50;

/** Learns what a routine's rows cost, and so how many make a piece of work. */
export class Pace {
  readonly #pieceMs: number;
  #rows: number;
  #recentMs = 0;
  #recentRows = 0;
  #totalMs = 0;

  constructor(firstRows: number, pieceMs: number) {
    this.#rows = firstRows;
    this.#pieceMs = pieceMs;
  }

  /** Of the next piece. */
  get rows(): number {
    return this.isCheap ? Number.POSITIVE_INFINITY : this.#rows;
  }

  get isKnown(): boolean {
    return this.#recentRows > 0;
  }

  get isCheap(): boolean {
    return this.#recentMs < CHEAP_ROW_MS * this.#recentRows;
  }

  get isWorthSpreading(): boolean {
    return !this.isCheap && this.#totalMs >= WORTH_SPREADING_MS;
  }

  note(rows: number, ms: number): void {
    if (rows === 0) return;
    this.#totalMs += ms;
    this.#recentMs = this.#recentMs / 2 + ms;
    this.#recentRows = this.#recentRows / 2 + rows;
    this.#rows = Math.ceil((this.#pieceMs * this.#recentRows) / this.#recentMs);
  }
}
