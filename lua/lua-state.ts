import { readFileSync } from 'node:fs';
import type { CellWriter } from '../core/cell-writer.js';

export const CALLBACK_NAMES = ['host', 'send_cell', 'send_row'] as const;

export type CallbackName = (typeof CALLBACK_NAMES)[number];

export interface Callbacks {
  /** Serves one of the driver's ways out. It finds the arguments on the stack, and returns how many results it has pushed. */
  serve(name: CallbackName): number;
}

/** Where a value lies. It is good until the callback returns, or finds others. */
export type Slot = number;

/**
 * What an engine's adapter provides: a fresh Lua state that has run the driver, and the few stack operations that move
 * values. The driver's dispatch function lies at the bottom of the stack.
 */
export interface LuaState {
  callbacks: Callbacks | undefined;
  /** Takes one of 32 bits. */
  pushInteger(value: number): void;
  pushBytes(data: Uint8Array, start: number, end: number): void;
  /** Pushes a table with room for a list of this length. */
  pushList(length: number): void;
  /** Pops a value into the list below it. */
  setItem(position: number): void;
  /** Sets a signed 64-bit integer in the list on top, or returns false if the engine's integers are too narrow. */
  setInteger(position: number, low: number, high: number): boolean;
  setFloat(position: number, value: number): void;
  /** An argument that is a string or a number, read as UTF-8. */
  textAt(index: number): string;
  /** The bytes of such an item of the list at `index`. They are good until Lua next allocates. */
  itemBytes(index: number, position: number): Buffer;
  argument(index: number): Slot;
  /** Finds the first items of the table at `index`, one for each of `slots`. Like the next two, it ignores metamethods. */
  findItems(index: number, slots: Int32Array): void;
  /** The same for the fields that the list at `namesIndex` names. */
  findFields(index: number, namesIndex: number, slots: Int32Array): void;
  countKeys(index: number): number;
  hasMetatable(index: number): boolean;
  typeOf(slot: Slot): number;
  numberOf(slot: Slot): number;
  /** A table holds JSON text. */
  write(slot: Slot, writer: CellWriter): void;
  /** Calls the dispatch function with the values pushed above it, and returns whether its result was true. */
  dispatch(pushArguments: () => number): boolean;
  close(): void;
}

export const LIBRARIES = ['base', 'coroutine', 'table', 'string', 'utf8', 'math', 'debug'] as const;
export const LUA_TYPES = { nil: 0, boolean: 1, number: 3, string: 4, table: 5 } as const;

/** Frames of this chunk are left out of a script's stack. */
export const GUEST_CHUNK = '=rowhook';

/**
 * The driver's files, in the order in which they run. Each gets the table `guest` and adds to it. It begins with the
 * libraries, the callbacks, and `pinned(f)`, which wraps a function of one result in a C function: a tail call to one of those
 * keeps the caller on the stack, and so keeps its line for an error.
 */
export function readGuestFiles(): Buffer[] {
  const names = [
    'json',
    'time',
    'errors',
    'environment',
    'decimal',
    'typed',
    'modules',
    'loops',
    'procedure',
    'lua51',
    'mylua',
    'functions',
    'driver',
  ];
  return names.map((name) => readFileSync(new URL(`guest/${name}.lua`, import.meta.url)));
}
