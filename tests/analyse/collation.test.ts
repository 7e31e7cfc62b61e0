import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { learnWeights } from '../../analyse/collation/learn-weights.js';
import { compareCells, textOrder } from '../../analyse/collation/text-order.js';
import { readAll } from '../../core/result.js';
import { textLiteral } from '../../core/sql/quote.js';
import { hasUpstream, onMysql } from '../support/upstream.js';
import { useOracle } from './oracle.js';

const ALPHABETS = [
  ...['cChHiIdD', 'aAlLnjJzž·', 'aA \t\0-é\u0301\u0308oe', 'ßsäaeöüÄåæ', 'az09_[\\]~'],
  ...[
    'иИй\u0306еёЕ\u0308',
    'αΑάσςΣβ',
    'เแกข่า',
    '\u0fb2\u0f71\u0f80\u0f72',
    'カーかきが',
    '一丁七万丈三上下',
    'a😀😁𝐀𠀀\ufffd',
  ],
];
const pairs = fc.constantFrom(...ALPHABETS).chain((alphabet) => {
  const word = fc.string({ unit: fc.constantFrom(...alphabet), maxLength: 3 });
  return fc.tuple(word, word, word).map(([start, a, b]) => [start + a, start + b]);
});

const OF_MARIADB = [
  ...['utf8mb4_general_ci', 'utf8mb4_general_nopad_ci', 'utf8mb4_bin', 'utf8mb4_nopad_bin', 'utf16_bin'],
  ...['utf8mb4_unicode_ci', 'utf8mb4_czech_ci', 'utf8mb4_croatian_ci'],
  ...['utf8mb4_uca1400_ai_ci', 'utf8mb4_uca1400_as_cs'],
  ...['latin1_german2_ci', 'cp1251_general_ci', 'gbk_chinese_ci', 'big5_chinese_ci'],
];
const OF_MYSQL = [
  ...['utf8mb4_0900_ai_ci', 'utf8mb4_0900_as_cs', 'utf8mb4_0900_bin', 'utf8mb4_cs_0900_ai_ci'],
  ...['utf8mb4_general_ci', 'utf8mb4_unicode_ci', 'latin1_german2_ci'],
];

describe.skipIf(!hasUpstream)('a collation learnt from the server', { timeout: 180_000 }, () => {
  const oracle = useOracle();

  test.each(onMysql ? OF_MYSQL : OF_MARIADB)('%s compares as STRCMP does', async (collation) => {
    const order = textOrder(structuredClone(await learnWeights(oracle.session, collation)));
    const stored = (text) => `CONVERT(${textLiteral(text)} USING ${collation.split('_')[0]})`;
    const items = fc
      .sample(pairs, { seed: 1, numRuns: 1000 })
      .map(([a, b]) => `${stored(a)} a, ${stored(b)} b, STRCMP(${stored(a)} COLLATE ${collation}, ${stored(b)}) c`);
    const [cells] = await readAll(await oracle.session.query(`SELECT ${items}`));
    const compared = items.map((_, i) => cells.slice(3 * i, 3 * i + 3));
    const wrong = compared.filter(
      ([a, b, sign]) => Math.sign(compareCells(order, Buffer.from(a), Buffer.from(b))) - sign !== 0,
    );
    expect(wrong).toEqual([]);
  });

  test.each([
    'latin2_czech_cs',
    ...(onMysql ? ['utf8mb4_ja_0900_as_cs'] : ['utf8mb4_myanmar_ci', 'utf8mb4_uca1400_nopad_ai_cs']),
  ])('%s is refused', async (collation) => {
    await expect(learnWeights(oracle.session, collation)).rejects.toMatchObject({ code: 1235 });
  });

  test('a character whose weight was not learnt is refused', async () => {
    const order = textOrder(await learnWeights(oracle.session, 'utf8mb4_unicode_520_ci'));
    expect(() => compareCells(order, Buffer.from('\u{f0000}'), Buffer.from('a'))).toThrow(/U\+F0000/);
  });
});
