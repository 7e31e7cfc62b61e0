import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect } from 'vitest';
import { rowhook } from '../../support/cli.js';
import { textResult } from '../../support/mariadb.js';
import { scratchFolder } from '../../support/scratch.js';
import { startUpstream } from '../../support/upstream.js';

export const SALES = 'examples/data/sales.csv';
export const folder = scratchFolder();

export function fileWith(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

export async function analyse(args, options?) {
  const outcome = await rowhook(['analyse', ...args], options);
  expect(outcome.status, outcome.stderr).toBe(0);
  return outcome;
}

/**
 * A server for a suite. `schema(name, sql)` makes a database with its tables and stays in it, `run(script)` is the stock
 * client's outcome, and `advise(...args)` gives the command's outcome with its JSON document as `document`.
 */
export function serverForSuite(flags = []) {
  const context = {
    rows: async (sql) => (await textResult(context.direct, sql)).rows,
    schema: (name, sql) => context.direct.query(`CREATE DATABASE \`${name}\`; USE \`${name}\`; ${sql}`),
    run: (input, ...more) =>
      spawnSync('mariadb', ['--no-defaults', '-uroot', '-S', context.server.socket, ...more], {
        input,
        encoding: 'utf8',
      }),
    advise: (...args) => withDocument(['--upstream', context.server.url, ...args]),
    /** By `table.column`, the types in the current database. */
    async types() {
      const rows = await context.rows(`SELECT CONCAT(table_name, '.', column_name), column_type
        FROM information_schema.columns WHERE table_schema = DATABASE()`);
      return Object.fromEntries(rows.map(([name, type]) => [name, type.replace(/int\(\d+\)/, 'int')]));
    },
  };
  beforeAll(async () => {
    context.server = await startUpstream(flags);
    context.direct = await context.server.connect({ multipleStatements: true });
  });
  afterAll(async () => {
    await context.direct?.end();
    await context.server?.stop();
  });
  return context;
}

export async function withDocument(args) {
  const path = join(folder, `${randomUUID()}.json`);
  const outcome = await rowhook(['analyse', ...args, '--json', path]);
  expect(existsSync(path), outcome.stderr).toBe(true);
  return { ...outcome, document: JSON.parse(readFileSync(path, 'utf8')) };
}

/** By `table.column`, the columns of a JSON document. */
export function columnsOf({ tables }) {
  return Object.fromEntries(
    tables.flatMap(({ name, columns }) => columns.map((column) => [`${name}.${column.column_name}`, column])),
  );
}

export function changesOf({ changes }) {
  return changes.map(({ table, column, to }) => `${table}.${column} ${to}`);
}
