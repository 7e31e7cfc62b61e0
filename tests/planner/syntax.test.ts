import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SqlError } from '../../core/errors.js';
import { ClaimFilter } from '../../host/engine/catalog/claim-filter.js';
import { findFunction, mark, planOf, shown } from './plan-of.js';
import { generateStatements } from './statement-generator.js';

const STATEMENTS = generateStatements(7, 200);
const WORDS = `SELECT FROM WHERE GROUP ORDER BY UNION WITH AS ON JOIN LEFT PROCEDURE PARTITION OVER CASE WHEN THEN END IN NOT
  BETWEEN AND INTERVAL DAY INSERT INTO VALUES UPDATE DELETE SET DO LIMIT FOR EXISTS MATCH CAST f f( ( ( ) ) , . * - ; := 1 'a' ' @v`;
const word = fc.constantFrom(...WORDS.split(/\s+/));

test('a plan leaves no call in the text that the database gets', () => {
  for (const sql of STATEMENTS) {
    const { statement, output } = planOf(sql);
    const text = statement.map((piece) => (typeof piece === 'string' ? piece : '0')).join('');
    expect(output.kind === 'groups' || mark(text).calls.size === 0, sql).toBe(true);
  }
});

test('damaged statements are planned or refused with a SQL error', () => {
  const damaged = fc
    .tuple(fc.constantFrom(...STATEMENTS), fc.nat(), fc.nat(40), fc.array(word, { maxLength: 3 }))
    .map(
      ([sql, at, cut, words]) =>
        `${sql.slice(0, at % sql.length)} ${words.join(' ')} ${sql.slice((at % sql.length) + cut)}`,
    );
  const soup = fc.array(word, { maxLength: 25, size: 'max' }).map((words) => words.join(' '));
  const property = fc.property(fc.oneof(damaged, soup), (sql) => {
    try {
      expect(planOf(sql).statement).toBeInstanceOf(Array);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
    }
  });
  fc.assert(property, { seed: 3, numRuns: 10_000 });
});

test.each([
  `SELECT ${'('.repeat(5000)}f(1)${')'.repeat(5000)}`,
  `SELECT ${'f('.repeat(5000)}1${')'.repeat(5000)}`,
  `${'SELECT * FROM ('.repeat(5000)}SELECT f(1)${') v'.repeat(5000)}`,
  `SELECT f(1) FROM ${'('.repeat(5000)}t${')'.repeat(5000)}`,
])('nesting has a limit (%#)', (sql) => {
  expect(() => planOf(sql)).toThrow(expect.objectContaining({ code: 1436 }));
});

test('long lists and chains of operators have none', () => {
  const rest = ` IN (${'1, '.repeat(100_000)}2)${' OR a = 1'.repeat(20_000)}${' + 1'.repeat(5000)}`;
  const plan = planOf(`SELECT 1 FROM t WHERE f(a)${rest}`);
  expect(shown(plan, plan.statement)).toBe(`SELECT 1 FROM t WHERE [f(a)]${rest}`);
});

test.each([
  'SELECT a FROM (SELECT 1) f (a)',
  'SELECT a FROM (SELECT 1) AS f (a)',
  'WITH g AS (SELECT 1), f (a) AS (SELECT 2) SELECT * FROM f',
  'INSERT INTO f (a) VALUES (1) AS f (b)',
  'INSERT INTO db.f (a) VALUES (1)',
  'SELECT a.b.f(1)',
])('a name is no call in %s', (sql) => {
  expect(mark(sql, 'mysql').calls.size).toBe(0);
});

test('the quick filter never misses a call', () => {
  const filter = new ClaimFilter((name) => findFunction(name) !== undefined);
  const pieces = fc.constantFrom(
    'f',
    'F',
    '`f`',
    '(',
    '(',
    ' ',
    '\n',
    '/*',
    '*/',
    '/*!',
    '/*!50000',
    '/*M!',
    '#',
    '-- ',
    '1',
    '1.',
    '1e1',
    'x',
    "'",
    '`',
  );
  const property = fc.property(fc.array(pieces, { maxLength: 8, size: 'max' }), (parts) => {
    const sql = parts.join('');
    return mark(sql).calls.size === 0 || filter.test(sql);
  });
  fc.assert(property, { seed: 4, numRuns: 50_000 });
  expect(filter.test("SELECT c, SUM(k) FROM t WHERE id IN (1, 2) AND s = 'f'")).toBe(false);
});
