import type { Block } from '../syntax/tree.js';
import type { Context } from './context.js';
import type { Limit } from './plan.js';

/** Null for a form other than `LIMIT [offset,] count` and `LIMIT count OFFSET offset`. */
export function readLimit({ source }: Context, { limit }: Block): Limit | undefined | null {
  if (!limit) return undefined;
  const [word, first, separator, second, more] = source.tokens.slice(limit.start, limit.end);
  const isCount = (token = first): boolean => token?.kind === 'number' && /^\d+$/.test(token.value);
  if (word?.keyword !== 'LIMIT' || more || !isCount()) return null;
  if (!separator) return { offset: 0, count: Number(first!.value) };
  if (!second || !isCount(second) || ![',', 'OFFSET'].includes(separator.keyword)) return null;
  const [offset, count] = separator.keyword === ',' ? [first, second] : [second, first];
  return { offset: Number(offset!.value), count: Number(count!.value) };
}
