import type { MarkedSource } from '../syntax/find-calls.js';
import type { Span } from '../syntax/source.js';
import { isForeign, isUnsteady, mayBeColumn } from '../syntax/traits.js';
import type { Block, Call, Expression, With } from '../syntax/tree.js';
import type { Plan, Sql, Step } from './plan.js';
import type { EditedText } from './sql.js';

/** What planning one statement works on. */
export interface Context {
  readonly source: MarkedSource;
  readonly text: EditedText;
  readonly steps: Step[];
  /** The calls and queries that are already cared for: streamed, or staged. */
  readonly settled: Set<Span>;
  /** The user variables that the statement assigns with `:=`, in lower case. */
  readonly assigned: ReadonlySet<string>;
  /** Plans a query that was put together from parts of this statement. */
  planQuery(text: string): Plan;
}

/** Where a block stands. */
export interface Scope {
  /** The common table expressions that it can see, outermost first. */
  readonly withs: readonly With[];
  /** The blocks whose columns it can name, nearest first. */
  readonly outer: readonly Level[];
  /** It reads the recursive table that it defines, so its arguments cannot be guessed. */
  readonly isRecursive: boolean;
  /** It is the statement's own block, and not a part of another. */
  readonly isTop: boolean;
}

export interface Level {
  readonly block: Block;
  /** With its first word. Empty if there is none. */
  readonly from: Sql;
}

/** Whether evaluating the span once more would give the same, and harm nothing. Calls of ours count as steady. */
export function isSteady(context: Context, span: Span): boolean {
  return !isVolatile(context, span) && !touchesAssigned(context, span);
}

export function isVolatile({ source }: Context, span: Span): boolean {
  const isOurs = (at: number): boolean => source.calls.has(at) || source.calls.has(at - 2);
  return source.some(
    span,
    (word, at) => (word !== ':=' && isUnsteady(source, at)) || (isForeign(source, at) && !isOurs(at)),
  );
}

export function touchesAssigned({ source, assigned }: Context, span: Span): boolean {
  const isAssigned = (at: number): boolean =>
    source.tokens[at]!.kind === 'variable' && assigned.has(source.tokens[at]!.value.toLowerCase());
  return assigned.size > 0 && source.some(span, (_, at) => isAssigned(at));
}

/** Whether a column or a subquery stands in the span, other than in the arguments of a call of ours. */
export function hasColumnsOutsideCalls({ source }: Context, span: Span): boolean {
  for (let at = span.start; at < span.end; at++) {
    const call = source.calls.get(at);
    if (call) at = source.after(call.open) - 1;
    else if (mayBeColumn(source, at)) return true;
  }
  return false;
}

/** The call that is the whole expression, but for parentheses. */
export function wholeCall({ source }: Context, expression: Expression): Call | undefined {
  const [part] = expression.parts;
  const { start, end } = source.unwrap(expression);
  return part?.kind === 'call' && part.start === start && part.end === end ? part : undefined;
}
