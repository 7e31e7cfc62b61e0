import { sqlError } from '../../core/errors.js';
import { isProcedureClause } from './find-calls.js';
import type { Source, Span } from './source.js';
import type { ProcedureClause } from './tree.js';

const MAX_PROCEDURES = 16;

type ClauseName = 'from' | 'where' | 'group' | 'having' | 'windows' | 'order' | 'limit' | 'lock' | 'into';

export type Clauses = { readonly head: Span; readonly hasRollup: boolean } & Partial<Record<ClauseName, Span>>;

function isWindowOption(source: Source, from: number): boolean {
  const hasNulls = source.keyword(from + 3) === 'NULLS';
  return source.keyword(from + (hasNulls ? 4 : 2)) === 'OVER';
}

/** The clause that begins at `index`, and how many of its first words are left out of its span. */
function clauseAt(source: Source, index: number): readonly [ClauseName, number] | undefined {
  const [before, word, next] = [source.keyword(index - 1), source.keyword(index), source.keyword(index + 1)];
  switch (word) {
    case 'FROM':
      // As in `FOR SYSTEM_TIME FROM a TO b` and `NTH_VALUE(a, 2) FROM FIRST OVER w`.
      return before === 'SYSTEM_TIME' || isWindowOption(source, index) ? undefined : ['from', 1];
    case 'WHERE':
      return ['where', 1];
    case 'HAVING':
      return ['having', 1];
    case 'GROUP':
    case 'ORDER':
      // As in `USE INDEX FOR ORDER BY (i)`.
      return next === 'BY' && before !== 'FOR' ? [word === 'GROUP' ? 'group' : 'order', 2] : undefined;
    case 'WINDOW':
      return source.keyword(index + 2) === 'AS' && source.keyword(index + 3) === '(' ? ['windows', 1] : undefined;
    case 'LIMIT':
    case 'FETCH':
      return ['limit', 0];
    case 'OFFSET':
      return ['ROW', 'ROWS'].includes(source.keyword(index + 2)) ? ['limit', 0] : undefined;
    case 'FOR':
    case 'LOCK':
      return ['UPDATE', 'SHARE', 'IN'].includes(next) ? ['lock', 0] : undefined;
    case 'INTO':
      return ['into', 0];
    default:
      return undefined;
  }
}

export function clausesOf(source: Source, span: Span): Clauses {
  const clauses: Partial<Record<ClauseName, Span>> = {};
  const next = (start: number, current?: ClauseName): number =>
    source.find({ start, end: span.end }, (_, index) => (clauseAt(source, index)?.[0] ?? current) !== current);
  const head = { start: span.start, end: next(span.start) };
  for (let start = head.end; start < span.end; ) {
    const [name, skipped] = clauseAt(source, start)!;
    const end = next(start + 1, name);
    clauses[name] = { start: start + skipped, end };
    start = end;
  }
  const { group, from } = clauses;
  const isDual = from && from.end - from.start === 1 && source.keyword(from.start) === 'DUAL';
  if (isDual) delete clauses.from;
  if (group && source.keyword(group.end - 1) === 'ROLLUP' && source.keyword(group.end - 2) === 'WITH')
    return { ...clauses, head, hasRollup: true, group: { start: group.start, end: group.end - 2 } };
  if (group && source.keyword(group.start) === 'ROLLUP' && source.keyword(group.start + 1) === '(')
    return { ...clauses, head, hasRollup: true, group: source.inside(group.start + 1) };
  return { ...clauses, head, hasRollup: false };
}

export function isSetOperator(source: Source, index: number): boolean {
  if (!['UNION', 'EXCEPT', 'INTERSECT', 'MINUS'].includes(source.keyword(index))) return false;
  return ['SELECT', '(', 'ALL', 'DISTINCT', 'VALUES', 'TABLE'].includes(source.keyword(index + 1));
}

/** A condition whose top operator is AND falls into its operands. Any other is one conjunct. */
export function conjunctsOf(source: Source, span: Span): Span[] {
  let cases = 0;
  let betweens = 0;
  let hasWeakerOperator = false;
  const parts = source.split(span, (word) => {
    if (word === 'CASE') cases++;
    else if (word === 'END' && cases > 0) cases--;
    if (cases > 0) return false;
    if (word === 'BETWEEN') betweens++;
    hasWeakerOperator ||= ['OR', 'XOR', '||', ':='].includes(word);
    if (word !== 'AND' && word !== '&&') return false;
    return betweens === 0 || betweens-- < 0;
  });
  // A column may be named `end`, and then the count of CASEs means nothing.
  const count = (keyword: string): number => source.split(span, (word) => word === keyword).length;
  const isSure = count('CASE') === 1 || count('CASE') === count('END');
  return hasWeakerOperator || !isSure || parts.length === 0 ? [span] : parts;
}

/** The PROCEDURE clauses at the start of the span, and the index behind them. */
export function readProcedures(source: Source, span: Span): { procedures: ProcedureClause[]; end: number } {
  const procedures: ProcedureClause[] = [];
  const nameAt = (index: number): string => {
    if (!source.isName(index)) throw source.syntaxError(index, 'a name');
    return source.tokens[index]!.value;
  };
  let end = span.start;
  while (end < span.end && isProcedureClause(source, end)) {
    const start = end;
    const qualifier = source.keyword(start + 2) === '.' ? nameAt(start + 1) : undefined;
    const open = start + (qualifier === undefined ? 2 : 4);
    if (source.keyword(source.inside(open).end) !== ')') throw source.syntaxError(source.inside(open).end, ')');
    end = source.after(open);
    const partition: string[] = [];
    if (source.keyword(end) === 'PARTITION') {
      if (source.keyword(++end) !== 'BY') throw source.syntaxError(end, 'BY');
      do {
        partition.push(nameAt(end + 1));
        end += 2;
      } while (source.keyword(end) === ',');
    }
    procedures.push({
      start,
      end,
      name: nameAt(open - 1),
      qualifier,
      args: source.split(source.inside(open)),
      partition,
    });
  }
  if (procedures.length > MAX_PROCEDURES)
    throw sqlError('outOfResources', `A query may have at most ${MAX_PROCEDURES} PROCEDURE clauses`);
  if (end < span.end && !['lock', 'into'].includes(clauseAt(source, end)?.[0] ?? ''))
    throw source.syntaxError(end, 'the end of the query');
  return { procedures, end };
}
