import type { Charset } from '../../core/charset.js';
import { parseScaled } from '../../core/decimal-text.js';
import { type SqlError, sqlError } from '../../core/errors.js';
import type { SqlMode, Token } from '../../core/sql/lexer.js';
import { binaryLiteral, quoteString } from '../../core/sql/quote.js';
import type { Parameter } from '../../protocol/parameters.js';

/** Where a `?` stands in a statement. */
export interface Placeholder {
  readonly start: number;
  /**
   * `count`: as in LIMIT, where only digits will do. `key`: after BY, where digits would name a column. `list`: in
   * `IN (?)` or `VALUES ?`. `beforeAlias`: in `? 'name'`, where two strings would be joined.
   */
  readonly role: 'value' | 'count' | 'key' | 'list' | 'beforeAlias';
}

const BEFORE_COUNT = new Set(['LIMIT', 'OFFSET', 'FIRST', 'NEXT', 'EXAMINED']);

export function placeholdersOf(tokens: readonly Token[]): Placeholder[] {
  const placeholders: Placeholder[] = [];
  // For each open parenthesis, whether a GROUP BY or ORDER BY list is being read there.
  const isInKeys = [false];
  tokens.forEach(({ keyword, start }, index) => {
    if (keyword === '(') isInKeys.push(false);
    else if (keyword === ')' && isInKeys.length > 1) isInKeys.pop();
    else if (['BY', 'SELECT', 'LIMIT'].includes(keyword)) isInKeys[isInKeys.length - 1] = keyword === 'BY';
    if (keyword !== '?') return;
    const before = tokens[index - 1]?.keyword ?? '';
    let role: Placeholder['role'] = tokens[index + 1]?.kind === 'string' ? 'beforeAlias' : 'value';
    if (BEFORE_COUNT.has(before) || (before === ',' && tokens[index - 3]?.keyword === 'LIMIT')) role = 'count';
    else if (isInKeys.at(-1) && (before === 'BY' || before === ',')) role = 'key';
    else if (before === 'VALUES' || (before === '(' && tokens[index - 2]?.keyword === 'IN')) role = 'list';
    placeholders.push({ start, role });
  });
  return placeholders;
}

/** The statement with a literal in the place of each `?`. */
export function substitute(sql: string, placeholders: readonly Placeholder[], literals: readonly string[]): string {
  let text = '';
  let from = 0;
  placeholders.forEach(({ start }, index) => {
    text += `${sql.slice(from, start)} ${literals[index]} `;
    from = start + 1;
  });
  return text + sql.slice(from);
}

/** SQL that has the type and the exact value of the parameter. */
export function parameterLiteral(parameter: Parameter, { role }: Placeholder, charset: Charset, mode: SqlMode): string {
  if (role === 'count') return countLiteral(parameter);
  const literal = valueLiteral(parameter, charset, mode);
  if (role === 'key' && parameter.kind === 'integer') return `(${literal} + 0)`;
  return role === 'beforeAlias' ? `(${literal})` : literal;
}

function valueLiteral(parameter: Parameter, charset: Charset, mode: SqlMode): string {
  switch (parameter.kind) {
    case 'NULL':
    case 'DEFAULT':
      return parameter.kind;
    case 'integer':
      return String(parameter.value);
    case 'double':
      if (!Number.isFinite(parameter.value)) throw wrongParameter(`${parameter.value} is no SQL number`);
      return parameter.value.toExponential();
    case 'decimal':
      if (!parseScaled(parameter.text, 0)) throw wrongParameter('a DECIMAL must be a number');
      return parameter.text;
    case 'binary':
      return binaryLiteral(parameter.bytes);
    case 'text': {
      // Drivers bind binary data as strings too. Within quotes, a stray first byte could swallow the closing one.
      const text = charset.decode(parameter.bytes);
      return text.isWellFormed() ? quoteString(text, mode) : binaryLiteral(parameter.bytes);
    }
    default:
      return parameter.text.includes('-00') ? `'${parameter.text}'` : `${parameter.kind} '${parameter.text}'`;
  }
}

function countLiteral(parameter: Parameter): string {
  let text = 'text' in parameter ? parameter.text : '';
  if ('value' in parameter) text = String(parameter.value);
  if ('bytes' in parameter) text = parameter.bytes.toString('latin1');
  const count = parseScaled(text, 0)?.units;
  if (count === undefined || count < 0n) throw wrongParameter('LIMIT takes a number that is not negative');
  return String(count);
}

export function wrongParameter(reason: string): SqlError {
  return sqlError('wrongArguments', `Incorrect arguments to EXECUTE: ${reason}`);
}
