import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SqlError } from '../../core/errors.js';
import { tokenize } from '../../core/sql/lexer.js';
import { ClaimFilter } from '../../host/engine/catalog/claim-filter.js';
import { findCallSites } from '../../host/engine/syntax/call-sites.js';
import { textOf } from '../../host/engine/syntax/node.js';
import { Parser } from '../../host/engine/syntax/parser.js';
import { readStatement } from '../../host/engine/syntax/read-statement.js';
import { generateStatements } from '../planner/statement-generator.js';

const findFunction = (name) => (/^(?:f|(?:c|lua|js)_\w+)$/i.test(name) ? { name, kind: 'function' } : undefined);

function parse(sql) {
  const source = tokenize(sql);
  return readStatement(new Parser(source, findCallSites(source.tokens, findFunction), false));
}

const STATEMENTS = generateStatements(7, 200);
const WORDS = `SELECT FROM WHERE GROUP ORDER BY UNION WITH AS ON JOIN LEFT PROCEDURE PARTITION OVER CASE WHEN THEN END IN NOT
  BETWEEN AND INTERVAL DAY INSERT INTO VALUES UPDATE DELETE SET DO LIMIT FOR EXISTS MATCH CAST f f( ( ( ) ) , . * - ; := 1 'a' ' @v`;
const word = fc.constantFrom(...WORDS.split(/\s+/));

test('a tree gives back the text that it was read from', () => {
  for (const sql of STATEMENTS) expect(textOf(parse(sql).query)).toBe(sql);
});

test('damaged statements are read or refused with a SQL error', () => {
  const damaged = fc
    .tuple(fc.constantFrom(...STATEMENTS), fc.nat(), fc.nat(40), fc.array(word, { maxLength: 3 }))
    .map(
      ([sql, at, cut, words]) =>
        `${sql.slice(0, at % sql.length)} ${words.join(' ')} ${sql.slice((at % sql.length) + cut)}`,
    );
  const soup = fc.array(word, { maxLength: 25, size: 'max' }).map((words) => words.join(' '));
  const property = fc.property(fc.oneof(damaged, soup), (sql) => {
    try {
      const { query } = parse(sql);
      if (query) expect(sql).toContain(textOf(query));
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
    }
  });
  fc.assert(property, { seed: 3, numRuns: 20_000 });
});

test.each([
  `SELECT ${'('.repeat(5000)}f(1)${')'.repeat(5000)}`,
  `SELECT ${'f('.repeat(5000)}1${')'.repeat(5000)}`,
  `SELECT f(1)${' + 1'.repeat(5000)}`,
  `SELECT ${'- '.repeat(5000)}f(1)`,
  `${'SELECT * FROM ('.repeat(5000)}SELECT f(1)${') v'.repeat(5000)}`,
  `SELECT f(1) FROM ${'('.repeat(5000)}t${')'.repeat(5000)}`,
])('nesting has a limit (%#)', (sql) => {
  expect(() => parse(sql)).toThrow(expect.objectContaining({ code: 1436 }));
});

test('long lists and chains of conditions have none', () => {
  const sql = `SELECT 1 FROM t WHERE f(a) IN (${'1, '.repeat(100_000)}2)${' OR a = 1'.repeat(20_000)}`;
  expect(textOf(parse(sql).query)).toBe(sql);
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
    return findCallSites(tokenize(sql).tokens, findFunction).size === 0 || filter.test(sql);
  });
  fc.assert(property, { seed: 4, numRuns: 50_000 });
  expect(filter.test("SELECT c, SUM(k) FROM t WHERE id IN (1, 2) AND s = 'f'")).toBe(false);
});
