import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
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

/** The statements that the planner's own tests list, one to a line. */
function corpusOf(suite) {
  const source = readFileSync(new URL(`../../planner/${suite}.test.ts`, import.meta.url), 'utf8');
  const lines = source.matchAll(/^ +(['"])(\(?(?:SELECT|WITH|INSERT|REPLACE|UPDATE|DELETE) [^\\\n]*)\1,$/gm);
  return [...lines].map(([, , sql]) => sql.replaceAll('X_', 'lua_').replace(/\bF\(/g, 'lua_total('));
}

besideOracle('statements under rules', (context) => {
  describe.runIf(context.backend === 'upstream').each(Object.keys(MASKS))('with masks %s', (user) => {
    const received = [];
    let client;
    let copy;
    beforeAll(async () => {
      for (const sql of [
        ...['CREATE DATABASE IF NOT EXISTS copy', 'USE copy', ...TABLES, 'USE test', ...TABLES],
        ...['ALTER TABLE t MODIFY g VARCHAR(40)', `UPDATE t SET g = CONCAT(g, '~${MARKER}'), n = n + ${SHIFT}`],
        `CREATE OR REPLACE FUNCTION unmark(s TEXT) RETURNS TEXT LANGUAGE JS AS 'console.log(s); return s && s.split("~")[0]'`,
        `CREATE OR REPLACE FUNCTION unshift(n INT) RETURNS INT LANGUAGE LUA AS 'return n and n - ${SHIFT}'`,
        ...[`CREATE USER ${user}@localhost`, `GRANT ALL ON test.* TO ${user}@localhost`],
        `CREATE RULE ${user} ON test.t FOR ${user} SET ${MASKS[user]}`,
      ]) {
        await context.client.query(sql);
      }
      [client, copy] = [await context.connect({ user }), await context.connect({ database: 'copy' })];
      client.connection.stream.on('data', (chunk) => received.push(chunk));
    });

    async function expectSame(statements, reference, arrange = (rows) => rows) {
      const differences = [];
      for (const sql of statements) {
        const [expected, actual] = await Promise.all([outcome(reference, sql), outcome(client, sql)]);
        await client.query('SHOW WARNINGS');
        const [wanted, got] = [expected, actual].map(({ error, names, rows }) =>
          JSON.stringify({ error, names, rows: rows && arrange(rows, sql) }),
        );
        const isFaultRefused = expected.error && actual.error === 1227;
        if (wanted !== got && !isFaultRefused) differences.push([sql, wanted, got, actual.message].join('\n'));
      }
      const shortest = differences.sort((a, b) => a.length - b.length).slice(0, 4);
      expect(shortest.join('\n\n'), `${differences.length} differ`).toBe('');
      const bytes = Buffer.concat(received.splice(0)).toString('latin1');
      expect(bytes).toContain('north');
      expect(bytes).not.toMatch(new RegExp(`${MARKER}|${Buffer.from(MARKER).toString('hex')}|9876(49|50)`, 'i'));
    }

    test('generated ones give the rows of a masked copy, and no hidden byte', { timeout: 600_000 }, () =>
      expectSame(generateStatements(SEED, COUNT), context.oracle),
    );

    test("so do the planner's queries", { timeout: 600_000 }, async () => {
      const queries = corpusOf('queries');
      expect(queries.length).toBeGreaterThan(100);
      await expectSame(queries, copy, (rows, sql) => (sql.includes('ORDER BY') ? rows : rows.toSorted()));
    });

    test("the planner's writes are refused", async () => {
      const writes = corpusOf('writes').filter((sql) => !/^\(?SELECT/.test(sql));
      expect(writes.length).toBeGreaterThan(10);
      for (const sql of writes) expect([sql, (await outcome(client, sql)).error]).toEqual([sql, 1227]);
    });
  });
});
