// The rule for `INSERT … VALUES (1, f('a')), (2, f('b')), …`. It needs no syntax tree and no step for each call, which
// for thousands of calls would cost many times the INSERT itself.
import type { SqlType } from '../../core/sql-type.js';
import { literalPiece } from '../lookup/keys.js';
import type { MarkedSource } from '../syntax/find-calls.js';
import type { Span } from '../syntax/source.js';
import type { Signature } from '../syntax/tree.js';
import { literalOf } from './operands.js';

const ROW_SOURCES = new Set(['VALUES', 'VALUE', 'SELECT', 'SET', 'WITH', 'TABLE']);
const AFTER_ROWS = new Set([';', 'ON', 'AS', 'RETURNING']);

/** A DETERMINISTIC call of literals that is a whole value of a row. */
export interface ValueCall extends Span {
  readonly routine: Signature;
  readonly types: readonly SqlType[];
  /** Its arguments, as a key. */
  readonly row: string;
}

/** Gives the statement's calls in their order, and ends with `undefined` if the rule does not cover them all. */
export function* valueCalls(source: MarkedSource): Generator<ValueCall | undefined> {
  const rows = rowsOf(source);
  if (!rows) return yield undefined;
  for (const [start, { routine, open }] of source.calls) {
    const [row, end] = [source.opener(start), source.after(open)];
    const isWhole = ['(', ','].includes(source.keyword(start - 1)) && [',', ')'].includes(source.keyword(end));
    const isInRow = row >= rows.start && row < rows.end && source.opener(row) < 0 && !source.opensQuery(row);
    const isPure = routine.kind === 'function' && routine.deterministic && !routine.comparesAsDatabase;
    const args = source.split(source.inside(open));
    const literals = args.flatMap((span) => literalOf(source, span) ?? []);
    const isLiteral = args.length > 0 && literals.length === args.length && args.length === routine.parameters?.length;
    if (!isWhole || !isInRow || !isPure || !isLiteral) return yield undefined;
    yield { start, end, routine, types: literals.map(({ type }) => type), row: `<${literals.map(literalPiece)}>` };
  }
}

function rowsOf(source: MarkedSource): Span | undefined {
  const last = source.tokens.length - 1;
  if (!['INSERT', 'REPLACE'].includes(source.keyword(0))) return undefined;
  const start = source.find({ start: 1, end: last }, (word) => ROW_SOURCES.has(word)) + 1;
  if (!source.keyword(start - 1).startsWith('VALUE')) return undefined;
  const end = source.find({ start, end: last }, (word, at) => {
    return word !== (source.keyword(at - 1) === ')' ? ',' : '(');
  });
  const hasProcedure = source.some({ start, end: last }, (word) => word === 'PROCEDURE');
  return !hasProcedure && (end === last || AFTER_ROWS.has(source.keyword(end))) ? { start, end } : undefined;
}
