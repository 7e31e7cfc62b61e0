import { type ChildProcess, spawn } from 'node:child_process';
import { writeFile } from 'node:fs';
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import { sqlError, toSqlError } from '../../core/errors.js';
import type { RoutineSettings } from '../../procedures/language.js';
import type { Caller, EventListener, Witness } from './channel.js';
import { FrameDecoder } from './frames.js';
import type { RunnerOrders } from './main.js';
import { ALARM_FD, MESSAGE_FD, type Request, type RunnerMessage } from './messages.js';
import { unpackError } from './packed-error.js';
import { RequestSender } from './request-sender.js';

const MIB = 1 << 20;
/** After so many, a statement's end is a round trip again, in which the runner's memory is checked. */
const MAX_PUT_OFF_RESETS = 64;
/** What a runner needs beside its routines: the engines, and batches on their way. */
const OVERHEAD_BYTES = 256 * MIB;

interface OpenRequest {
  readonly caller: Caller;
  readonly witness: Witness | undefined;
  resolve(value: unknown): void;
  reject(error: Error): void;
}

/** A child process that runs routines. When it dies, its open requests fail with an error that says why. */
export class RunnerProcess {
  listener: EventListener | undefined;
  /** Called whenever a request has been answered or has failed. */
  onProgress: (() => void) | undefined;
  readonly exited: Promise<void>;
  readonly #child: ChildProcess;
  readonly #socket: Socket;
  readonly #alarm: Socket;
  readonly #sender: RequestSender;
  readonly #open: OpenRequest[] = [];
  readonly #received: RunnerMessage[] = [];
  /** The count of replies and failures so far, which is also the number of the request that the runner is at. */
  #answers = 0;
  readonly #languages = new Set<string>();
  /** Its start and the imports of languages that are not done yet. */
  #preparations = 0;
  #preparedAt = 0;
  /** Node 20 never frees the modules of a `node:vm` context, so its memory is checked after each statement. */
  readonly #wearsQuickly: boolean;
  #owesReset = false;
  #putOffResets = 0;
  #death: Error | undefined;

  constructor(settings: RoutineSettings) {
    this.#wearsQuickly = settings.jsEngine === 'v8';
    const maxResidentBytes = 2 * settings.memoryBytes + OVERHEAD_BYTES;
    const orders: RunnerOrders = { settings, maxResidentBytes, hostPid: process.pid };
    const entry = createRequire(import.meta.url).resolve('#dist/host/runner/main.js');
    // The heap's own limit lies above the watchdog's, which gives the better error. A small nursery keeps memory flat.
    const heapFlags = [`--max-old-space-size=${Math.ceil((2 * maxResidentBytes) / MIB)}`, '--max-semi-space-size=4'];
    const engineFlags = settings.jsEngine === 'v8' ? ['--experimental-vm-modules'] : [];
    this.#child = spawn(process.execPath, [...heapFlags, ...engineFlags, entry, JSON.stringify(orders)], {
      stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'],
      env: Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('ROWHOOK_'))),
      // In a group of its own, so that Ctrl-C on a terminal reaches only the host.
      detached: process.platform !== 'win32',
    });
    this.#child.on('error', (error) =>
      this.kill(sqlError('outOfResources', `Cannot start a runner: ${error.message}`, error)),
    );
    if (!this.#child.stdio) throw sqlError('outOfResources', 'Cannot start a runner: no file descriptors are left');
    this.#socket = this.#child.stdio[MESSAGE_FD] as Socket;
    this.#alarm = this.#child.stdio[ALARM_FD] as Socket;
    this.#sender = new RequestSender(
      this.#socket,
      () => this.#deliver(),
      (error) => this.kill(toSqlError(error)),
    );
    const decoder = new FrameDecoder<RunnerMessage[]>();
    this.#socket.on('error', () => {}).on('data', (chunk: Buffer) => this.#receive(decoder, chunk));
    this.#alarm.on('error', () => {});
    this.#alarm.on('data', () => {
      const limit = `--routine-memory is ${settings.memoryBytes / MIB} MiB`;
      this.kill(sqlError('outOfMemory', `${this.#culprit()} used too much memory and was stopped (${limit})`));
    });
    this.exited = new Promise((resolve) => {
      this.#child.once('error', () => resolve());
      this.#child.once('exit', (code, signal) => {
        const how = signal ? `crashed with ${signal}` : `ended its process with exit code ${code}`;
        // One turn later, so that an alarm that is already on its way is read first.
        setImmediate(() => {
          this.kill(sqlError('routineFailed', `${this.#culprit()} ${how}`));
          resolve();
        });
      });
    });
    offerToOomKiller(this.#child.pid);
    // The answer shows that it has started.
    this.#prepare({ op: 'reset' }, '');
  }

  get isAlive(): boolean {
    return this.#death === undefined;
  }

  /** When it had started and imported its languages. Infinity until then. */
  get readyAt(): number {
    return this.#preparations > 0 ? Number.POSITIVE_INFINITY : this.#preparedAt;
  }

  get languages(): ReadonlySet<string> {
    return this.#languages;
  }

  /** Whose request is being served. */
  get current(): Caller | undefined {
    return this.#open[0]?.caller;
  }

  /** Starting the process and importing a language are not on the routine's clock. A failure shows in the next request. */
  prepareFor(language: string, { name }: Caller): void {
    if (this.#languages.has(language)) return;
    this.#languages.add(language);
    this.#prepare({ op: 'importLanguage', language }, name);
  }

  #prepare(request: Request, name: string): void {
    this.#preparations++;
    const done = (): void => {
      this.#preparations--;
      this.#preparedAt = performance.now();
    };
    this.send(request, { name, isTimed: false }).then(done, done);
  }

  send(request: Request, caller: Caller, witness?: Witness): Promise<unknown> {
    if (this.#owesReset) {
      this.#owesReset = false;
      this.send({ op: 'reset' }, caller).catch(() => this.kill());
    }
    return new Promise((resolve, reject) => {
      if (this.#death) throw this.#death;
      this.#open.push({ caller, witness, resolve, reject });
      this.#sender.send(request, caller);
    });
  }

  /** Has the reset travel with the next statement's first request. False if it must be sent now. */
  putOffReset(): boolean {
    this.#putOffResets = (this.#putOffResets + 1) % MAX_PUT_OFF_RESETS;
    if (this.#putOffResets === 0 || this.current || this.#wearsQuickly) return false;
    this.#owesReset = true;
    return true;
  }

  setPaused(isPaused: boolean): void {
    if (isPaused) this.#socket.pause();
    else this.#socket.resume();
  }

  /** An idle runner does not keep the host's process alive. */
  setIdle(isIdle: boolean): void {
    for (const handle of [this.#child, this.#socket, this.#alarm]) handle[isIdle ? 'unref' : 'ref']();
  }

  kill(reason: Error = sqlError('interrupted', 'The runner was stopped')): void {
    if (this.#death) return;
    this.#death = reason;
    this.#child.ref();
    this.#child.kill('SIGKILL');
    this.#socket?.destroy();
    this.#alarm?.destroy();
    for (const request of this.#open.splice(0)) request.reject(reason);
    this.onProgress?.();
  }

  #receive(decoder: FrameDecoder<RunnerMessage[]>, chunk: Buffer): void {
    this.#trustingNothing(() => {
      for (const message of decoder.push(chunk).flat()) {
        this.#received.push(message);
        if (message.type === 'reply' || message.type === 'failure') this.#answers++;
      }
    });
    this.#deliver();
  }

  /**
   * An answer sets off work in the host, which then feeds no pipe, and a batch is larger than a pipe. So the answer
   * waits until the runner has its next request, and both work at once.
   */
  #deliver(): void {
    if (this.#sender.isUnderWay(this.#answers) || this.#received.length === 0 || this.#death) return;
    this.#trustingNothing(() => {
      for (const message of this.#received.splice(0)) {
        const witness = this.#open[0]?.witness;
        if (message.type === 'reply') {
          witness?.onServed(message.ms);
          this.#open.shift()?.resolve(message.value);
        } else if (message.type === 'failure') this.#open.shift()?.reject(unpackError(message));
        else (witness?.onEvent ?? this.listener)?.(message);
      }
      this.onProgress?.();
    });
  }

  /** C code can write to any descriptor of its process. */
  #trustingNothing(read: () => void): void {
    try {
      read();
    } catch (error) {
      this.kill(sqlError('routineFailed', `${this.#culprit()} damaged its runner's messages`, error));
    }
  }

  #culprit(): string {
    return this.current?.name ? `Routine '${this.current.name}'` : 'A routine';
  }
}

/** Under a memory cap, Linux then ends a runner, which costs one statement, and not the host. */
function offerToOomKiller(pid: number | undefined): void {
  if (process.platform === 'linux' && pid !== undefined) writeFile(`/proc/${pid}/oom_score_adj`, '1000', () => {});
}
