import { Lexer, type SqlMode, type Token } from '../../../core/sql/lexer.js';

export interface InsertCell {
  /** The column's name, or its position from 0 where the statement names no columns. */
  readonly column: string | number;
  readonly token: Token;
}

/** The cells of an `INSERT … VALUES` that are a string or a number, which is given without its sign. */
export function* insertCells(sql: string, mode: SqlMode): Generator<InsertCell> {
  const lexer = new Lexer(sql, mode);
  const names: string[] = [];
  let token = lexer.next();
  for (let isInList = false; token.keyword !== 'VALUES' && token.keyword !== 'VALUE'; token = lexer.next()) {
    if (token.kind === 'end' || token.keyword === 'SELECT') return;
    if (token.keyword === '(') isInList = true;
    else if (isInList && token.kind !== 'symbol') names.push(token.value);
  }
  let depth = 0;
  let position = 0;
  let cell: Token[] = [];
  for (token = lexer.next(); token.kind !== 'end'; token = lexer.next()) {
    const { keyword } = token;
    if (depth === 0 && keyword !== '(' && keyword !== ',') return;
    if (depth === 1 && (keyword === ',' || keyword === ')')) {
      const [only, more] = cell[0]?.keyword === '-' ? cell.slice(1) : cell;
      const isLiteral = (only?.kind === 'string' || only?.kind === 'number') && !more;
      if (isLiteral) yield { column: names[position] ?? position, token: only };
      position = keyword === ',' ? position + 1 : 0;
      cell = [];
    } else if (depth > 0) cell.push(token);
    if (keyword === '(') depth++;
    else if (keyword === ')') depth--;
  }
}
