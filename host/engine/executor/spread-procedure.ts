import { sliceBatch } from '../../../core/vector-builder.js';
import type { Witness } from '../../runner/channel.js';
import type { Request, RunEvent } from '../../runner/messages.js';
import { Pace } from '../../runner/pace.js';
import type { Use } from '../../runner/routine-uses.js';
import type { BorrowedLane, Lane, Spreading } from '../../runner/spreading.js';
import type { ProcedureInput } from './partition.js';
import { BATCHES_AHEAD } from './rows.js';

type Start = Extract<Request, { op: 'startProcedure' }>;

const FIRST_ROWS = 256;
const SHARE_MS = 50;
/** Each share starts the script anew, so it takes at least so many times as long as that. */
const STARTS_PER_SHARE = 10;
const SHARES_PER_LANE = 2;

/** Whole groups that one run of the procedure gets. */
interface Share {
  readonly lane: Lane;
  /** Kept until the shares before it are done. */
  readonly events: RunEvent[];
  isDone: boolean;
  /** It has failed or called `stop`, so the groups after it count for nothing. */
  isLast: boolean;
  failure?: { readonly error: unknown };
}

/** Runs a procedure with independent groups in several runners, and passes its output on in the order of the groups. */
export class SpreadProcedure {
  readonly #use: Use;
  readonly #spreading: Spreading;
  readonly #start: Start;
  readonly #onOutput: (event: RunEvent) => void;
  readonly #pace = new Pace(FIRST_ROWS, SHARE_MS);
  readonly #borrowed = new Set<BorrowedLane>();
  /** Those whose output is not all passed on yet. */
  readonly #shares: Share[] = [];
  #last: Share | undefined;
  #startMs = Number.POSITIVE_INFINITY;
  #isPaused = false;
  #wake = (): void => {};

  /** `use` has answered `start`. */
  constructor(use: Use, spreading: Spreading, start: Start, onOutput: (event: RunEvent) => void) {
    this.#use = use;
    this.#spreading = spreading;
    this.#start = start;
    this.#onOutput = onOutput;
  }

  setPaused(isPaused: boolean): void {
    this.#isPaused = isPaused;
    this.#pauseLanes();
  }

  async run(input: AsyncIterable<ProcedureInput>): Promise<void> {
    const parts = input[Symbol.asyncIterator]();
    try {
      let rest = await this.#feed(this.#use, await nextOf(parts), parts, true);
      for (let lane = rest && (await this.#freeLane()); lane; lane = rest && (await this.#freeLane())) {
        rest = await this.#feed(lane, rest, parts, false);
      }
      while (this.#shares.length > 0 && !this.#last) await this.#change();
      if (this.#last?.failure) throw this.#last.failure.error;
    } finally {
      for (const lane of this.#borrowed) lane.release();
      await parts.return?.();
    }
  }

  /** Sends one share, and gives the rows that were read beyond it. */
  async #feed(
    lane: Lane,
    first: ProcedureInput | undefined,
    parts: AsyncIterator<ProcedureInput>,
    isStarted: boolean,
  ): Promise<ProcedureInput | undefined> {
    const share: Share = { lane, events: [], isDone: false, isLast: false };
    this.#shares.push(share);
    this.#pauseLanes();
    const { run } = this.#use;
    const wanted = this.#wantedRows;
    let [rows, ms] = [0, 0];
    const witness: Witness = {
      onEvent: (event) => this.#receive(share, event),
      onServed: (taken) => {
        ms += taken;
      },
    };
    let open = 0;
    let lastAnswer: Promise<void> | undefined;
    const send = (request: Request, its: Witness = witness): void => {
      const answered = (wantsMore: unknown): void => {
        share.isLast ||= wantsMore === false;
      };
      const failed = (error: unknown): void => {
        share.isLast = true;
        share.failure ??= { error };
      };
      open++;
      const answer = lane.request(request, its).then(answered, failed);
      lastAnswer = Promise.all([lastAnswer, answer]).then(() => {
        open--;
        this.#wake();
      });
    };

    // What `init` has to say was said by the first run.
    if (!isStarted) send(this.#start, { onEvent: () => {}, onServed: (taken) => this.#noteStart(taken) });
    let rest: ProcedureInput | undefined;
    for (let part = first; part && !share.isLast && !this.#last; part = await nextOf(parts)) {
      const end = part.groupStarts.find((row) => rows + row >= wanted) ?? part.batch.rows;
      if (end > 0) send({ op: 'push', run, ...slicePart(part, 0, end) });
      rows += end;
      this.#use.rows += end;
      if (end < part.batch.rows) {
        rest = slicePart(part, end, part.batch.rows);
        break;
      }
      while (open > BATCHES_AHEAD && !this.#last) await this.#change();
    }
    send({ op: 'finish', run });
    send({ op: 'close', run });
    void lastAnswer?.then(() => {
      this.#pace.note(rows, ms);
      share.isDone = true;
      lane.setPaused(false);
      this.#passOn();
    });
    return rest;
  }

  get #wantedRows(): number {
    const startMs = Number.isFinite(this.#startMs) ? this.#startMs : 0;
    return this.#pace.rows * Math.max(1, (STARTS_PER_SHARE * startMs) / SHARE_MS);
  }

  /** The quickest one counts, since a runner's first start also compiles the script. */
  #noteStart(ms: number): void {
    this.#startMs = Math.min(this.#startMs, ms);
  }

  /** Undefined if no more shares are wanted. */
  async #freeLane(): Promise<Lane | undefined> {
    for (; !this.#last && !this.#shares.some(({ isLast }) => isLast); await this.#change()) {
      const isFree = (lane: Lane): boolean => this.#shares.every((share) => share.isDone || share.lane !== lane);
      const isCrowded = this.#spreading.isCrowded();
      for (const lane of this.#borrowed) if (isCrowded && isFree(lane) && this.#borrowed.delete(lane)) lane.release();
      const lanes = [this.#use, ...this.#borrowed];
      if (this.#shares.length > SHARES_PER_LANE * lanes.length) continue;
      const lane = lanes.find(isFree) ?? (this.#pace.isWorthSpreading ? this.#borrow() : undefined);
      if (lane) return lane;
    }
    return undefined;
  }

  #borrow(): Lane | undefined {
    const lane = this.#spreading.borrow();
    if (lane) this.#borrowed.add(lane);
    return lane;
  }

  #receive(share: Share, event: RunEvent): void {
    share.events.push(event);
    this.#passOn();
  }

  #passOn(): void {
    for (let share = this.#shares[0]; share && !this.#last; share = this.#shares[0]) {
      for (const event of share.events.splice(0)) {
        if (event.type === 'message') this.#spreading.pass(event);
        else this.#onOutput(event);
      }
      if (!share.isDone) break;
      this.#shares.shift();
      if (share.isLast) this.#last = share;
    }
    this.#pauseLanes();
    this.#wake();
  }

  #pauseLanes(): void {
    for (const [index, { lane, events, isDone }] of this.#shares.entries()) {
      const isAhead = index === 0 && !this.#last ? this.#isPaused : events.length > BATCHES_AHEAD;
      if (!isDone) lane.setPaused(isAhead);
    }
  }

  #change(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }
}

async function nextOf(parts: AsyncIterator<ProcedureInput>): Promise<ProcedureInput | undefined> {
  const next = await parts.next();
  return next.done ? undefined : next.value;
}

function slicePart({ batch, groupStarts }: ProcedureInput, start: number, end: number): ProcedureInput {
  return {
    batch: sliceBatch(batch, start, end),
    groupStarts: groupStarts.filter((row) => row >= start && row < end).map((row) => row - start),
  };
}
