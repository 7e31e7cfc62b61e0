import { expect, test } from 'vitest';
import { besideOracle, outcome } from './oracle.js';
import { generateStatements } from './statement-generator.js';

const SEED = Number(process.env.PLANNER_SEED ?? 1);
const COUNT = Number(process.env.PLANNER_STATEMENTS ?? 250);

besideOracle('generated statements', (context) => {
  test("give the oracle's names and rows", { timeout: 600_000 }, async () => {
    const differences = [];
    let rows = 0;
    for (const sql of generateStatements(SEED, COUNT)) {
      const [expected, actual] = await Promise.all([outcome(context.oracle, sql), outcome(context.client, sql)]);
      rows += expected.rows?.length ?? 0;
      if (JSON.stringify(actual) !== JSON.stringify(expected)) {
        differences.push([sql, JSON.stringify(expected), JSON.stringify(actual)].join('\n'));
      }
    }
    const shortest = differences.sort((a, b) => a.length - b.length).slice(0, 8);
    expect(differences.length, shortest.join('\n\n')).toBe(0);
    expect(rows).toBeGreaterThan(COUNT);
  });
});
