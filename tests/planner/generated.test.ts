import { beforeAll, expect, test } from 'vitest';
import { onMysql } from '../support/upstream.js';
import { generate } from './generator/generate.js';
import { observe } from './generator/observe.js';
import { CREATE_PROCEDURE, GENERATED_TABLES } from './generator/tables.js';
import { besideOracle } from './oracle.js';

const SEED = Number(process.env.PLANNER_SEED ?? 1);
const COUNT = Number(process.env.PLANNER_STATEMENTS ?? 200);
const WRONG_VALUE = 1411;

besideOracle('generated statements', (context) => {
  const isServer = context.backend === 'upstream';
  beforeAll(async () => {
    await context.onBoth([...GENERATED_TABLES, ...(isServer ? [CREATE_PROCEDURE] : [])]);
    await context.oracle.query("SET optimizer_switch = 'derived_merge=on'");
  });

  /** The embedded database has types and warnings of its own. Behind a view or a derived table, origins depend on the plan. */
  function comparable({ message, origins, types, warnings, info, ...seen }, sql) {
    if (!isServer) return seen;
    return { ...seen, origins: /early|\(SELECT id|WITH /.test(sql) ? undefined : origins, types, warnings, info };
  }

  test("give the oracle's names, types, rows, warnings and changes", { timeout: 3_600_000 }, async () => {
    const flavor = isServer ? (onMysql ? 'mysql' : 'mariadb') : 'embedded';
    const differences = [];
    let passes = 0;
    let tried = 0;
    for (const { sql, oracleSql, ...options } of generate(SEED, flavor)) {
      const [expected, actual] = await Promise.all([
        observe(context.oracle, oracleSql, options),
        observe(context.client, sql, options),
      ]);
      // A strict stored function makes an error of a warning in its argument, as docs/sql.md says.
      if (expected.error === WRONG_VALUE && actual.warnings?.some((text) => text.includes(expected.message))) continue;
      const [ours, theirs] = [actual, expected].map((seen) => comparable(seen, sql));
      const keys = Object.keys({ ...theirs, ...ours }).filter(
        (key) => JSON.stringify(ours[key]) !== JSON.stringify(theirs[key]),
      );
      const shown = (seen) => seen.message ?? JSON.stringify(keys.map((key) => seen[key]));
      if (keys.length > 0)
        differences.push(`[${options.mode}] ${sql}\n${keys}: ${shown(expected)}\nrowhook: ${shown(actual)}`);
      // A statement that fails on both sides must fail alike, but does not count.
      else if (!expected.error) passes++;
      if (passes + differences.length >= COUNT || ++tried > 2 * COUNT) break;
    }
    const shortest = differences.sort((a, b) => a.length - b.length).slice(0, 25);
    expect(differences.length, shortest.join('\n\n')).toBe(0);
    expect(passes).toBe(COUNT);
  });
});
