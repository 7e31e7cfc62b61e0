import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe } from 'vitest';
import { eachBackend } from '../support/hosts.js';
import { textResult } from '../support/mariadb.js';
import { scratchFolder } from '../support/scratch.js';
import { compileUdf, EXAMPLE_SOURCE, hasCompiler } from '../support/udf.js';
import { hasUpstream, onMysql, startUpstream } from '../support/upstream.js';
import { IN_C, ON_HOST, ON_ORACLE } from './twins.js';

export const TABLES = [
  'DROP TABLE IF EXISTS t, u, sink',
  `CREATE TABLE t (id INT PRIMARY KEY, n INT, g VARCHAR(8), d DECIMAL(8,2), w DOUBLE, day DATE,
     size ENUM('small','medium','large'))`,
  `INSERT INTO t VALUES (1, 5, 'north', 10.50, 0.5, '2024-01-31', 'large'), (2, 0, 'south', -3.25, 2, '2024-02-29', 'small'),
     (3, NULL, 'north', 7.00, NULL, NULL, 'medium'), (4, 5, NULL, NULL, 8, '2023-12-01', NULL),
     (5, -2, 'east', 0.00, -1.25, '2024-01-31', 'small'), (6, 9, NULL, 99.99, 0.25, '2024-06-15', 'large'),
     (7, 3, 'south', 7.00, 2, '2024-02-29', 'medium'), (8, 0, '', 1.10, 16, '2025-03-03', 'small')`,
  'CREATE TABLE u (k INT, part INT, label VARCHAR(8), PRIMARY KEY (k, part))',
  "INSERT INTO u VALUES (1, 1, 'one'), (2, 1, 'two'), (2, 2, 'deux'), (6, 1, 'six'), (10, 1, NULL)",
  'CREATE TABLE sink (id INT AUTO_INCREMENT PRIMARY KEY, a DECIMAL(20,8), b VARCHAR(20) UNIQUE)',
];

/** What a statement gives: its names and rows, or its error number. */
export function outcome(client, sql) {
  return textResult(client, sql).then(
    // MySQL leaves the space behind a last END in the name.
    ({ names, rows }) => ({ names: names.map((name) => name.replace(/END $/, 'END')), rows }),
    (error) => ({ error: error.errno, message: error.message }),
  );
}

/**
 * Defines a suite per backend, with the same functions and tables on the host and on a server of its own, whose
 * connection is `context.oracle`.
 */
export function besideOracle(title, define) {
  if (!hasUpstream || !hasCompiler) return describe.skip(title, () => define({}));
  const pluginDir = scratchFolder();
  let server;
  let oracle;
  beforeAll(async () => {
    compileUdf(EXAMPLE_SOURCE, pluginDir);
    compileUdf(fileURLToPath(new URL('twins.c', import.meta.url)), pluginDir);
    server = await startUpstream([`--plugin-dir=${pluginDir}`]);
    oracle = await server.connect();
    // In a merged derived table, MariaDB gives a C function arguments from the wrong row.
    await oracle.query("SET optimizer_switch = 'derived_merge=off'");
    // MySQL cannot compare a stored function's text with a literal of another collation, and its semijoin over such a
    // function loses rows.
    if (onMysql) await oracle.query("SET NAMES utf8mb4, optimizer_switch = 'semijoin=off'");
    for (const sql of [...IN_C, ...ON_ORACLE]) await oracle.query(sql);
  });
  afterAll(async () => {
    await oracle?.end();
    await server?.stop();
  });
  const suite = (context) => {
    context.onBoth = async (statements) => {
      for (const sql of statements) await Promise.all([oracle.query(sql), context.client.query(sql)]);
    };
    beforeAll(async () => {
      Object.assign(context, { oracle, oracleServer: server });
      for (const sql of [...IN_C, ...ON_HOST]) await context.client.query(sql);
      await context.onBoth(TABLES);
    });
    define(context);
  };
  eachBackend(title, suite, { pluginDir });
}
