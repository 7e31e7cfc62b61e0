import { CAPABILITY, type Capabilities, COMMAND, HEADER, HEADER_SIZE, MAX_PIECE, STATUS } from './constants.js';
import { isEof, isProgress, statusOffset } from './status-packets.js';

/** The most bytes of a packet that tell what it is: an OK packet up to its status. */
const HEAD_SIZE = 21;
const EMPTY = Buffer.alloc(0);

/** What the next packet of a response is. */
type Expected = 'first' | 'definition' | 'rows';

/**
 * Follows a server's responses as they stream past, reading only the first bytes of each packet, to know when all
 * commands have been answered. It copes with commands that are sent before the last one's answer.
 */
export class ResponseTracker {
  /** The flags of the last OK or EOF packet. */
  status: number;
  /** Whether the last response ended with an error. */
  hasFailed = false;
  /** Set while the server waits for a file of LOAD DATA LOCAL. Whoever relays the file's end clears it. */
  wantsFile = false;

  readonly #hasEofs: boolean;
  readonly #commands: number[] = [];
  #answered = 0;
  #expected: Expected = 'first';
  #definitionsLeft = 0;
  #bytesToSkip = 0;
  #isContinued = false;
  #partialHead: Buffer = EMPTY;

  constructor({ flags }: Capabilities, status: number) {
    this.#hasEofs = !(flags & CAPABILITY.deprecateEof);
    this.status = status;
  }

  get isIdle(): boolean {
    return this.#commands.length === 0 && this.#bytesToSkip === 0;
  }

  expect(command: number): void {
    if (command === COMMAND.closeStatement || command === COMMAND.sendLongData || command === COMMAND.quit) return;
    // What a replica sends during a dump are acknowledgements.
    const running = this.#commands[this.#answered];
    if (running !== COMMAND.binlogDump && running !== COMMAND.binlogDumpGtid) this.#commands.push(command);
  }

  /** Takes the server's bytes, cut anywhere. */
  scan(chunk: Buffer): void {
    const data = this.#partialHead.length > 0 ? Buffer.concat([this.#partialHead, chunk]) : chunk;
    let at = this.#bytesToSkip;
    while (at + HEADER_SIZE <= data.length) {
      const size = data[at]! | (data[at + 1]! << 8) | (data[at + 2]! << 16);
      const start = at + HEADER_SIZE;
      if (start + Math.min(size, HEAD_SIZE) > data.length) break;
      if (!this.#isContinued && (this.#expected !== 'rows' || data[start]! >= HEADER.eof)) this.see(data, start, size);
      this.#isContinued = size === MAX_PIECE;
      at = start + size;
    }
    this.#bytesToSkip = Math.max(0, at - data.length);
    this.#partialHead = at < data.length ? data.subarray(at) : EMPTY;
  }

  /** Takes one payload, of which only the head need be there. */
  see(data: Buffer, start: number, size: number): void {
    const command = this.#commands[this.#answered];
    if (command === undefined) return;
    const first = size > 0 ? data[start] : undefined;
    if (first === HEADER.error) {
      if (!isProgress(data, start)) this.#finish(true);
    } else if (this.#expected === 'definition') this.#seeDefinition(command, data, start);
    else if (isEof(first, size)) this.#seeEnd(data, start, size);
    else if (this.#expected === 'first') this.#seeFirst(command, data, start, size);
  }

  #seeFirst(command: number, data: Buffer, start: number, size: number): void {
    const first = data[start]!;
    if (ONLY_ROWS.has(command)) this.#expected = 'rows';
    else if (command === COMMAND.statistics) this.#finish(false);
    else if (command === COMMAND.prepare) {
      this.#expectDefinitions(this.#withEof(uint16(data, start + 5)) + this.#withEof(uint16(data, start + 7)));
      if (this.#definitionsLeft === 0) this.#finish(false);
    } else if (first === HEADER.ok) this.#seeEnd(data, start, size);
    else if (first === HEADER.localFile) this.wantsFile = true;
    else {
      // The count of columns, and for MariaDB perhaps a byte that says whether their definitions follow.
      const countSize = first < 0xfb ? 1 : first - 0xf9;
      const count = first < 0xfb ? first : uint16(data, start + 1);
      const isCached = size > countSize && data[start + countSize] === 0;
      this.#expectDefinitions((isCached ? 0 : count) + Number(this.#hasEofs));
    }
  }

  #withEof(count: number): number {
    return count > 0 ? count + Number(this.#hasEofs) : 0;
  }

  #expectDefinitions(packets: number): void {
    this.#definitionsLeft = packets;
    this.#expected = packets > 0 ? 'definition' : 'rows';
  }

  #seeDefinition(command: number, data: Buffer, start: number): void {
    if (--this.#definitionsLeft > 0) return;
    this.#expected = 'rows';
    const opensCursor = command === COMMAND.execute && this.#hasEofs && uint16(data, start + 3) & STATUS.cursorExists;
    if (command === COMMAND.prepare || opensCursor) this.#finish(false);
  }

  #seeEnd(data: Buffer, start: number, size: number): void {
    if (size >= 5) this.status = uint16(data, statusOffset(data, start));
    this.#expected = 'first';
    if (size < 5 || !(this.status & STATUS.moreResults)) this.#finish(false);
  }

  #finish(hasFailed: boolean): void {
    this.hasFailed = hasFailed;
    this.#expected = 'first';
    if (++this.#answered * 2 >= this.#commands.length) {
      if (this.#answered === this.#commands.length) this.#commands.length = 0;
      else this.#commands.splice(0, this.#answered);
      this.#answered = 0;
    }
  }
}

const ONLY_ROWS = new Set<number>([COMMAND.fieldList, COMMAND.fetch, COMMAND.binlogDump, COMMAND.binlogDumpGtid]);

function uint16(data: Buffer, at: number): number {
  return data[at]! | (data[at + 1]! << 8);
}
