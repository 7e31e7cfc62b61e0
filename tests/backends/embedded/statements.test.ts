import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { hasMariadb } from '../../support/mariadb.js';
import { bothDatabases, difference, outcome } from './oracle.js';

const CASES = new URL('./cases/', import.meta.url);

// Each line of a case file is a statement. `!` in front: we must refuse it. `~`: its rows may come in any order.
// `?`: both must fail, but MariaDB's error number is not MySQL's or tells of its insides.
describe.skipIf(!hasMariadb)('the embedded database answers as MariaDB does', () => {
  const pair = bothDatabases();

  it.each(readdirSync(CASES))('%s', async (file) => {
    const database = file.replace(/\W/g, '_');
    for (const session of [pair.ours, pair.theirs]) {
      await session.query(`CREATE DATABASE ${database}`);
      await session.query(`USE ${database}`);
    }
    const differences = [];
    for (const line of readFileSync(new URL(file, CASES), 'utf8').split('\n')) {
      if (line === '' || line.startsWith('--')) continue;
      const sql = line.replace(/^[!~?] /, '');
      const ours = await outcome(pair.ours, sql);
      const theirs = line.startsWith('!') ? { error: 1235, message: 'a refusal' } : await outcome(pair.theirs, sql);
      if (line.startsWith('~')) for (const side of [ours, theirs]) side.rows?.sort();
      if (line.startsWith('?') && ours.error && theirs.error) continue;
      const found = difference(ours, theirs);
      if (found) differences.push(`${sql}\n    ${found}`);
    }
    expect(differences.join('\n')).toBe('');
  });
});
