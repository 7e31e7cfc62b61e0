import type { Warning } from '../../../core/errors.js';
import type { Token } from '../../../core/sql/lexer.js';
import { replaceSpans } from '../../../core/sql/replace-spans.js';
import type { TokenCursor } from '../../../core/sql/token-cursor.js';
import type { Claim } from './context.js';
import { showCount, showWarnings } from './show.js';

/** What the last statement left, if it was ours. The database's own answers would be about a step of its plan. */
export interface Aftermath {
  readonly warnings: readonly Warning[];
  /** As ROW_COUNT() and FOUND_ROWS() give them. */
  readonly rowCount: number;
  readonly foundRows: number | undefined;
}

export const ASKS_ABOUT_LAST = /warning|error|row_count|found_rows/i;

export function claimShowWarnings(cursor: TokenCursor, { warnings }: Aftermath): Claim | undefined {
  if (!cursor.accept('SHOW')) return undefined;
  const counts = cursor.accept('COUNT', '(', '*', ')');
  if (!cursor.is('WARNINGS', 'ERRORS')) return undefined;
  const isErrors = cursor.next().keyword === 'ERRORS';
  const listed = isErrors ? errorsIn(warnings) : warnings;
  const run: Claim['run'] = async () => {
    const [first = listed.length, second] = cursor.accept('LIMIT') ? cursor.list(() => cursor.integer()) : [];
    cursor.expectEnd();
    if (counts) return showCount(`@@session.${isErrors ? 'error' : 'warning'}_count`, listed.length);
    return showWarnings(second === undefined ? listed.slice(0, first) : listed.slice(first, first + second));
  };
  return { run, keepsWarnings: true, keepsFoundRows: true };
}

/** The places that ask about the last statement, such as ROW_COUNT(), each with the figure that `aftermath` has. */
export function findQuestions(tokens: readonly Token[], aftermath?: Aftermath): Question[] {
  const questions: Question[] = [];
  tokens.forEach((token, index) => {
    const { kind, keyword, start } = token;
    const variable = kind === 'variable' && /^@@(?:session\.|local\.)?(warning|error)_count$/i.exec(token.value);
    if (variable) {
      const all = aftermath?.warnings;
      const answer = (all && variable[1]!.toLowerCase() === 'error' ? errorsIn(all) : all)?.length;
      questions.push({ start, end: token.end, answer });
    }
    if (keyword !== 'ROW_COUNT' && keyword !== 'FOUND_ROWS') return;
    if (tokens[index + 1]?.keyword !== '(' || tokens[index + 2]?.keyword !== ')') return;
    const answer = keyword === 'ROW_COUNT' ? aftermath?.rowCount : aftermath?.foundRows;
    questions.push({ start, end: tokens[index + 2]!.end, answer });
  });
  return questions;
}

interface Question {
  readonly start: number;
  readonly end: number;
  readonly answer: number | undefined;
}

/** Runs a SELECT or SET with the figures in place of the questions. */
export function claimQuestions(cursor: TokenCursor, aftermath: Aftermath): Claim | undefined {
  const questions = findQuestions(cursor.tokens, aftermath).filter(({ answer }) => answer !== undefined);
  const isSelect = cursor.is('SELECT');
  if (questions.length === 0 || !cursor.is('SELECT', 'SET', 'INSERT', 'UPDATE', 'REPLACE', 'DO')) return undefined;
  const { sql } = cursor;
  // The zeros make it a BIGINT.
  const answered = replaceSpans(
    sql,
    questions.map(({ start, end, answer }) => ({ start, end, text: `(${answer} + 0000000000)` })),
  );
  const givesRows = isSelect && !cursor.tokens.some(({ keyword }) => keyword === 'INTO');
  const run: Claim['run'] = async ({ execution }) => {
    const named = givesRows ? await execution.describe(sql) : [];
    const result = await execution.run(answered);
    if ('kind' in result) return result;
    const columns = result.columns.map((column, index) => ({ ...column, name: named[index]?.name ?? column.name }));
    return { columns, batches: result.batches };
  };
  return { run, keepsWarnings: isSelect };
}

function errorsIn(warnings: readonly Warning[]): Warning[] {
  return warnings.filter(({ level }) => level === 'Error');
}
