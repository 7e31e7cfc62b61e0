import { describe, expect, it } from 'vitest';
import { readAll } from '../../../core/result.js';
import { hasMariadb } from '../../support/mariadb.js';
import { bothDatabases, outcome } from './oracle.js';

const CHARACTERS = Array.from({ length: 0xffe0 }, (_, n) => String.fromCharCode(n + 0x20)).filter((text) =>
  text.isWellFormed(),
);

describe.skipIf(!hasMariadb)('collations', () => {
  const pair = bothDatabases();

  it('weigh and change the case of every character of the BMP as MariaDB does', async () => {
    const values = [...CHARACTERS, '😀', '𐐀'].map((text, n) => `(${n}, X'${Buffer.from(text).toString('hex')}')`);
    const results = [];
    for (const session of [pair.ours, pair.theirs]) {
      await session.query('CREATE TABLE c (n INT PRIMARY KEY, s VARCHAR(1))');
      await session.query(`INSERT INTO c VALUES ${values}`);
      const { rows } = await outcome(
        session,
        'SELECT HEX(WEIGHT_STRING(s)), UPPER(s), LOWER(s), MIN(n) OVER (PARTITION BY s), s FROM c ORDER BY n',
      );
      results.push(rows.map((row) => row.join(' ')));
    }
    const [ours, theirs] = results;
    expect(ours.flatMap((row, n) => (row === theirs[n] ? [] : `${row} <> ${theirs[n]}`)).join('\n')).toBe('');
    const keys = await pair.ours.sortKeys(CHARACTERS, 'utf8mb4_general_ci');
    expect(keys.filter((key, n) => !theirs[n].startsWith(key.toString('hex').toUpperCase()))).toEqual([]);
  });

  it.each(['utf8mb4_general_ci', 'utf8mb4_bin', 'utf8mb4_general_nopad_ci', 'utf8mb4_nopad_bin'])(
    '%s groups as groupKey says',
    async (collation) => {
      const groups = [];
      for (const session of [pair.ours, pair.theirs]) {
        await session.query(`CREATE OR REPLACE TABLE g (n INT, s VARCHAR(9) COLLATE ${collation})`);
        await session.query(
          "INSERT INTO g VALUES (1,'a'),(2,'A'),(3,'a '),(4,'á'),(5,''),(6,' '),(7,NULL),(8,'b\u00a0'),(9,'b'),(10,'😀'),(11,'😁')",
        );
        const [column] = await session.describe('SELECT s FROM g');
        for (const key of ['s', session.groupKey('s', column)]) {
          groups.push(
            await readAll(
              await session.query(`SELECT GROUP_CONCAT(n ORDER BY n) FROM g GROUP BY ${key} ORDER BY MIN(n)`),
            ),
          );
        }
      }
      expect(groups.slice(0, 2)).toEqual([groups[2], groups[2]]);
    },
  );
});
