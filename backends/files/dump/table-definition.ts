import { type SqlMode, type Token, tokenize } from '../../../core/sql/lexer.js';

/** A run of tokens, such as `DEFAULT NULL`, `KEY (a)` or `ENGINE=InnoDB`. */
export interface Clause {
  /** Its first word, in upper case. */
  readonly keyword: string;
  readonly sql: string;
  readonly tokens: readonly Token[];
}

export interface ColumnText {
  readonly name: string;
  readonly type: Clause;
  readonly clauses: readonly Clause[];
}

/** A CREATE TABLE, cut into the parts that can be left out or changed. */
export interface TableDefinition {
  /** Up to the parenthesis. */
  readonly head: string;
  readonly columns: readonly ColumnText[];
  /** Keys, checks and periods. */
  readonly constraints: readonly Clause[];
  /** What follows the parenthesis. */
  readonly options: readonly Token[];
  text(tokens: readonly Token[]): string;
}

const CONSTRAINT_WORDS = 'CONSTRAINT PRIMARY UNIQUE KEY INDEX FULLTEXT SPATIAL FOREIGN CHECK'.split(' ');
const CLAUSE_WORDS =
  `NOT NULL DEFAULT ON GENERATED AS CHECK COMMENT AUTO_INCREMENT CHARACTER CHARSET COLLATE PRIMARY UNIQUE REFERENCES
  INVISIBLE COMPRESSED WITH WITHOUT STORAGE COLUMN_FORMAT SRID REF_SYSTEM_ID`.split(/\s+/);
/** The word after one of these goes on with its clause, as in `DEFAULT NULL`. */
const OPENING_WORDS = ['NOT', 'DEFAULT', 'ALWAYS'];

/** Undefined unless the statement lists its columns and takes no rows from a query. */
export function readTableDefinition(sql: string, mode: SqlMode): TableDefinition | undefined {
  // What MySQL 8 hides from MariaDB in version comments, such as NOT ENFORCED, counts here.
  const tokens = tokenize(sql, { ...mode, server: undefined }).tokens.filter(({ kind }) => kind !== 'end');
  const open = tokens.findIndex(({ keyword }) => keyword === '(');
  if (open < 0 || tokens.some(({ keyword }) => keyword === 'SELECT')) return undefined;
  const [body = [], ...rest] = splitOutsideParentheses(tokens.slice(open + 1), ({ keyword }) => keyword === ')');
  const text = (part: readonly Token[]): string =>
    part.map(({ start, end }, at) => (at > 0 && part[at - 1]!.end < start ? ' ' : '') + sql.slice(start, end)).join('');
  const clause = (part: readonly Token[]): Clause => ({ keyword: part[0]!.keyword, sql: text(part), tokens: part });
  const elements = splitOutsideParentheses(body, ({ keyword }) => keyword === ',').map((part, at) =>
    part.slice(at > 0 ? 1 : 0),
  );
  if (rest.length === 0 || elements.some((part) => part.length < 2)) return undefined;
  const column = ([name, ...part]: readonly Token[]): ColumnText => {
    const reference = part.findIndex(({ keyword }) => keyword === 'REFERENCES');
    const startsClause = ({ keyword }: Token, at: number): boolean =>
      at > 0 &&
      (reference < 0 || at <= reference) &&
      CLAUSE_WORDS.includes(keyword) &&
      !OPENING_WORDS.includes(part[at - 1]!.keyword);
    const [type, ...clauses] = splitOutsideParentheses(part, startsClause).map(clause);
    return { name: name!.value, type: type!, clauses };
  };
  return {
    head: text(tokens.slice(0, open)),
    columns: elements.filter((part) => !isConstraint(part)).map(column),
    constraints: elements.filter(isConstraint).map(clause),
    options: rest.flat().slice(1),
    text,
  };
}

function isConstraint([first, second]: readonly Token[]): boolean {
  return (
    CONSTRAINT_WORDS.includes(first!.keyword) ||
    ['PERIOD FOR', 'VECTOR KEY'].includes(`${first!.keyword} ${second!.keyword}`)
  );
}

/** Each token that `startsPart` picks, outside all parentheses, is the first of a new part. */
function splitOutsideParentheses(
  tokens: readonly Token[],
  startsPart: (token: Token, at: number) => boolean,
): Token[][] {
  const parts: Token[][] = [[]];
  let depth = 0;
  for (const [at, token] of tokens.entries()) {
    if (depth === 0 && startsPart(token, at)) parts.push([]);
    parts.at(-1)!.push(token);
    if (token.keyword === '(') depth++;
    else if (token.keyword === ')' && depth > 0) depth--;
  }
  return parts;
}
