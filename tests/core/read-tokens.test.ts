import { expect, test } from 'vitest';
import { Budget } from '../../core/budget.js';
import { DEFAULT_MODE } from '../../core/sql/lexer.js';
import { readTokens, SHORT_STATEMENT } from '../../core/sql/read-tokens.js';

/** The statement, read as a long one, with each folded run in brackets. */
async function folded(text) {
  const { sql, tokens } = await readTokens(text + ' '.repeat(SHORT_STATEMENT), DEFAULT_MODE);
  const written = ({ kind, start, end }, index) =>
    sql.slice(tokens[index - 1]?.end ?? 0, start) +
    (kind === 'literals' ? `[${sql.slice(start, end)}]` : sql.slice(start, end));
  return tokens.slice(0, -1).map(written).join('');
}

test.each([
  "a IN (1, [-2, 'x', NULL, _binary 'y', DATE '2020-01-01', 0x1f], 7)",
  'a IN (1, [2, 3], f(4), [5], b, ?, [6, 7], 8)',
  '(a, b) IN ((1, 2), [(3, 4), (5, 6)], (7, 8))',
  'INSERT t VALUES (f(1), 2), [(3, DEFAULT), (5, 6)], (7, NOW()), (9, 0) ON DUPLICATE KEY UPDATE a = 1, b = 2',
  'VALUES ROW(1), [ROW(2), ROW(3)], ROW(4) ORDER BY 1, 2, 3, 4',
  'a IN (SELECT 1, 2, 3, 4)',
  'a IN ((SELECT 1) ORDER BY 1, 2, 3, 4)',
  'SELECT a IN (1), 2, 3, f(4, 5, 6, 7), 8',
  'f(VALUES(a), (1), (2), (3), VALUES(t.a), 4, 5, 6)',
])('%s', async (marked) => {
  expect(await folded(marked.replace(/[[\]]/g, ''))).toBe(marked);
});

test('a long list is one token, and other work runs while it is read', async () => {
  const order = [];
  setImmediate(() => order.push('other'));
  const { tokens } = await readTokens(`a IN (${'1,'.repeat(200_000)}1)`, DEFAULT_MODE);
  order.push(tokens.length);
  expect(order).toEqual(['other', 10]);
});

test('tokens count towards the budget', async () => {
  const account = new Budget({ memory: 2 ** 20, disk: 0 }).open();
  await expect(readTokens('a+'.repeat(50_000), DEFAULT_MODE, account)).rejects.toMatchObject({ code: 1041 });
});
