import { expect, test } from 'vitest';
import { besideOracle, outcome, TABLES } from '../../planner/oracle.js';
import { generateStatements } from '../../planner/statement-generator.js';
import { MARKER } from './shop.js';

const SEED = Number(process.env.PLANNER_SEED ?? 1);
const COUNT = Number(process.env.PLANNER_STATEMENTS ?? 80);
const SHIFT = 987_650_000;

/** The oracle's tables are the masked copy: the host's have a marker in each value, which the masks take off again. */
const MASKS = {
  by_sql: `g = CONCAT(LEFT(SUBSTRING_INDEX(g, '~', 1), 8)), n = n - ${SHIFT}`,
  by_routine: 'g = unmark(g), n = unshift(n)',
};

besideOracle('statements under rules', (context) => {
  test.runIf(context.backend === 'upstream').each(Object.keys(MASKS))(
    'give the rows of a masked copy, and no hidden byte (%s)',
    { timeout: 600_000 },
    async (user) => {
      const marked = `UPDATE t SET g = CONCAT(g, '~${MARKER}'), n = n + ${SHIFT}`;
      for (const sql of [
        ...[...TABLES, 'ALTER TABLE t MODIFY g VARCHAR(40)', marked],
        `CREATE OR REPLACE FUNCTION unmark(s TEXT) RETURNS TEXT LANGUAGE JS AS 'console.log(s); return s && s.split("~")[0]'`,
        `CREATE OR REPLACE FUNCTION unshift(n INT) RETURNS INT LANGUAGE LUA AS 'return n and n - ${SHIFT}'`,
        ...[`CREATE USER ${user}@localhost`, `GRANT SELECT ON test.* TO ${user}@localhost`],
        `CREATE RULE ${user} ON test.t FOR ${user} SET ${MASKS[user]}`,
      ]) {
        await context.client.query(sql);
      }
      const client = await context.connect({ user });
      const received = [];
      client.connection.stream.on('data', (chunk) => received.push(chunk));
      const differences = [];
      for (const sql of generateStatements(SEED, COUNT)) {
        const [expected, actual] = await Promise.all([outcome(context.oracle, sql), outcome(client, sql)]);
        await client.query('SHOW WARNINGS');
        const [wanted, got] = [expected, actual].map(({ error, names, rows }) =>
          JSON.stringify({ error, names, rows }),
        );
        if (wanted !== got) differences.push([sql, wanted, got, actual.message].join('\n'));
      }
      expect(
        differences
          .sort((a, b) => a.length - b.length)
          .slice(0, 4)
          .join('\n\n'),
        `${differences.length} differ`,
      ).toBe('');
      const bytes = Buffer.concat(received).toString('latin1');
      expect(bytes).toContain('north');
      expect(bytes).not.toMatch(new RegExp(`${MARKER}|${Buffer.from(MARKER).toString('hex')}|9876(49|50)`, 'i'));
    },
  );
});
