import { trimSpace } from './byte-text.js';
import type { TestSession } from './test-session.js';

const INTEGER = /^[ \t-\r]*[+-]?\d+[ \t-\r]*$/;
const COMPARISON = /^\$(\w+)[ \t-\r]*(==|!=|<=|>=|<|>)(.*)$/s;
const QUERY_GET_VALUE = /^query_get_value[ \t-\r]*\((?:"(.*)"|(.*)),([^,]*),([^,]*)\)[ \t-\r]*$/is;
const ORDERS: Readonly<Record<string, (order: number) => boolean>> = {
  '==': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

export function integerOf(value: string): bigint | undefined {
  return INTEGER.test(value) ? BigInt(value.replace('+', '')) : undefined;
}

/** The value of a variable, a query in backticks, or `query_get_value(…)`. Any other text is its own value. */
export async function evaluate(expression: string, session: TestSession): Promise<string> {
  if (expression.startsWith('$')) {
    if (!/^\$\w+$/.test(expression)) throw new Error(`Expected one variable, and nothing after it: ${expression}`);
    return session.variables.get(expression.slice(1));
  }
  if (expression.startsWith('`')) return firstRow(trimSpace(expression), session);
  return /^query_get_value/i.test(expression) ? oneCell(expression, session) : expression;
}

/** Whether the condition of an `if` or a `while` holds. */
export async function holds(condition: string, session: TestSession): Promise<boolean> {
  const text = trimSpace(condition);
  if (text.startsWith('!')) {
    if (COMPARISON.test(trimSpace(text.slice(1)))) throw new Error('Write a comparison without !, such as $a != 1');
    return !(await holds(text.slice(1), session));
  }
  const [, name, operator, operand] = COMPARISON.exec(text) ?? [];
  if (name && operator) {
    const unquoted = trimSpace(operand!).replace(/^(["'])(.*)\1$/s, '$2');
    return compare(session.variables.get(name), operator, await evaluate(unquoted, session));
  }
  if (!/^[$`\d]/.test(text)) throw new Error('A condition must begin with $, ` or a digit');
  const digits = (await evaluate(text, session)).replace(/^[ \t-\r]*[+-]?/, '');
  return digits !== '' && (digits[0] !== '0' || /^0*[1-9]/.test(digits));
}

function compare(left: string, operator: string, right: string): boolean {
  const [a, b] = [integerOf(left), integerOf(right)];
  if (a !== undefined && b !== undefined) return ORDERS[operator]!(Number(a - b));
  if (operator !== '==' && operator !== '!=') throw new Error(`${operator} compares only whole numbers`);
  return ORDERS[operator]!(left === right ? 0 : 1);
}

async function firstRow(expression: string, session: TestSession): Promise<string> {
  if (expression.length < 2 || !expression.endsWith('`')) throw new Error('A query must end with its backtick');
  const result = await session.ask(session.variables.substitute(expression.slice(1, -1)));
  return (result?.rows[0] ?? []).map((cell) => session.modifiers.text(cell ?? '')).join('\t');
}

async function oneCell(expression: string, session: TestSession): Promise<string> {
  const [, quotedSql, sql, name = '', row = ''] = QUERY_GET_VALUE.exec(session.variables.substitute(expression)) ?? [];
  if (!INTEGER.test(row)) throw new Error('Write query_get_value(query, column, row), with rows counted from 1');
  const result = await session.ask(quotedSql ?? sql!);
  if (!result) return '';
  const column = result.names.indexOf(trimSpace(name).replace(/^"(.*)"$/s, '$1'));
  if (column < 0) throw new Error(`The query has no column '${trimSpace(name)}'`);
  const cells = result.rows[Number(row) - 1];
  return cells ? (cells[column] ?? 'NULL') : 'No such row';
}
