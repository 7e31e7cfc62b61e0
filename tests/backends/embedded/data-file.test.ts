import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { Engine } from '../../../backends/embedded/duckdb/engine.js';
import { openEmbedded } from '../../../backends/embedded/index.js';
import { readAll } from '../../../core/result.js';
import { scratchFolder } from '../../support/scratch.js';

const folder = scratchFolder();

/** Opens the file, and returns the rows of each statement. */
async function visit(data, ...statements) {
  const backend = await openEmbedded({ data });
  try {
    const session = await backend.connect();
    const results = [];
    for (const sql of statements) results.push(await readAll(await session.query(sql)));
    return results;
  } finally {
    await backend.close();
  }
}

async function inDuckdb(path, sql) {
  const engine = await Engine.open(path);
  const connection = await engine.connect();
  await connection.run(sql);
  connection.close();
  engine.close();
}

it('keeps definitions, rows and counters over a restart', async () => {
  const data = join(folder, 'restart.db');
  writeFileSync(data, '');
  const looks = ['SHOW CREATE TABLE d.t', 'SELECT * FROM v', 'SHOW FULL TABLES'];
  const before = await visit(
    data,
    'CREATE DATABASE d',
    "CREATE TABLE d.t (id MEDIUMINT AUTO_INCREMENT KEY, s VARCHAR(64) UNIQUE COMMENT 'é', e ENUM('a','b') DEFAULT 'b')",
    "INSERT INTO d.t (s) VALUES ('x'), ('y'), ('z')",
    'DELETE FROM d.t WHERE id = 3',
    'CREATE VIEW v AS SELECT s, e FROM d.t',
    'CREATE TEMPORARY TABLE gone (a INT)',
    ...looks,
  );
  expect(await visit(data, ...looks)).toEqual(before.slice(-3));
  expect(
    (await visit(data, 'CREATE TABLE u (a INT)', "INSERT INTO d.t (s) VALUES ('w')", 'SELECT MAX(id) FROM d.t'))[2],
  ).toEqual([[4]]);
  await expect(visit(data, "INSERT INTO d.t (s) VALUES ('X')")).rejects.toMatchObject({ code: 1062 });
});

it('has every acknowledged commit after kill -9, and nothing of an open transaction', async () => {
  const data = join(folder, 'killed.db');
  const child = spawn(process.execPath, [fileURLToPath(new URL('endless-writer.js', import.meta.url)), data], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  let acknowledged = 0;
  for await (const line of createInterface(child.stdout)) {
    acknowledged = Number(line);
    if (acknowledged === 5) await expect(openEmbedded({ data })).rejects.toThrow('another process has it open');
    if (acknowledged >= 20) child.kill('SIGKILL');
  }
  await exited;
  const [[[last, count]], tables] = await visit(data, 'SELECT MAX(n), COUNT(*) FROM pairs', 'SHOW TABLES');
  expect(last).toBeGreaterThanOrEqual(Math.max(acknowledged, 20));
  expect(count).toBe(2 * last);
  expect(tables.flat()).toContain(`made${acknowledged}`);
});

it('refuses, and leaves alone, a file that is not its own', async () => {
  const notes = join(folder, 'notes.txt');
  writeFileSync(notes, 'Not a database at all');
  await expect(visit(notes)).rejects.toThrow('not a rowhook database');
  expect(readFileSync(notes, 'utf8')).toBe('Not a database at all');
  await expect(visit(join(folder, 'new.csv'))).rejects.toThrow('--load');
  await expect(visit(join(folder, 'missing', 'a.db'))).rejects.toThrow('Cannot open the data file');
  const foreign = join(folder, 'foreign.db');
  await inDuckdb(foreign, 'CREATE TABLE t (a INT)');
  await expect(visit(foreign)).rejects.toThrow('rowhook did not make');
});

it('refuses a later format', async () => {
  const data = join(folder, 'later.db');
  await visit(data);
  await inDuckdb(data, 'UPDATE rowhook_format SET version = 2');
  await expect(visit(data)).rejects.toThrow('has format 2');
});

it('gives DuckDB itself no access to files', async () => {
  writeFileSync(join(folder, 'rows.csv'), 'a\n1\n');
  await expect(inDuckdb(':memory:', `SELECT * FROM read_csv('${join(folder, 'rows.csv')}')`)).rejects.toThrow(
    'disabled',
  );
  await expect(inDuckdb(':memory:', 'SET enable_external_access = true')).rejects.toThrow('locked');
});
