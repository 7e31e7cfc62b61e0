import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, beforeEach, expect, test } from 'vitest';
import { besideOracle } from '../planner/oracle.js';
import { isInstalled } from '../support/programs.js';
import { onMysql } from '../support/upstream.js';
import { useKysely } from './mappers/kysely.js';
import { useSequelize } from './mappers/sequelize.js';

const hasDjango =
  isInstalled('/usr/lib/python3/dist-packages/django', 'python3-django') &&
  isInstalled('/usr/lib/python3/dist-packages/MySQLdb', 'python3-mysqldb');

// A signature, then its body in SQL and in JavaScript.
const FUNCTIONS = [
  ['human_years(age INT) RETURNS INT', 'RETURN age * 7', 'return age === null ? null : age * 7'],
  [
    'slug(s VARCHAR(40)) RETURNS VARCHAR(40)',
    "RETURN REPLACE(LOWER(s), ' ', '-')",
    "return s?.toLowerCase().replaceAll(' ', '-')",
  ],
];

const TABLES = [
  'DROP TABLE IF EXISTS pet, owner',
  'CREATE TABLE owner (id INT PRIMARY KEY, name VARCHAR(40))',
  'CREATE TABLE pet (id INT PRIMARY KEY, owner_id INT, name VARCHAR(40), age INT)',
  "INSERT INTO owner VALUES (1, 'Ann Lee'), (2, 'Bo'), (3, 'Cy Orr'), (4, 'Di')",
  `INSERT INTO pet VALUES (1, 1, 'Big Rex', 9), (2, 1, 'Zoë', 5), (3, 1, 'Pip', 1), (4, 2, 'Dot', 2), (5, 3, 'Old Tom', 14),
     (6, 3, 'Egg', NULL), (7, NULL, 'Stray', 6)`,
];

async function useDjango(port) {
  const script = join(import.meta.dirname, 'mappers/use_django.py');
  return JSON.parse((await promisify(execFile)('/usr/bin/python3', [script, String(port)])).stdout);
}

besideOracle('object mappers', (context) => {
  beforeAll(async () => {
    for (const [signature, sql, js] of FUNCTIONS) {
      await context.oracle.query(`CREATE FUNCTION IF NOT EXISTS ${signature} ${sql}`);
      await context.client.query(`CREATE FUNCTION ${signature} LANGUAGE JAVASCRIPT AS $$ ${js} $$`);
    }
  });
  beforeEach(() => context.onBoth(TABLES));

  async function asWithStoredFunctions(use) {
    const expected = await use(context.oracleServer.port);
    const actual = await use(context.port);
    expect(actual).toEqual(expected);
    return actual;
  }

  test('Sequelize', async () => {
    // The server cannot compare a stored function's text with a literal in the driver's default collation.
    const charset = onMysql ? 'utf8mb4_0900_ai_ci' : 'utf8mb4_general_ci';
    const use = (port) => useSequelize(port, port === context.port ? undefined : charset);
    const { include, outerInclude, limitedInclude, destroy } = await asWithStoredFunctions(use);
    const petCounts = (owners) => owners.map(({ pets }) => pets.length);
    expect([include, outerInclude, limitedInclude].map(petCounts)).toEqual([[2, 1], [2, 0, 1, 0], [1]]);
    expect(destroy).toBe(1);
  });

  test('Kysely', async () => {
    const { exists, array } = await asWithStoredFunctions((port) => useKysely(port, onMysql));
    expect(exists).toEqual([{ id: 1 }, { id: 3 }]);
    if (onMysql) expect(array[0].pets.map(({ slug }) => slug)).toEqual(['big-rex', 'zoë']);
  });

  test.runIf(hasDjango)('Django', async () => {
    const { exists, exclude, left } = await asWithStoredFunctions(useDjango);
    expect({ exists, exclude, owners: left[0] }).toEqual({ exists: [1, 3], exclude: [1, 2, 4], owners: [1, 3] });
  });
});
