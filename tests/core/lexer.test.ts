import fc from 'fast-check';
import { expect, test } from 'vitest';
import { tokenize } from '../../core/sql/lexer.js';
import { quoteName, quoteString } from '../../core/sql/quote.js';
import { splitStatements } from '../../core/sql/statement-end.js';

const seen = (sql, mode) => tokenize(sql, mode).tokens.map((token) => `${token.kind}:${token.value}`);
const awkward = fc.string({ unit: fc.constantFrom(...'\'"`\\\0\n\r%_$#-/*!@.;1e xé') });

test('names, numbers and comments', () => {
  expect(seen('t.1a 1e3 1x .5 a--b -- c\n#d\n/* e */@`v w`')).toEqual([
    ...['word:t', 'symbol:.', 'word:1a', 'number:1e3', 'word:1x', 'number:.5'],
    ...['word:a', 'symbol:-', 'symbol:-', 'word:b', 'variable:@`v w`', 'end:'],
  ]);
});

test('a version comment is code when the server would run it', () => {
  const mode = { server: { version: 101119, isMariadb: true } };
  const { sql } = tokenize('a /*!50001 b */ /*!80000 c */ /*M!100100 d*/ /*!999999 e */', mode);
  expect(sql.split(/ +/)).toEqual(['a', 'b', 'd', '']);
});

test.each(['lımıt', 'ſelect', 'where.a', 't.select', 'from.1a', '`t`.limit'])('%s has no keyword', (text) => {
  const words = tokenize(text).tokens.filter(({ kind }) => kind === 'word');
  expect(new Set(words.map(({ keyword }) => keyword))).toEqual(new Set(['']));
});

test('a long string has its value', () => {
  const text = "it's \\ \0 😀 ".repeat(5000);
  expect(seen(quoteString(text))).toEqual([`string:${text}`, 'end:']);
});

test('dollar quotes are a body only after LANGUAGE x AS', () => {
  expect(seen('select $$')).toEqual(['word:select', 'word:$$', 'end:']);
  expect(seen("LANGUAGE LUA AS $a$ #t; '$$ $a$")[3]).toBe("body: #t; '$$ ");
});

test('quoted text reads back, in every mode', () => {
  const property = fc.property(awkward, fc.boolean(), fc.boolean(), (text, ansiQuotes, noBackslashEscapes) => {
    const mode = { ansiQuotes, noBackslashEscapes };
    expect(seen(`${quoteString(text, mode)} ${quoteName(text)}`, mode)).toEqual([
      `string:${text}`,
      `name:${text}`,
      'end:',
    ]);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('tokens of any text are in order and the blanked text keeps its length', () => {
  const property = fc.property(awkward, (text) => {
    const { sql, tokens } = tokenize(text);
    expect(sql.length).toBe(text.length);
    expect(tokens.every((token, i) => token.start >= (tokens[i - 1]?.end ?? 0) && token.end <= text.length)).toBe(true);
  });
  fc.assert(property, { seed: 2, numRuns: 2000 });
});

test.each([
  'BEGIN',
  "SELECT ';', CASE WHEN 1 THEN 2 END",
  'CREATE FUNCTION f(x INT) RETURNS INT LANGUAGE LUA AS $$ if x then return 1; end $$',
  'CREATE FUNCTION IF NOT EXISTS f(x INT) RETURNS INT RETURN IF(x, CASE x WHEN 1 THEN IF(x, 1, 2) END, 0)',
  'CREATE PROCEDURE p() BEGIN IF a THEN SELECT 1; ELSE SELECT end FROM t; END IF; l: LOOP LEAVE l; END LOOP; END',
  'CREATE PROCEDURE p() BEGIN REPEAT SET a = REPEAT(b, 2); UNTIL a END REPEAT; CASE a WHEN 1 THEN DO 1; END CASE; END',
  'CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW IF NEW.a THEN SET NEW.b = 1; END IF',
  'BEGIN NOT ATOMIC DROP TABLE IF EXISTS t; SELECT 1 FOR UPDATE; END',
])('%s is one statement', (statement) => {
  expect(splitStatements(`${statement}; ; DO 2 -- end`)).toEqual([statement, 'DO 2 -- end']);
});
