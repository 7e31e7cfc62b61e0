import { type SqlError, sqlError } from '../../core/errors.js';
import { shortened } from '../../core/wording.js';
import type { RoutineDefinition } from '../language.js';
import { type Frame, MAIN_CHUNK, type Program, ScriptFault } from './sandbox.js';

const MAX_MESSAGE_CHARACTERS = 1000;
const MAX_LINE_CHARACTERS = 120;
const MAX_FRAMES = 8;

/** Words the errors that point into a routine's source and the files that it imports. */
export class Script {
  readonly definition: RoutineDefinition;
  /** Such as `procedure 'top_n'`. */
  readonly label: string;
  readonly #sources: Omit<Program, 'open'>;
  /** Kept, because every row of a statement may fail. */
  readonly #lines = new Map<string, readonly string[]>();

  constructor(definition: RoutineDefinition, sources: Omit<Program, 'open'>) {
    this.definition = definition;
    this.label = `${definition.kind} '${definition.name}'`;
    this.#sources = sources;
  }

  errorOf({ kind, message, frames }: ScriptFault): SqlError {
    return kind === 'syntax' ? this.syntaxError(message, frames) : this.runtimeError(message, frames);
  }

  /** Runs work that needs no sandbox, and words its faults. */
  explaining(work: () => void): void {
    try {
      work();
    } catch (error) {
      throw error instanceof ScriptFault ? this.errorOf(error) : error;
    }
  }

  frameAt(line: number): Frame {
    return { file: MAIN_CHUNK, line, name: '' };
  }

  syntaxError(message: string, frames: readonly Frame[]): SqlError {
    return sqlError('syntax', this.#report('Syntax error', message, frames));
  }

  runtimeError(message: string, frames: readonly Frame[] = []): SqlError {
    return sqlError('routineFailed', this.#report('Error', message, frames));
  }

  // C clients cut a message at 511 bytes, so the parts come in the order of their worth.
  #report(title: string, message: string, allFrames: readonly Frame[]): string {
    const frames = allFrames.flatMap((frame) => this.#inSource(frame) ?? []);
    // An error inside a package is most often the fault of the author's own call.
    const top = frames.find(({ file }) => !file.includes('node_modules/')) ?? frames[0];
    const place = top ? ` at ${this.#place(top)}` : '';
    const lines = [`${title} in ${this.label}${place}: ${shortened(message, MAX_MESSAGE_CHARACTERS)}`];
    if (top?.text) lines.push(`  ${top.line} | ${shortened(top.text, MAX_LINE_CHARACTERS)}`);
    if (frames.length > 1) {
      const calls = frames.map((frame) => `  at ${frame.name || '?'} (${this.#place(frame)})`);
      const distinct = calls.filter((call, index) => call !== calls[index - 1]);
      lines.push(...distinct.slice(0, MAX_FRAMES), ...(distinct.length > MAX_FRAMES ? ['  ...'] : []));
    }
    return lines.join('\n');
  }

  /** Undefined for a frame of the driver. What follows a function's body counts as its last line. */
  #inSource(frame: Frame): (Frame & { readonly text: string }) | undefined {
    const lines = this.#lines.get(frame.file) ?? this.#sources.sourceOf(frame.file)?.trimEnd().split('\n');
    if (lines) this.#lines.set(frame.file, lines);
    if (!lines || !(frame.line >= 1)) return undefined;
    const line = Math.min(frame.line, lines.length);
    return { ...frame, line, text: lines[line - 1]?.trim() ?? '' };
  }

  #place({ file, line }: Frame): string {
    const shown = file === MAIN_CHUNK ? this.#sources.mainFile : file;
    return shown === undefined || shown === this.definition.name ? `line ${line}` : `line ${line} of ${shown}`;
  }
}
