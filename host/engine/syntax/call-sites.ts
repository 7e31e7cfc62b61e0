import type { Token } from '../../../core/sql/lexer.js';
import type { RoutineHandle } from '../../runner/routine-handle.js';

/** After these, a name with parentheses is a table, key or routine that is being named. */
const BEFORE_NO_CALL = new Set([
  ...['.', 'INTO', 'INSERT', 'REPLACE', 'IGNORE', 'TABLE', 'VIEW', 'KEY', 'INDEX', 'UNIQUE', 'REFERENCES', 'EXISTS'],
  ...['CALL', 'FUNCTION', 'PROCEDURE', 'WITH', 'RECURSIVE', 'AS', 'LOW_PRIORITY', 'DELAYED'],
]);

export function precedesNoCall(keyword: string): boolean {
  return BEFORE_NO_CALL.has(keyword);
}

/** For the index of each `(`, the index of its `)`, or of the end. */
export function matchParentheses(tokens: readonly Token[]): Int32Array {
  const closers = new Int32Array(tokens.length).fill(tokens.length - 1);
  const open: number[] = [];
  tokens.forEach(({ keyword }, index) => {
    if (keyword === '(') open.push(index);
    else if (keyword === ')' && open.length > 0) closers[open.pop()!] = index;
  });
  return closers;
}

/** The tokens that name a function of ours in a call, by their index. */
export function findCallSites(
  tokens: readonly Token[],
  findFunction: (name: string) => RoutineHandle | undefined,
): Map<number, RoutineHandle> {
  const sites = new Map<number, RoutineHandle>();
  let closers: Int32Array | undefined;
  tokens.forEach((token, index) => {
    if (tokens[index + 1]?.keyword !== '(' || (token.kind !== 'word' && token.kind !== 'name')) return;
    const routine = findFunction(token.value);
    const before = tokens[index - 1];
    if (!routine || precedesNoCall(before?.keyword ?? '')) return;
    if (before?.keyword === 'HIGH_PRIORITY' && tokens[index - 2]?.keyword === 'INSERT') return;
    closers ??= matchParentheses(tokens);
    const after = closers[index + 1]! + 1;
    const isCteName = tokens[after]?.keyword === 'AS' && tokens[after + 1]?.keyword === '(';
    const isServersMedian = tokens[after]?.keyword === 'OVER' && token.keyword === 'MEDIAN';
    if (!isCteName && !isServersMedian) sites.set(index, routine);
  });
  return sites;
}

export function isProcedureClause(tokens: readonly Token[], index: number): boolean {
  const name = tokens[index + 1];
  return tokens[index]?.keyword === 'PROCEDURE' && (name?.kind === 'word' || name?.kind === 'name');
}
