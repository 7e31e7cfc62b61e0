import { type SqlMode, tokenize } from '../../core/sql/lexer.js';
import { quoteString, textLiteral } from '../../core/sql/quote.js';
import { type Call, findCalls } from './find-calls.js';
import { type Edit, type Span, TokenList } from './token-list.js';

/** Only a plain string may follow these. */
const BEFORE_PLAIN_STRING = /^(?:DATE|TIME|TIMESTAMP|COLLATE|USING|CHARSET|SET|N|->>?|_\w+)$/;

export interface Affixes {
  readonly prefix: string;
  readonly suffix: string;
}

/** Takes `CONCAT('u', PSEUDONYM(a), '@example.com')` apart, so that the host can compute all of it, and it streams. */
export function withoutAffixes(source: string): Affixes & { readonly source: string } {
  const list = new TokenList(tokenize(source));
  const isConcat = list.sees(0, 'CONCAT', '(') && list.after(1) === list.end;
  const args = isConcat ? list.split({ start: 2, end: list.end - 1 }) : [];
  const [call, other] = args.filter(({ start, end }) => end !== start + 1 || list.at(start).kind !== 'string');
  if (!call || other || !list.sees(call.start, 'PSEUDONYM', '(') || list.after(call.start + 1) !== call.end)
    return { source, prefix: '', suffix: '' };
  const joined = (spans: readonly Span[]): string => spans.map(({ start }) => list.at(start).value).join('');
  const at = args.indexOf(call);
  return { source: list.text(call), prefix: joined(args.slice(0, at)), suffix: joined(args.slice(at + 1)) };
}

/** A mask, or the PROCEDURE clauses of a rule. */
export class RuleText {
  readonly list: TokenList;
  readonly calls: readonly Call[];

  constructor(text: string) {
    this.list = new TokenList(tokenize(text));
    this.calls = findCalls(this.list, 0);
  }

  /** Whether the results of these calls go only into others of them, as in `f(g(a), b + 1)`. */
  isChainOf(routines: readonly Call[], span: Span = { start: 0, end: this.list.end }): boolean {
    const [first] = routines.filter(({ index }) => index >= span.start && index < span.end);
    if (!first) return true;
    const open = first.index + (first.database === undefined ? 1 : 3);
    if (first.index !== span.start || this.list.after(open) !== span.end) return false;
    return this.list
      .split({ start: open + 1, end: span.end - 1 })
      .every((argument) => this.isChainOf(routines, argument));
  }

  /**
   * The SQL for one session, with other names for some calls. Its strings name their character set, since the
   * session's could turn a pattern into one that matches nothing.
   */
  spell(mode: SqlMode, names: ReadonlyMap<Call, string>): string {
    const { list } = this;
    const edits: Edit[] = [...names].map(([{ index, database }, text]) => {
      return { start: index, end: index + (database === undefined ? 1 : 3), text };
    });
    for (const [index, { kind, value }] of list.tokens.entries()) {
      if (kind !== 'string' || list.at(index - 1).kind === 'string') continue;
      let end = index + 1;
      let text = value;
      while (list.at(end).kind === 'string') text += list.at(end++).value;
      const isFile = list.is(index - 3, 'PROCEDURE') && list.is(index - 2, 'LUA', 'JS');
      const isPlain = isFile || BEFORE_PLAIN_STRING.test(list.at(index - 1).keyword);
      edits.push({ start: index, end, text: isPlain ? quoteString(text, mode) : ` ${textLiteral(text)}` });
    }
    return list.text({ start: 0, end: list.end }, edits);
  }
}
