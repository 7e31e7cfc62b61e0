import { notSupported, sqlError } from '../../../core/errors.js';
import type { TokenizedSql } from '../../../core/sql/lexer.js';
import { TokenCursor } from '../../../core/sql/token-cursor.js';
import type { RoutineHandle } from '../../runner/routine-handle.js';
import { isProcedureClause, matchParentheses } from './call-sites.js';
import { makeNode, type Node, type NodeDetails, type NodeKind } from './node.js';

const MAX_NESTING = 200;
const QUERY_STARTS = ['SELECT', 'WITH'];
const AFTER_QUERY_TERM = ['UNION', 'EXCEPT', 'INTERSECT', 'ORDER', 'LIMIT', 'PROCEDURE', ')'];

/** The state that the readers of expressions, queries and statements share. */
export class Parser extends TokenCursor {
  /** In the SQL mode PIPES_AS_CONCAT. */
  readonly pipesConcatenate: boolean;
  /** The user variables that the statement changes with `:=`, in lower case. */
  readonly assigned: ReadonlySet<string>;
  readonly #unreadCalls: Map<number, RoutineHandle>;
  readonly #closers: Int32Array;
  /** How many calls and PROCEDURE clauses stand before each token. */
  readonly #oursBefore: Int32Array;
  #nesting = 0;

  constructor(source: TokenizedSql, callSites: ReadonlyMap<number, RoutineHandle>, pipesConcatenate: boolean) {
    super(source);
    this.pipesConcatenate = pipesConcatenate;
    const targets = this.tokens.filter(({ kind }, i) => kind === 'variable' && this.tokens[i + 1]?.keyword === ':=');
    this.assigned = new Set(targets.map(({ value }) => value.toLowerCase()));
    this.#unreadCalls = new Map(callSites);
    this.#closers = matchParentheses(source.tokens);
    this.#oursBefore = new Int32Array(source.tokens.length + 1);
    for (let index = 0; index < source.tokens.length; index++) {
      const isOurs = callSites.has(index) || isProcedureClause(source.tokens, index);
      this.#oursBefore[index + 1] = this.#oursBefore[index]! + Number(isOurs);
    }
  }

  /** The routine that the next token calls. */
  takeCall(): RoutineHandle | undefined {
    const routine = this.#unreadCalls.get(this.position);
    this.#unreadCalls.delete(this.position);
    return routine;
  }

  /** A call that was skipped over stands where no plan can reach it. */
  expectAllCallsRead(): void {
    for (const { name } of this.#unreadCalls.values()) {
      throw notSupported(`a call of '${name}' in this place`, 'compute it in a derived table or with SET @variable');
    }
  }

  /** Whether something of ours stands from the token at `start` to the one before `end`. */
  hasOursBetween(start: number, end: number): boolean {
    return this.#oursBefore[end]! > this.#oursBefore[start]!;
  }

  /** The index of the `)` that matches the `(` at `position`. */
  closerOf(position = this.position): number {
    return this.#closers[position]!;
  }

  /** Steps over one token, or over parentheses with all that is in them. */
  skip(): void {
    if (this.is('(')) this.position = this.closerOf();
    this.next();
  }

  skipUntil(isEnd: () => boolean): void {
    while (!this.atEnd() && !this.is(')') && !isEnd()) this.skip();
  }

  /** Whether the next token opens parentheses that hold a query, and not an expression or a join that starts with one. */
  opensQuery(): boolean {
    if (!this.is('(')) return false;
    let at = this.position + 1;
    for (; this.tokens[at]!.keyword === '('; at++) {
      if (!AFTER_QUERY_TERM.includes(this.tokens[this.closerOf(at) + 1]?.keyword ?? '')) return false;
    }
    const { keyword } = this.tokens[at]!;
    return (
      QUERY_STARTS.includes(keyword) || (keyword === 'VALUES' && at === this.position + 1 && this.#isValueList(at))
    );
  }

  nested<T>(read: () => T): T {
    if (++this.#nesting > MAX_NESTING)
      throw sqlError('tooDeep', `SQL may be nested at most ${MAX_NESTING} levels deep`);
    const result = read();
    this.#nesting--;
    return result;
  }

  /** A node for the tokens from `position` to the last one read. */
  node(kind: NodeKind, position: number, children: readonly Node[] = [], details: Partial<NodeDetails> = {}): Node {
    const { start } = this.tokens[position]!;
    const end = position < this.position ? this.tokens[this.position - 1]!.end : start;
    let at = start;
    const gaps = children.map((child) => {
      const gap = this.sql.slice(at, child.start);
      at = child.end!;
      return gap;
    });
    gaps.push(this.sql.slice(at, end));
    return makeNode(kind, gaps, children, { name: '', ...details, start, end });
  }

  #isValueList(at: number): boolean {
    return [',', ')'].includes(this.tokens[this.closerOf(at + 1) + 1]?.keyword ?? '');
  }
}
