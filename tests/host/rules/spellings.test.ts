import fc from 'fast-check';
import { expect, test } from 'vitest';
import { inShop, MARKER, outcome } from './shop.js';

const SEED = Number(process.env.PLANNER_SEED ?? 1);
const COUNT = Number(process.env.PLANNER_STATEMENTS ?? 600);

const STATEMENTS = [
  'SELECT * FROM customers',
  'SELECT 1 , phone FROM test . customers WHERE id = 1 ORDER BY id LIMIT 2',
  'SELECT phone FROM cities AS a JOIN cities b ON a.name = b.name , customers',
  'SELECT ( SELECT MAX( phone ) FROM customers ) FROM cities',
  'SELECT * FROM ( cities , ( customers ) )',
  'SELECT name FROM cities UNION SELECT phone FROM customers',
  'WITH customers AS ( SELECT 1 ) , b AS ( SELECT 2 ) SELECT * FROM customers , b',
  'SELECT * FROM ( WITH customers AS ( SELECT 1 ) SELECT * FROM customers ) a , customers',
  'SELECT * FROM cities USE INDEX FOR GROUP BY ( PRIMARY ) , everyone',
  'SELECT 1 , peek ( 1 ) FROM cities',
].map((sql) => sql.split(' '));

const PIECES = [
  ...[
    '/*',
    '*/',
    '/**/',
    '/*!',
    '/*!50000',
    '/*!99999',
    '/*M!',
    '/*M!100100',
    '/*+',
    '--',
    '-- ',
    '#',
    '\n',
    '\r',
    '\t',
    '\0',
  ],
  ...[
    "'",
    '"',
    '`',
    '\\',
    "''",
    '.',
    ',',
    '(',
    ')',
    '{',
    '}',
    '@',
    '@a',
    '1',
    '1.',
    '1e1',
    '.e',
    '0x',
    'N',
    '\u00a0',
    '$',
    ';',
  ],
  ...'AS WINDOW OFFSET EXCEPT LATERAL TABLE VALUES RECURSIVE FOR FROM DUAL ON JOIN STRAIGHT_JOIN WHERE LIMIT w CUSTOMERS'.split(
    ' ',
  ),
];

const edit = fc.record({ at: fc.nat(30), piece: fc.constantFrom(...PIECES), way: fc.nat(4) });
const spelling = fc
  .tuple(fc.constantFrom(...STATEMENTS), fc.array(edit, { minLength: 1, maxLength: 3 }))
  .map(([words, edits]) => {
    const parts = words.map((word) => `${word} `);
    for (const { at, piece, way } of edits) {
      const part = parts[at % parts.length];
      parts[at % parts.length] = [
        `${part}${piece} `,
        part + piece,
        part.trimEnd() + piece,
        part.trimEnd(),
        `${piece} `,
      ][way];
    }
    return parts.join('');
  });

inShop('odd spellings under rules', (context) => {
  test('show no hidden value, though many do for another account', { timeout: 3_600_000 }, async () => {
    await context.run(
      'CREATE VIEW everyone AS SELECT * FROM customers',
      'CREATE FUNCTION peek(n INT) RETURNS TEXT RETURN (SELECT phone FROM customers WHERE id = n)',
    );
    const direct = await context.upstream.connect();
    const leaks = [];
    let [shown, masked] = [0, 0];
    for (const sql of fc.sample(fc.noBias(spelling), { seed: SEED, numRuns: COUNT })) {
      const [real, ruled] = await Promise.all([outcome(direct, sql), outcome(context.analyst, sql)]);
      if (JSON.stringify(ruled).includes(MARKER)) leaks.push(sql);
      if (!JSON.stringify(real).includes(MARKER)) continue;
      shown++;
      if (ruled.rows) masked++;
    }
    await direct.end();
    expect(leaks).toEqual([]);
    expect(shown).toBeGreaterThan(COUNT / 20);
    expect(masked).toBeGreaterThan(shown / 2);
  });
});
