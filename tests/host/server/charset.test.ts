// biome-ignore-all lint/suspicious/noImplicitAnyLet: tests carry no type annotations
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { charsetNamed, charsetOfCollationId } from '../../../core/charset.js';
import { LEGACY_CHARSETS } from '../../../core/charset-table.js';
import { hasMariadb, startMariadb } from '../../support/mariadb.js';

const NAMES = ['utf8mb4', 'utf8mb3', ...Object.keys(LEGACY_CHARSETS)];
// For these, the server's tables and the vendors' code pages differ in rare characters.
const SAMPLES = {
  big5: '許功蓋，資料',
  gb2312: '数据库・表',
  sjis: '表示ｱ〜ソ£',
  cp932: '表示ｱ①',
  ujis: '表示ｱ〜丂',
  eucjpms: '表示ｱ①',
};

test.each(NAMES)('%s decodes any bytes without loss', (name) => {
  const charset = charsetNamed(name);
  const piece = fc.oneof(fc.uint8Array({ maxLength: 4 }), fc.string({ unit: 'binary', maxLength: 2 }));
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const bytes = Buffer.concat(pieces.map((part) => Buffer.from(part)));
      return charset.encode(charset.decode(bytes)).equals(bytes);
    }),
    { seed: 3, numRuns: 300 },
  );
});

test('a second byte is never taken for a backslash', () => {
  for (const name of ['gbk', 'sjis', 'big5']) {
    for (let lead = 0xe0; lead <= 0xf9; lead++)
      expect(charsetNamed(name).decode(Buffer.of(lead, 0x5c))).not.toContain('\\');
  }
});

describe.skipIf(!hasMariadb)('against MariaDB', () => {
  let mariadb, direct;
  beforeAll(async () => {
    mariadb = await startMariadb();
    direct = await mariadb.connect({ rowsAsArray: true });
  });
  afterAll(async () => {
    await direct.end();
    await mariadb.stop();
  });

  test('collation ids name the same character sets', async () => {
    const [rows] = await direct.query(
      `
      SELECT ID, CHARACTER_SET_NAME, MAXLEN, IS_DEFAULT FROM information_schema.COLLATIONS
      JOIN information_schema.CHARACTER_SETS USING (CHARACTER_SET_NAME) WHERE ID < 256 AND CHARACTER_SET_NAME IN (?)`,
      [NAMES],
    );
    expect(rows.length).toBeGreaterThan(100);
    for (const [id, name, maxBytes, isDefault] of rows) {
      expect(charsetOfCollationId(id)).toMatchObject({ name, maxBytes, ...(isDefault ? { collationId: id } : {}) });
    }
  });

  test.each(NAMES.filter((name) => LEGACY_CHARSETS[name]?.encoding && name !== 'gb18030' && !(name in SAMPLES)))(
    'results convert to %s alike',
    async (name) => {
      const all = Array.from({ length: 0xff80 }, (_, index) => String.fromCharCode(0x80 + index)).filter((c) =>
        c.isWellFormed(),
      );
      const text = Buffer.from(all.join('\n'));
      const [[[converted]]] = await direct.query(`SELECT BINARY CONVERT(CONVERT(? USING utf8mb4) USING ${name})`, [
        text,
      ]);
      const cells = (bytes) => bytes.toString('latin1').split('\n');
      const expected = cells(converted);
      const hex = (cell) => Buffer.from(cell, 'latin1').toString('hex');
      const differences = cells(charsetNamed(name).fromUtf8(text)).flatMap((cell, index) =>
        cell === expected[index] ? [] : `${all[index].charCodeAt(0).toString(16)}:${hex(cell)}/${hex(expected[index])}`,
      );
      expect(differences).toEqual([]);
    },
  );

  test.each(Object.entries(SAMPLES))('everyday text converts to %s alike', async (name, sample) => {
    const [[[converted]]] = await direct.query(`SELECT BINARY CONVERT(? USING ${name})`, [sample]);
    expect(charsetNamed(name).encode(sample)).toEqual(converted);
    expect(charsetNamed(name).decode(converted)).toBe(sample);
  });
});
