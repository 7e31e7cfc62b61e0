import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { eachBackend, startHost } from '../../support/hosts.js';
import { isInstalled } from '../../support/programs.js';

const MEDIAN = `SELECT region, AVG(amount) FROM (
    SELECT region, amount, ROW_NUMBER() OVER (PARTITION BY region ORDER BY amount) AS place,
      COUNT(*) OVER (PARTITION BY region) AS n FROM sales WHERE amount IS NOT NULL) AS ranked
  WHERE 2 * place BETWEEN n AND n + 2 GROUP BY region`;
const PRODUCTS = ['Keyboard', 'Mouse', 'Webcam'];
const SOME_PRODUCTS = `FROM sales WHERE product IN ('${PRODUCTS.join("', '")}')`;

/** For each file, a use of it and plain SQL that must give the same rows. */
const CASES = {
  'top_n.lua': [
    "SELECT region, id, amount FROM sales ORDER BY amount DESC, id PROCEDURE LUA('top_n.lua', 3) PARTITION BY region",
    `SELECT region, id, amount FROM (
      SELECT *, ROW_NUMBER() OVER (PARTITION BY region ORDER BY amount DESC, id) AS place FROM sales) AS s WHERE place <= 3`,
  ],
  'running_total.js': [
    "SELECT region, id, amount FROM sales ORDER BY id PROCEDURE JS('running_total.js', 'amount') PARTITION BY region",
    'SELECT region, id, amount, SUM(amount) OVER (PARTITION BY region ORDER BY id) FROM sales',
  ],
  'mask_email.lua': [
    "SELECT id, sold_on, email FROM sales PROCEDURE LUA('mask_email.lua')",
    "SELECT id, sold_on, CONCAT(LEFT(email, 1), '***', SUBSTRING(email, INSTR(email, '@'))) FROM sales",
  ],
  'pivot.js': [
    `SELECT region, product, SUM(amount) ${SOME_PRODUCTS} GROUP BY region, product PROCEDURE JS('pivot.js')`,
    `SELECT region, ${PRODUCTS.map((name) => `SUM(CASE WHEN product = '${name}' THEN amount END)`)} ${SOME_PRODUCTS} GROUP BY region`,
  ],
  'pivot_months.lua': [
    "SELECT region, MONTH(sold_on), amount FROM sales PROCEDURE LUA('pivot_months.lua')",
    `SELECT region, ${Array.from({ length: 12 }, (_, n) => `SUM(CASE WHEN MONTH(sold_on) = ${n + 1} THEN amount END)`)} FROM sales GROUP BY region`,
  ],
  'subtotals.lua': [
    "SELECT region, amount FROM sales PROCEDURE LUA('subtotals.lua', 'amount') PARTITION BY region",
    `SELECT 'row', region, amount FROM sales UNION ALL SELECT 'subtotal', region, SUM(amount) FROM sales GROUP BY region
      UNION ALL SELECT 'total', NULL, SUM(amount) FROM sales`,
  ],
  'sessionise.js': [
    "SELECT region, id, sold_on FROM sales ORDER BY sold_on PROCEDURE JS('sessionise.js', 'sold_on', 259200) PARTITION BY region",
    `SELECT region, id, sold_on, SUM(is_new) OVER (PARTITION BY region ORDER BY sold_on, id) FROM (
      SELECT *, CASE WHEN LAG(sold_on) OVER (PARTITION BY region ORDER BY sold_on, id) >= sold_on - INTERVAL 3 DAY THEN 0 ELSE 1 END AS is_new
      FROM sales) AS s`,
  ],
  'median.lua': ['SELECT region, median(amount) FROM sales GROUP BY region', MEDIAN],
  'weighted_avg.js': [
    'SELECT region, weighted_avg(amount, id) FROM sales GROUP BY region',
    'SELECT region, SUM(amount * id) / SUM(CASE WHEN amount IS NOT NULL THEN id END) FROM sales GROUP BY region',
  ],
};

function defineExamples(context, files) {
  beforeAll(async () => {
    const lines = readFileSync('examples/data/sales.csv', 'utf8').trim().split('\n').slice(1);
    const rows = lines.map((line) => line.split(',').map((cell) => cell || null));
    await context.client.query(
      'CREATE TABLE sales (id INT, region VARCHAR(16), product VARCHAR(32), amount DECIMAL(10,2), sold_on DATE, email VARCHAR(64))',
    );
    await context.client.query('INSERT INTO sales VALUES ?', [rows]);
  });

  test.each(files)('%s agrees with plain SQL, and the statement in its comment runs', async (file) => {
    const [, statement] = /^(?:--|\/\/) {3}(.*)$/m.exec(readFileSync(`examples/${file}`, 'utf8'));
    await context.rows(statement);
    const isAggregate = statement.startsWith('CREATE');
    const comparable = async (sql) =>
      (await context.rows(sql)).map((row) => (isAggregate ? [row[0], Number(row[1]).toFixed(4)] : row)).sort();
    const [use, plain] = CASES[file];
    const expected = await comparable(plain);
    expect(expected.length).toBeGreaterThan(3);
    expect(await comparable(use)).toEqual(expected);
  });
}

const files = readdirSync('examples').filter((file) => /\.(lua|js)$/.test(file));

eachBackend(
  'the example',
  (context) => {
    defineExamples(context, files);

    test.skipIf(!isInstalled('mariadb', 'mariadb-client'))(
      'in a string literal survives the mariadb client',
      async () => {
        const [create] = /^CREATE .* byte_count.*$/m.exec(readFileSync('docs/routines.md', 'utf8'));
        const login = ['--no-defaults', '-h127.0.0.1', `-P${context.port}`, '-uroot', '-N'];
        const { stdout } = await promisify(execFile)('mariadb', [
          ...login,
          '-e',
          `${create} SELECT byte_count('abc')`,
          'test',
        ]);
        expect(stdout).toBe('3\n');
      },
    );
  },
  { pluginDir: 'examples' },
);

describe.each([
  ['fengari', '.lua', { luaEngine: 'fengari' }],
  ['v8', '.js', { jsEngine: 'v8' }],
])('the example (%s)', (_, extension, engine) => {
  const context = {};
  beforeAll(async () => Object.assign(context, await startHost({ pluginDir: 'examples', ...engine })));
  afterAll(() => context.stop());
  defineExamples(
    context,
    files.filter((file) => file.endsWith(extension)),
  );
});
