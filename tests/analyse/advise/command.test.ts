import { join } from 'node:path';
import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { rowhook } from '../../support/cli.js';
import { analyse, fileWith, folder, SALES } from './analyse-command.js';

test.each([40, 80])('the table fits %i columns, and obeys nothing in the data', async (width) => {
  const path = fileWith('wide.csv', `${'名前'.repeat(20)},n\n${`${'東京'.repeat(60)}\x1b[2J,1\n`.repeat(2)}x,50\n`);
  const { stdout } = await analyse([path], { env: { COLUMNS: String(width) } });
  const [table, ddl] = stdout.split('\nSET NAMES utf8mb4;\n');
  expect(Math.max(...table.split('\n').map((line) => stringWidth(line)))).toBeLessThanOrEqual(width);
  expect(table).toMatch(width < 80 ? /\nn +TINYINT NOT NULL\n/ : /\nn .* TINYINT NOT NULL .*█ +[▄▅]\n/);
  expect(stdout).not.toContain('\x1b');
  expect(ddl).toMatch(/^CREATE TABLE `wide` \(/);
});

test('--format json prints only rows on standard output', async () => {
  const { stdout, stderr } = await analyse([SALES, '--format', 'json']);
  expect(JSON.parse(stdout)[0]).toMatchObject({ column_name: 'id', suggested_type: 'INT NOT NULL', row_count: 200 });
  expect(stderr).toContain('CREATE TABLE `sales`');
});

test.each([
  ['SELECT amount FROM sales LIMIT 7; -- a few', true, 7],
  ['SELECT * FROM (SELECT amount FROM sales LIMIT 7) AS few', true, 7],
  ["SELECT amount, 'LIMIT 7' FROM sales", false, 200],
])('says whether %s is a sample', async (sql, isSample, rows) => {
  const { stdout } = await analyse(['--load', SALES, sql]);
  expect(stdout).toContain(`Query: ${rows} rows`);
  expect(stdout.includes('This is a sample')).toBe(isSample);
  expect(stdout).not.toContain('TABLE');
});

test('a table of the embedded database gets an ALTER TABLE', async () => {
  const { stdout } = await analyse(['--load', SALES, 'sales', '--ddl']);
  expect(stdout).toMatch(/ALTER TABLE `sales`\n.*MODIFY `region` ENUM\('Central','East','North','South','West'\)/s);
});

test.each([
  [['missing.csv'], /missing\.csv/],
  [['--load', SALES, 'missing'], /missing/],
  [['DELETE FROM sales'], /Only a SELECT/],
  [['SELECT 1; SELECT 2'], /several statements/],
  [['SELECT', '1'], /in quotes/],
  [['SELECT 1', '--ddl'], /no DDL/],
  [[SALES, '--html', join(folder, 'missing', 'page.html')], /Cannot write/],
  [[fileWith('kept.csv', 'a\n1\n'), '--html', join(folder, 'kept.csv')], /would overwrite/],
])('%j is refused in one line', async (args, message) => {
  const { status, stdout, stderr } = await rowhook(['analyse', ...args]);
  expect([status > 0, stdout, stderr.trimEnd().split('\n').length]).toEqual([true, '', 1]);
  expect(stderr).toMatch(message);
});
