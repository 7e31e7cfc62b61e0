import { sqlError } from '../../core/errors.js';
import { sliceBatch, VectorBuilder } from '../../core/vector-builder.js';
import type { ArgumentBatch } from '../../procedures/function.js';
import type { EachResult, ReplyTo, Request, RoutineMessage } from './messages.js';
import { Pace } from './pace.js';
import type { BorrowedLane, Lane, Spreading } from './spreading.js';

type Start = Extract<Request, { op: 'startFunction' }>;
type Call = Extract<Request, { op: 'call' | 'callEach' }>;

const FIRST_ROWS = 16;
const PIECE_MS = 20;
/** One piece to work on, and one that waits for it. */
const PIECES_PER_LANE = 2;
/** A borrowed runner is given back after this long without work, as when the client is slow. */
const IDLE_MS = 200;

interface Worker<L extends Lane = Lane> {
  readonly lane: L;
  /** Pieces that are not answered yet. */
  open: number;
  isReady: boolean;
}

interface Piece {
  readonly start: number;
  readonly reply: Promise<ReplyTo<Call>>;
  readonly messages: RoutineMessage[];
}

interface Job {
  readonly request: Call;
  readonly pieces: Piece[];
  nextRow: number;
  /** Called when its last piece has been sent, or none will be. */
  onSent(job: Job): void;
}

/**
 * One use of a DETERMINISTIC function. It cuts batches into pieces, and when these take long it shares them with
 * borrowed runners. Results, errors and warnings come in the order of the rows.
 */
export class SpreadFunction {
  readonly #start: Start;
  readonly #spreading: Spreading;
  readonly #own: Worker;
  readonly #borrowed = new Set<Worker<BorrowedLane>>();
  readonly #jobs: Job[] = [];
  readonly #pace = new Pace(FIRST_ROWS, PIECE_MS);
  #lastResult: Promise<unknown> = Promise.resolve();
  #mayBorrow = true;
  #hasEnded = false;
  #idleTimer: NodeJS.Timeout | undefined;

  /** `own` has been sent `start`. */
  constructor(own: Lane, start: Start, spreading: Spreading) {
    this.#own = { lane: own, open: 0, isReady: true };
    this.#start = start;
    this.#spreading = spreading;
  }

  call(request: Call): Promise<ReplyTo<Call>> {
    const sent = new Promise<Job>((onSent) => this.#jobs.push({ request, pieces: [], nextRow: 0, onSent }));
    this.#handOut();
    const result = Promise.all([sent, this.#lastResult]).then(([job]) => this.#gather(job));
    this.#lastResult = result.catch(() => {});
    return result;
  }

  end(): void {
    this.#hasEnded = true;
    clearTimeout(this.#idleTimer);
    for (const worker of this.#borrowed) this.#giveBack(worker);
    this.#handOut();
  }

  #handOut(): void {
    const isCrowded = this.#borrowed.size > 0 && this.#spreading.isCrowded();
    const workers = isCrowded ? [this.#own] : [this.#own, ...this.#borrowed].filter(({ isReady }) => isReady);
    for (let job = this.#jobs[0]; job; job = this.#jobs[0]) {
      const worker = workers.reduce((least, next) => (next.open < least.open ? next : least));
      if (!this.#hasEnded && worker.open >= (this.#pace.isCheap ? Number.POSITIVE_INFINITY : this.#depth)) break;
      if (!this.#hasEnded) this.#send(job, worker);
      if (this.#hasEnded || job.nextRow === job.request.args.rows) this.#jobs.shift()!.onSent(job);
    }
    if (isCrowded) this.#giveBackIdle();
    else if (this.#jobs.length > 0 && this.#pace.isWorthSpreading && this.#mayBorrow) this.#borrow();
    if (this.#borrowed.size > 0) this.#idleTimer?.refresh();
  }

  /** The first piece goes alone, since its time tells the size of the next. */
  get #depth(): number {
    return this.#pace.isKnown ? PIECES_PER_LANE : 1;
  }

  #send(job: Job, worker: Worker): void {
    const start = job.nextRow;
    job.nextRow = Math.min(start + this.#pace.rows, job.request.args.rows);
    const args = sliceArguments(job.request.args, start, job.nextRow);
    const messages: RoutineMessage[] = [];
    const reply = worker.lane.request(
      { ...job.request, args },
      {
        onEvent: (event) => event.type === 'message' && messages.push(event),
        onServed: (ms) => this.#pace.note(args.rows, ms),
      },
    );
    job.pieces.push({ start, reply, messages });
    worker.open++;
    const answered = (): void => {
      worker.open--;
      this.#handOut();
    };
    reply.then(answered, answered);
  }

  #borrow(): void {
    const lane = this.#spreading.borrow();
    if (!lane) return;
    const worker: Worker<BorrowedLane> = { lane, open: 0, isReady: false };
    this.#borrowed.add(worker);
    this.#idleTimer ??= setTimeout(() => this.#giveBackIdle(), IDLE_MS).unref();
    lane.request(this.#start).then(
      () => {
        worker.isReady = true;
        this.#handOut();
      },
      () => {
        // The statement's own runner has started the function, and can do all of the work.
        this.#mayBorrow = false;
        this.#giveBack(worker);
      },
    );
  }

  #giveBackIdle(): void {
    for (const worker of this.#borrowed) if (worker.isReady && worker.open === 0) this.#giveBack(worker);
  }

  #giveBack(worker: Worker<BorrowedLane>): void {
    if (this.#borrowed.delete(worker)) worker.lane.release();
  }

  async #gather({ request: { op, args }, pieces, nextRow }: Job): Promise<ReplyTo<Call>> {
    const results: EachResult[] = [];
    for (const { start, reply, messages } of pieces) {
      const value = await reply.finally(() => {
        for (const message of messages) this.#spreading.pass(message);
      });
      const { vector, failures } = 'failures' in value ? value : { vector: value, failures: [] };
      results.push({ vector, failures: failures.map((failure) => ({ ...failure, row: start + failure.row })) });
    }
    if (nextRow < args.rows || results.length === 0) throw sqlError('interrupted', 'The statement has ended');
    const whole = results.length === 1 ? results[0]! : join(results, args.rows);
    return op === 'call' ? whole.vector : whole;
  }
}

function sliceArguments(args: ArgumentBatch, start: number, end: number): ArgumentBatch {
  if (end - start === args.rows) return args;
  const vectors = args.vectors.map(
    (vector) => vector && sliceBatch({ rows: args.rows, vectors: [vector] }, start, end).vectors[0]!,
  );
  return { rows: end - start, vectors };
}

function join(results: readonly EachResult[], rows: number): EachResult {
  const builder = new VectorBuilder(results[0]!.vector.kind, rows);
  for (const { vector } of results) for (let row = 0; row < vector.nulls.length; row++) builder.addCell(vector, row);
  return { vector: builder.finish(), failures: results.flatMap(({ failures }) => failures) };
}
