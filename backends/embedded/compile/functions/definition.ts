import type { Statement } from '../../statement.js';
import type { Value } from '../value.js';

export interface FunctionDefinition {
  readonly min: number;
  readonly max: number;
  compile(args: readonly Value[], statement: Statement): Value;
}

export type FunctionTable = Readonly<Record<string, FunctionDefinition>>;

export const MANY = Number.POSITIVE_INFINITY;

export function takes(min: number, max: number, compile: FunctionDefinition['compile']): FunctionDefinition {
  return { min, max, compile };
}

export function nullary(compile: (statement: Statement) => Value): FunctionDefinition {
  return { min: 0, max: 0, compile: (_, statement) => compile(statement) };
}

export function unary(compile: (a: Value, statement: Statement) => Value): FunctionDefinition {
  return { min: 1, max: 1, compile: ([a], statement) => compile(a!, statement) };
}

export function binary(compile: (a: Value, b: Value, statement: Statement) => Value): FunctionDefinition {
  return { min: 2, max: 2, compile: ([a, b], statement) => compile(a!, b!, statement) };
}

export function ternary(compile: (a: Value, b: Value, c: Value) => Value): FunctionDefinition {
  return { min: 3, max: 3, compile: ([a, b, c]) => compile(a!, b!, c!) };
}

/** Gives one definition several names, which are separated by commas. */
export function named(names: string, definition: FunctionDefinition): FunctionTable {
  return Object.fromEntries(names.split(', ').map((name) => [name, definition]));
}
