import type { Source, Span } from './source.js';

const JOIN_WORDS = new Set(['JOIN', 'STRAIGHT_JOIN', 'INNER', 'CROSS', 'NATURAL', 'LEFT', 'RIGHT', 'OUTER']);

/** A part of FROM that can hold calls. The span of a derived table or a table function is what its parentheses hold. */
export interface FromPiece {
  readonly kind: 'derived' | 'function' | 'on';
  readonly span: Span;
}

export interface SplitFrom {
  readonly tables: Span[];
  readonly pieces: FromPiece[];
}

export function splitFrom(source: Source, span: Span, found: SplitFrom = { tables: [], pieces: [] }): SplitFrom {
  const isBoundary = (word: string, index: number): boolean => {
    // LEFT(a, 1) is a function, and USE INDEX FOR JOIN is a hint.
    if (word === 'LEFT' || word === 'RIGHT') return source.keyword(index + 1) !== '(';
    if (word === 'JOIN') return source.keyword(index - 1) !== 'FOR';
    return word === ',' || word === 'ON' || word === 'USING' || word === '}' || JOIN_WORDS.has(word);
  };
  for (const part of source.split(span, isBoundary)) {
    const before = part.start > span.start ? source.keyword(part.start - 1) : '';
    if (part.start === part.end || before === 'USING') continue;
    if (before === 'ON') {
      found.pieces.push({ kind: 'on', span: part });
      continue;
    }
    // ODBC writes `{ OJ a LEFT JOIN b ON … }`.
    const start = part.start + (source.keyword(part.start) === '{' ? 2 : 0);
    const first = start + Number(source.keyword(start) === 'LATERAL' && source.keyword(start + 1) === '(');
    if (source.keyword(first) === '(' && !source.opensQuery(first)) {
      source.nested(() => splitFrom(source, source.inside(first), found));
      continue;
    }
    found.tables.push({ start, end: part.end });
    if (source.keyword(first) === '(') found.pieces.push({ kind: 'derived', span: source.inside(first) });
    else if (source.keyword(first + 1) === '(') found.pieces.push({ kind: 'function', span: source.inside(first + 1) });
  }
  return found;
}
