// SQL in, plan out. `f` is DETERMINISTIC, `next` is not, and `total` is an aggregate. Holes stand in brackets.
import { expect, test } from 'vitest';
import { planOf, shown } from './plan-of.js';

function outline(sql, flavor) {
  const plan = planOf(sql, flavor);
  const steps = plan.steps.map(({ kind, sites, guess }) => {
    if (kind === 'stage') return 'stage';
    const calls = sites.map(({ text }) => text).join(', ');
    if (sites[0].isConstant) return `constant ${calls}`;
    return guess ? `collect ${calls}${shown(plan, guess.frame.tail)}` : `trace ${calls}`;
  });
  return [...steps, `${plan.output.kind}: ${shown(plan, plan.statement).replace(/\s+/g, ' ').trim()}`];
}

test.each([
  ['SELECT a, f(b) FROM t ORDER BY a', 'stream: SELECT a, [b] FROM t ORDER BY a'],
  ['SELECT f(f(b)) AS x FROM t', 'stream: SELECT [b] FROM t'],
  ['SELECT a FROM t WHERE f(b) > 1 AND c = 2', 'selection: SELECT a, [b] FROM t WHERE c = 2'],
  ['SELECT a FROM t ORDER BY f(b) DESC, a DESC LIMIT 3', 'selection: SELECT a, [b] FROM t ORDER BY a DESC'],
  ['SELECT COUNT(*) FROM t WHERE f(b)', 'selection: SELECT 0, [b] FROM t'],
  ['SELECT a FROM t WHERE a = f(1)', 'constant f(1)', 'rows: SELECT a FROM t WHERE a = [f(1)]'],
  [
    'UPDATE t SET a = f(b) WHERE f(c) > d AND e = 1',
    'collect f(c) FROM t WHERE e = 1',
    'collect f(b) FROM t WHERE e = 1 AND [f(c)] > d',
    'rows: UPDATE t SET a = [f(b)] WHERE e = 1 AND [f(c)] > d',
  ],
  [
    'SELECT f(a) + 1, COUNT(*) FROM t GROUP BY f(a) + 1',
    'collect f(a) FROM t',
    'rows: SELECT [f(a)] + 1 AS `f(a) + 1`, COUNT(*) FROM t GROUP BY [f(a)] + 1',
  ],
  ['SELECT IF(a, next(b), 0) x FROM t', 'trace next(b)', 'rows: SELECT IF(a, [next(b)], 0) x FROM t'],
  [
    'SELECT total(a) OVER (ORDER BY b) x FROM t',
    'collect total(a) OVER (ORDER BY b) FROM t',
    'rows: SELECT [total(a) OVER (ORDER BY b)] x FROM t',
  ],
  [
    'INSERT INTO t VALUES (1) ON DUPLICATE KEY UPDATE a = f(a)',
    'trace f(a)',
    'rows: INSERT INTO t VALUES (1) ON DUPLICATE KEY UPDATE a = [f(a)]',
  ],
  ['SELECT * FROM (SELECT a FROM t PROCEDURE p()) d', 'stage', 'rows: SELECT * FROM ([staged]) d'],
])('%s', (sql, ...expected) => {
  expect(outline(sql)).toEqual(expected);
});

test('the host groups only the plain shape', () => {
  const kindOf = (rest) => planOf(`SELECT a, total(b) FROM t GROUP BY a ${rest}`).output.kind;
  expect(['', 'ORDER BY a LIMIT 2', 'WITH ROLLUP', 'HAVING a > 1', 'ORDER BY 2'].map(kindOf)).toEqual([
    ...['groups', 'groups', 'rows', 'rows', 'rows'],
  ]);
});

test.each([
  'SELECT a FROM t WHERE next(b) > 1',
  'SELECT a FROM t WHERE f(b) > c',
  "SELECT a FROM t WHERE f(b) > '1'",
  'SELECT a FROM t WHERE f(b) > 1e0',
  'SELECT a FROM t WHERE f(b) > 1 OR c',
  'SELECT a FROM t WHERE f(b) + 1 > 1',
  'SELECT a FROM t WHERE f(RAND() + b) > 1',
  'SELECT a FROM t WHERE f(b) > 1 AND RAND() < 0.5',
  'SELECT a FROM t WHERE f(b) > 1 FOR UPDATE',
  'SELECT a FROM t, u WHERE f(b) > 1',
  'SELECT a FROM (SELECT * FROM t) d WHERE f(b) > 1',
  'SELECT DISTINCT a FROM t WHERE f(b) > 1',
  'SELECT SUM(a) FROM t WHERE f(b) > 1',
  'SELECT @n := a FROM t WHERE f(b) > 1',
  'SELECT SQL_CALC_FOUND_ROWS a FROM t WHERE f(b) > 1 LIMIT 1',
  'SELECT a FROM t ORDER BY f(b)',
  'SELECT a FROM t ORDER BY a, f(b) LIMIT 1',
  'SELECT a FROM t ORDER BY f(b) LIMIT 10000, 1',
  'SELECT a FROM t ORDER BY f(b) FETCH FIRST 1 ROWS WITH TIES',
  'SELECT a AS b FROM t ORDER BY f(b) LIMIT 1',
])('the database decides %s', (sql) => {
  expect(planOf(sql).output.kind).toBe('rows');
});
