import type { Batch } from '../../core/batch.js';
import type { CellWriter } from '../../core/cell-writer.js';
import type { Column } from '../../core/column.js';
import { SqlError } from '../../core/errors.js';
import type { SourceFolder } from './source-folder.js';

/**
 * An interpreter with fresh state, for one use of a script. Inside it runs a driver, written in the script's language,
 * which loops over the rows and calls the hooks.
 */
export interface Sandbox {
  /** Compiles the script and runs its top level. Unless it is a scalar function, it makes the request `hooks`. */
  load(): void | Promise<void>;
  /**
   * Runs one of the driver's entry points, and returns whether its result was true. What the host throws ends the
   * call and comes out of it: the script cannot catch it. After any exception the sandbox can only be closed.
   */
  call(entry: DriverEntry, ...args: DriverArgument[]): boolean;
  close(): void;
}

/**
 * - `open(names, types, details, partition, args)`, `push(rows, cells, groupStarts)` and `finish()` run a procedure.
 *   `details` has four texts per column: whether it is nullable, and its database, table and original name, or ''.
 * - `call(rows, columns, constants)` runs a scalar function.
 * - `add(rows, columns, constants, groups, groupCount)` and `take(groupCount)` run an aggregate.
 * - `constant(position, cell)` gives the value of an argument that `constants` lists and `columns` leaves out.
 * - Under TYPED VALUES, `functionTypes(arguments, result)` or `procedureTypes(columns, arguments)` comes first, with
 *   the names of the types.
 *
 * The loops of functions catch what a row throws, make the request `rowFailed`, and go on.
 */
export type DriverEntry =
  'open' | 'push' | 'finish' | 'constant' | 'call' | 'add' | 'take' | 'functionTypes' | 'procedureTypes';

/** An `Int32Array` holds positions, counted from 0. Each language gets them as it counts itself. */
export type DriverArgument = number | string | readonly string[] | Int32Array | InputCells;

/** Reaches the driver as one list of values per column. */
export interface InputCells {
  /** Set for a procedure's rows. A sandbox that can make the rows faster than its driver may deliver those instead. */
  readonly names?: readonly string[];
  readonly columns: readonly Column[];
  readonly batch: Batch;
}

export function isCells(argument: DriverArgument): argument is InputCells {
  return typeof argument === 'object' && 'batch' in argument;
}

/** All that a driver can reach. The script can confuse its driver, so the host trusts nothing that it is given. */
export interface SandboxHost {
  /** Answers with a problem for the driver to raise in the script ('' if there is none), and then the results. */
  request(name: string, texts: readonly string[]): readonly string[];
  /** Where the next cell goes. Cells come row by row. */
  nextCell(): CellWriter;
}

export interface Engine {
  /** The hooks' names in this language. */
  readonly hooks: {
    readonly procedure: readonly string[];
    readonly aggregate: readonly string[];
    readonly mylua?: readonly string[];
  };
  /** Matches the language's comments and quoted strings, well enough for hints about hooks. */
  readonly nonCode: RegExp;
  /** Says what makes a function a hook. */
  readonly hookAdvice: string;
  /** Whether `+` joins a number and a DECIMAL that came as text, instead of adding them. */
  readonly joinsDecimalText: boolean;
  link(folder: SourceFolder): Program;
}

/** A routine's code with what it imports. It serves any number of uses, until a file of its folder changes. */
export interface Program {
  /** The file that the routine itself came from, for messages. */
  readonly mainFile: string | undefined;
  /** The text of a file that a stack frame names, as its author wrote it. Undefined for the driver's. */
  sourceOf(file: string): string | undefined;
  open(host: SandboxHost): Sandbox | Promise<Sandbox>;
}

export interface Frame {
  readonly file: string;
  readonly line: number;
  /** The function's name, or '' if it has none. */
  readonly name: string;
}

/** An error in a script, with its innermost frame first. The session words it. */
export class ScriptFault extends Error {
  readonly kind: 'syntax' | 'runtime';
  readonly frames: readonly Frame[];

  constructor(kind: 'syntax' | 'runtime', message: string, frames: readonly Frame[] = [], cause?: unknown) {
    super(message, { cause });
    this.kind = kind;
    this.frames = frames;
  }
}

/** The answer to a request whose faults are the script's own. */
export function answer(results: () => readonly string[]): readonly string[] {
  try {
    return ['', ...results()];
  } catch (error) {
    if (error instanceof SqlError) return [error.message];
    throw error;
  }
}

/** The name under which a script's own source is compiled. Helper modules go by their file names. */
export const MAIN_CHUNK = 'script';

/** Thrown by a sandbox that has reached its cap. */
export class OutOfMemory extends Error {}

/** Thrown by a sandbox for something that its engine cannot do. The session adds the routine's name. */
export class EngineLimit extends Error {}
