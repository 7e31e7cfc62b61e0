import { isServerFunction, VOLATILE_NAMES } from '../../../planner/syntax/server-functions.js';
import { contains, type Node, unwrap } from '../syntax/node.js';

const ARITHMETIC = new Set(['+', '-', '*', '/', '%', 'DIV', 'MOD']);

export function isOurAggregate(node: Node): boolean {
  return node.kind === 'call' && node.routine?.kind === 'aggregate';
}

export function isScalarCall(node: Node): boolean {
  return node.kind === 'call' && !isOurAggregate(node);
}

export function isAnyAggregate(node: Node): boolean {
  return node.kind === 'aggregate' || isOurAggregate(node);
}

export function isAverage(node: Node): boolean {
  return node.kind === 'aggregate' && node.name === 'AVG';
}

export function isWindow(node: Node): boolean {
  return node.kind === 'window';
}

export function isArithmetic(node: Node): boolean {
  return node.kind === 'operator' && ARITHMETIC.has(node.name);
}

/** A stored function, or a UDF of the server's. It might be an aggregate, and might change from call to call. */
export function isForeign(node: Node): boolean {
  return node.kind === 'function' && !isServerFunction(node.name);
}

/** Its value, or its effect, depends on how often and when it is computed. */
export function isVolatile(node: Node): boolean {
  if (node.kind === 'function') return VOLATILE_NAMES.has(node.name);
  if (node.kind === 'subquery' || node.kind === 'set') return /\b(?:RAND|UUID\w*)\s*\(|:=/i.test(node.gaps.join(''));
  return carriesState(node) || (node.kind === 'opaque' && node.name === 'VOLATILE');
}

/** It passes something from one row to the next, so it must see exactly the rows that the user's query gives it. */
export function carriesState(node: Node): boolean {
  if (node.kind === 'function') return node.name === 'ROWNUM';
  return (
    node.kind === 'assignment' ||
    node.isAssigned === true ||
    (node.kind === 'opaque' && /^(?:NEXT|SETVAL)/.test(node.name))
  );
}

/** Whether computing it twice might give two values. */
export function mayVary(node: Node): boolean {
  return contains(node, (part) => isVolatile(part) || isForeign(part));
}

/** The clock moves between the statements of a plan, but not within one. */
export function readsClock(node: Node): boolean {
  if (node.kind !== 'function') return false;
  return /^(?:NOW|CUR(?:DATE|TIME)|CURRENT_(?:DATE|TIME\w*)|LOCALTIME\w*|UTC_\w+|UNIX_TIMESTAMP)$/.test(node.name);
}

/** The same in every row of one statement. */
export function isSameInEveryRow(node: Node): boolean {
  const dependsOnRow = (part: Node): boolean => {
    if (['column', 'star', 'opaque', 'subquery', 'set', 'aggregate', 'window', 'call'].includes(part.kind)) return true;
    return isVolatile(part) || isForeign(part);
  };
  return !contains(node, dependsOnRow);
}

/** Whether the server keeps more digits of it than it prints, as it does for `1/3`. */
export function hasHiddenDigits(node: Node): boolean {
  const value = unwrap(node);
  if (value.kind === 'aggregate') return isAverage(value);
  if (value.kind === 'operator' && value.name === '/') return true;
  return value.kind !== 'call' && value.kind !== 'window' && value.children.some(hasHiddenDigits);
}
