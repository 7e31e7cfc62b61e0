// In JSON_OBJECT('a', x), it counts whether x is JSON, a truth value or plain text, and a staged column has forgotten.
// So such a value crosses a cut inside a JSON array.
import { makeNode, type Node, unwrap } from '../syntax/node.js';
import { isArithmetic } from './traits.js';

/** Whether a function puts its argument at `index` into a JSON document. */
export function takesJsonValue(name: string, index: number): boolean {
  if (name === 'JSON_ARRAY' || name === 'JSON_ARRAYAGG') return true;
  if (name === 'JSON_OBJECT' || name === 'JSON_OBJECTAGG') return index % 2 === 1;
  return /^JSON_(?:SET|INSERT|REPLACE|ARRAY_APPEND|ARRAY_INSERT)$/.test(name) && index > 0 && index % 2 === 0;
}

export function mayBeJson(node: Node): boolean {
  const value = unwrap(node);
  if (value.kind === 'column') return value.mayBeJson === true;
  if (value.kind === 'aggregate') return value.name.startsWith('JSON_') || value.children.some(mayBeJson);
  return !isArithmetic(value);
}

export function packed(value: Node): Node {
  return makeNode('function', ['JSON_ARRAY(', ')'], [value], { name: 'JSON_ARRAY' });
}

export function unpacked(array: Node): Node {
  return makeNode('function', ['JSON_EXTRACT(', ", '$[0]')"], [array], { name: 'JSON_EXTRACT' });
}
