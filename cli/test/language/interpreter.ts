import { dirname } from 'node:path';
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { messageOf } from '../../../core/errors.js';
import { findFile, readByteText } from '../test-files.js';
import { fromByteText } from './byte-text.js';
import { handlerFor, singleArgument } from './commands.js';
import { ExpectedErrors } from './expected-errors.js';
import { holds } from './expressions.js';
import { type TestCommand, TestReader } from './test-reader.js';
import type { TestSession } from './test-session.js';

const MAX_SOURCE_DEPTH = 16;
/** Commands of mysqltest that are missing here. Without this list they would go to the server as SQL. */
const UNSUPPORTED = /^(?:execw?|system|perl|else|\w+_(?:file|files|user|result|log|protocol)|(?:en|dis)able_\w+)$/;

/** A test has failed at a place in one of its files. */
export class TestFailure extends Error {}

/** `exit` or `skip` has ended the test. */
export class EarlyEnd extends Error {
  readonly skipReason: string | undefined;

  constructor(skipReason?: string) {
    super('The test ended early');
    this.skipReason = skipReason;
  }
}

interface Block {
  /** The index of its `if` or `while`. */
  readonly start: number;
  readonly line: number;
  readonly isLoop: boolean;
  readonly isTaken: boolean;
}

/** Runs one file of a test: its blocks, the files that it sources, and all other commands. */
export class Interpreter {
  readonly #path: string;
  readonly #suiteFolder: string;
  readonly #session: TestSession;
  readonly #depth: number;
  readonly #reader: TestReader;
  readonly #blocks: Block[] = [];
  #next = 0;
  #errorsOfNext: ExpectedErrors | undefined;

  constructor(path: string, suiteFolder: string, session: TestSession, depth = 0) {
    this.#path = path;
    this.#suiteFolder = suiteFolder;
    this.#session = session;
    this.#depth = depth;
    this.#reader = new TestReader(readByteText(path));
  }

  async run(): Promise<void> {
    const session = this.#session;
    try {
      for (let command = this.#read(); command; command = this.#read()) {
        session.signal.throwIfAborted();
        session.variables.set('CURRENT_CONNECTION', session.connections.currentName);
        session.expectedErrors = this.#errorsOfNext;
        this.#errorsOfNext = undefined;
        await this.#execute(command);
      }
    } catch (error) {
      if (error instanceof TestFailure || error instanceof EarlyEnd) throw error;
      throw this.#failure(this.#reader.line, messageOf(session.signal.aborted ? session.signal.reason : error));
    }
    const open = this.#blocks.at(-1);
    if (open) throw this.#failure(open.line, 'This block has no }');
  }

  #read(): TestCommand | undefined {
    return this.#reader.command(this.#next++, this.#session.delimiter);
  }

  async #execute(command: TestCommand): Promise<void> {
    const session = this.#session;
    const { word, argument } = command;
    const isSkipping = this.#blocks.at(-1)?.isTaken === false;
    if (word === 'if' || word === 'while') return this.#openBlock(command, isSkipping);
    if (word === '}') return this.#closeBlock();
    // Even in a block that is not taken, the delimiter decides where the following commands end.
    if (isSkipping && word !== 'delimiter') return;
    if (word === 'source') return this.#source(fromByteText(singleArgument(command, session)));
    if (word === 'exit') throw new EarlyEnd();
    if (word === 'skip') throw new EarlyEnd(fromByteText(session.variables.substitute(argument)));
    if (word === 'error') {
      this.#errorsOfNext = new ExpectedErrors(session.variables.substitute(argument));
      return;
    }
    const handler = handlerFor(word, session);
    if (handler) return handler(command, session);
    if (UNSUPPORTED.test(word)) throw new Error(`Unknown command '${word}': rowhook test does not have it`);
    if (command.isDashed) throw new Error(`Unknown command '${word}'. A comment begins with #, not with --`);
    return session.run(command.text);
  }

  async #openBlock({ word, argument, line }: TestCommand, isSkipping: boolean): Promise<void> {
    const condition = /^\((.*)\)[ \t-\r]*\{[ \t]*$/s.exec(argument)?.[1];
    if (condition === undefined) throw new Error(`Write ${word} (condition) { commands }`);
    const isTaken = !isSkipping && (await holds(condition, this.#session));
    this.#blocks.push({ start: this.#next - 1, line, isLoop: word === 'while', isTaken });
  }

  async #closeBlock(): Promise<void> {
    const block = this.#blocks.pop();
    if (!block) throw new Error('This } closes no block');
    if (!block.isLoop || !block.isTaken) return;
    this.#next = block.start;
    // A loop without statements would never let the time limit or Ctrl-C be noticed.
    await yieldToEvents();
  }

  async #source(name: string): Promise<void> {
    if (this.#depth >= MAX_SOURCE_DEPTH) throw new Error(`source is nested more than ${MAX_SOURCE_DEPTH} deep`);
    const path = findFile(name, [dirname(this.#path), this.#suiteFolder]);
    try {
      await new Interpreter(path, this.#suiteFolder, this.#session, this.#depth + 1).run();
    } catch (error) {
      if (error instanceof TestFailure) error.message += `\n  sourced at ${this.#path}:${this.#reader.line}`;
      throw error;
    }
  }

  #failure(line: number, message: string): TestFailure {
    return new TestFailure(`${this.#path}:${line}: ${fromByteText(message)}`);
  }
}
