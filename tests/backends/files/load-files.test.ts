import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Engine } from '../../../backends/embedded/duckdb/engine.js';
import { hasMariadb, startMariadb, textResult } from '../../support/mariadb.js';
import { isInstalled } from '../../support/programs.js';
import { scratchFolder } from '../../support/scratch.js';
import { database } from './database.js';
import { written } from './reading.js';

const OUI = '/usr/share/ieee-data/oui.csv';
const folder = scratchFolder();

describe('loadFiles', () => {
  it('names each table after its file', async () => {
    const { load, rows } = await database();
    const progress = [];
    const paths = [written('q1 `sales`.CSV.gz', gzipSync('a`b,"c""d"\n1,x\n')), written('order.json', '[{"n": 2}]')];
    expect(await load(paths, { onProgress: (step) => progress.push(step) })).toEqual(['q1 `sales`', 'order']);
    expect(await rows('SELECT `a``b`, `c"d`, n FROM `q1 ``sales```, `order`')).toEqual([['1', 'x', '2']]);
    expect(await rows('SHOW TABLES')).toHaveLength(2);
    expect(progress.filter(({ fraction }) => fraction === 1).map(({ path }) => path)).toEqual(paths);
  });

  it('reads a pipe', async () => {
    const { load, rows } = await database();
    const pipe = join(folder, 'piped');
    execFileSync('mkfifo', [pipe]);
    await Promise.all([load([pipe]), writeFile(pipe, 'a,b\n1,2\n')]);
    expect(await rows('SELECT * FROM piped')).toEqual([['1', '2']]);
  });

  it.skipIf(!isInstalled(OUI, 'ieee-data'))('loads oui.csv as another parser reads it', async () => {
    const { load, rows, notices } = await database();
    await load([OUI]);
    const expected = parse(readFileSync(OUI), { from: 2 });
    expect((await rows('SELECT * FROM oui')).map((row) => row.join('|'))).toEqual(expected.map((row) => row.join('|')));
    expect(notices).toEqual([]);
  });

  it('refuses a missing file, and two files of one name', async () => {
    const { load, rows } = await database();
    await expect(load([join(folder, 'no.csv')])).rejects.toMatchObject({ code: 1017 });
    await expect(load([written('t.csv', 'a\n1\n'), written('t.tsv', 'a\n2\n')])).rejects.toThrow('rename one of them');
    expect(await rows('SHOW TABLES')).toEqual([]);
  });

  describe.each([
    ['CSV', 't.csv', (n) => `a\n${n}\n`],
    ['a dump', 't.sql', (n) => `DROP TABLE IF EXISTS t;\nCREATE TABLE t (a INT);\nINSERT INTO t VALUES (${n});`],
  ])('a table that exists, from %s', (_, name, content) => {
    it('is refused, kept or replaced, and back after a failure', async () => {
      const { load, rows } = await database();
      await load([written(name, content(1))]);
      const path = written(name, content(2));
      await expect(load([path])).rejects.toMatchObject({ code: 1050, message: expect.stringContaining('--if-exists') });
      expect(await load([path], { ifExists: 'keep' })).toEqual(['t']);
      const failing = [path, written('u.csv', 'a\n1\n'), written('bad.json', '[{')];
      await expect(load(failing, { ifExists: 'replace' })).rejects.toThrow('not valid JSON');
      expect([await rows('SHOW TABLES'), await rows('SELECT * FROM t')]).toEqual([[['t']], [['1']]]);
      await load([path], { ifExists: 'replace' });
      expect([await rows('SHOW TABLES'), await rows('SELECT * FROM t')]).toEqual([[['t']], [['2']]]);
    });
  });

  it('undoes a load that was killed', async () => {
    const data = join(folder, 'killed.db');
    const script = `
      const { openEmbedded } = await import('#dist/backends/embedded/index.js');
      const { loadFiles } = await import('#dist/backends/files/index.js');
      const [data, first, second] = process.argv.slice(1);
      const backend = await openEmbedded({ data });
      await loadFiles(backend, [first]);
      const onProgress = ({ fraction }) => fraction === 1 && process.kill(process.pid, 'SIGKILL');
      await loadFiles(backend, [second], { ifExists: 'replace', onProgress });`;
    const files = [written('k.csv', 'a\n1\n'), written('k.tsv', 'a\n2\n')];
    const child = spawn(process.execPath, ['--input-type=module', '-e', script, data, ...files], { stdio: 'inherit' });
    expect(await once(child, 'exit')).toEqual([null, 'SIGKILL']);
    const { load, rows, notices } = await database({ data });
    await load([files[1]], { ifExists: 'keep' });
    expect([await rows('SHOW TABLES'), await rows('SELECT * FROM k')]).toEqual([[['k']], [['1']]]);
    expect(notices[0]).toContain('An earlier load did not finish');
  });
});

describe('Parquet', () => {
  async function parquet(name, select) {
    const engine = await Engine.open(':memory:', { enable_external_access: 'true' });
    const connection = await engine.connect();
    await connection.run(`COPY (${select}) TO '${join(folder, name)}' (FORMAT parquet)`);
    connection.close();
    engine.close();
    return join(folder, name);
  }

  it('keeps types and values', async () => {
    const cases = [
      ['true', 'TINYINT', '1'],
      ['-5::INTEGER', 'INT', '-5'],
      ['18446744073709551615::UBIGINT', 'BIGINT UNSIGNED', '18446744073709551615'],
      ['12345678901234567890.12::DECIMAL(30,2)', 'DECIMAL(30,2)', '12345678901234567890.12'],
      ['0.1::DOUBLE', 'DOUBLE', '0.1'],
      ["'nan'::DOUBLE", 'DOUBLE', null],
      ["'007 é'", 'VARCHAR(255)', '007 é'],
      ["'ab'::BLOB", 'BLOB', 'ab'],
      ["DATE '2024-02-29'", 'DATE', '2024-02-29'],
      ["TIME '08:05:01.5'", 'TIME(3)', '08:05:01.500'],
      ["TIMESTAMP '1969-12-31 23:59:59.000001'", 'DATETIME(6)', '1969-12-31 23:59:59.000001'],
      ["TIMESTAMP_NS '2024-01-01 10:00:00'", 'DATETIME', '2024-01-01 10:00:00'],
      ["TIMESTAMPTZ '2024-01-01 00:30:00+01'", 'DATETIME', '2023-12-31 23:30:00'],
      ["{'a': [1, 2]}", 'JSON', '{"a":[1,2]}'],
    ];
    const { load, query, notices } = await database();
    await parquet('pa.parquet', 'SELECT 1 AS decoy');
    await load([await parquet('p[a].parquet', `SELECT ${cases.map(([sql], at) => `${sql} AS c${at}`)}`)]);
    const { types, rows } = await query('SELECT * FROM `p[a]`');
    expect(cases.map(([sql], at) => [sql, types[at], rows[0][at]])).toEqual(cases);
    expect(notices).toEqual([expect.stringContaining("column 'c5' has 1 value NaN or infinite, loaded as NULL")]);
  });

  it('makes valid JSON of a NaN inside a value', async () => {
    const { load, rows, notices } = await database();
    const value = `{'NaN': ['nan'::DOUBLE, 1.5, '-inf'], 't': 'a" NaN\\', 'f': 'inf'::FLOAT}`;
    await load([await parquet('nan.parquet', `SELECT ${value} AS v, ['NaN'] AS w`)]);
    expect(await rows('SELECT v, JSON_VALID(v), w FROM nan')).toEqual([
      [JSON.stringify({ NaN: [null, 1.5, null], t: 'a" NaN\\', f: null }), '1', '["NaN"]'],
    ]);
    expect(notices).toEqual([expect.stringContaining("column 'v' has 1 value with a NaN or an infinity inside")]);
  });

  it.each([
    ['fastparquet-lz4', 'the codec LZ4, which rowhook lacks'],
    ['pyarrow-split-integers', "column 'x' has the encoding BYTE_STREAM_SPLIT"],
  ])('names what it lacks for %s', async (name, message) => {
    const { load } = await database();
    await expect(load([fileURLToPath(new URL(`./fixtures/${name}.parquet`, import.meta.url))])).rejects.toThrow(
      message,
    );
  });

  it('refuses what it would have to change, and a cut file', async () => {
    const { load } = await database();
    const fine = await parquet('ns.parquet', "SELECT TIMESTAMP_NS '2024-01-01 10:00:00.000000001' AS t");
    await expect(load([fine])).rejects.toThrow("column 't' has 1 value finer than a microsecond");
    const endless = await parquet('far.parquet', "SELECT 'infinity'::TIMESTAMP AS t");
    await expect(load([endless])).rejects.toThrow('outside the years 1 to 9999');
    await expect(load([written('cut.parquet', readFileSync(fine).subarray(0, -9))])).rejects.toThrow(
      'not valid Parquet',
    );
  });
});

describe('SQL files', () => {
  it('may have a byte-order mark and CRLF, and come in parts', async () => {
    const { load, rows } = await database();
    const schema = written('schema.sql', '\ufeffCREATE TABLE t (\r\na TEXT);\r\n');
    const data = written(
      'data.sql',
      Buffer.from("\ufeffBEGIN;\r\nINSERT INTO t VALUES ('é\r\n;');\r\nCOMMIT;", 'utf16le'),
    );
    expect(await load([schema, data])).toEqual(['t']);
    expect(await rows('SELECT * FROM t')).toEqual([['é\n;']]);
  });

  it('may make a child table before its parent', async () => {
    const { load } = await database();
    const sql = 'CREATE TABLE c (p INT, FOREIGN KEY (p) REFERENCES p (id)); CREATE TABLE p (id INT PRIMARY KEY);';
    expect(await load([written('compact.sql', sql)])).toEqual(['c', 'p']);
  });

  it.each([
    ['CREATE DATABASE d; USE d; CREATE TABLE t (a INT);\nINSERT INTO t VALUES (1, 2);', 'at line 2, Column count'],
    ['INSERT INTO old VALUES (1);', "it changes the table 'old' without creating it"],
    ['RENAME TABLE old TO new;', 'is no part of a dump'],
    ['-- MySQL dump 10.13\nCREATE TABLE t (a INT);\nINSERT INTO t VALUES (1),(2)', 'at line 3, the dump is cut short'],
    [
      Buffer.from("CREATE TABLE t (a TEXT); INSERT INTO t VALUES ('é');", 'latin1'),
      'name the encoding with --encoding',
    ],
    ['SET NAMES gbk;', 'its character set is gbk; pass it as --encoding'],
  ])('refuses %s and leaves nothing behind', async (content, message) => {
    const { load, rows, query } = await database();
    await query('CREATE TABLE old (a INT)');
    const databases = await rows('SHOW DATABASES');
    await expect(load([written('bad.sql', content)])).rejects.toThrow(message);
    expect([await rows('SHOW TABLES'), await rows('SHOW DATABASES')]).toEqual([[['old']], databases]);
  });
});

describe.skipIf(!hasMariadb)('mariadb-dump output', () => {
  const CHECKS = {
    child: 'SELECT id, parent_id, HEX(data), HEX(bits), size, at, amount, doc FROM child ORDER BY id',
    parent: 'SELECT * FROM parent ORDER BY id',
    names: 'SELECT * FROM names ORDER BY id',
  };
  let server;
  let connection;
  beforeAll(async () => {
    server = await startMariadb();
    connection = await server.connect({ multipleStatements: true });
    await connection.query(`SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO';
      CREATE TABLE parent (id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(40) NOT NULL COMMENT 'é;', UNIQUE KEY (name));
      CREATE TABLE child (id BIGINT UNSIGNED PRIMARY KEY, parent_id INT, data BLOB, bits BIT(9), size ENUM('s', 'm'),
        at DATETIME(3), amount DECIMAL(30,2), doc JSON, FOREIGN KEY (parent_id) REFERENCES parent (id));
      INSERT INTO parent VALUES (0, 'Zoë €'), (5, 'it''s; a "b"\\\\\\r\\n-- c');
      INSERT INTO child VALUES (18446744073709551615, 5, X'00FF275C0D0A80', b'110000000', 'm', '2024-02-29 01:02:03.456',
        1234567890123456789012.34, '{"a": "é"}'), (1, NULL, 'é', NULL, NULL, NULL, NULL, NULL);
      CREATE VIEW names AS SELECT id, UPPER(name) AS name FROM parent;
      CREATE TRIGGER t BEFORE INSERT ON parent FOR EACH ROW BEGIN SET NEW.name = 'x'; SET NEW.id = 9; END;
      CREATE PROCEDURE p() BEGIN SELECT 1; SELECT 2; END`);
  });
  afterAll(async () => {
    await connection.end();
    await server.stop();
  });
  const dump = (...flags) =>
    written(
      'dump.sql',
      execFileSync('mariadb-dump', ['--no-defaults', `--socket=${server.socket}`, '-uroot', ...flags]),
    );

  it.each([
    ['--routines test', Object.keys(CHECKS)],
    ['--hex-blob --skip-extended-insert --complete-insert --no-autocommit test', Object.keys(CHECKS)],
    ['--skip-opt test', Object.keys(CHECKS)],
    ['--add-drop-database --databases test', Object.keys(CHECKS)],
    ['--default-character-set=latin1 test parent', ['parent']],
  ])("gives the server's rows for %s", async (flags, tables) => {
    const { load, rows, notices } = await database();
    expect((await load([dump(...flags.split(' '))])).sort()).toEqual(tables.toSorted());
    for (const table of tables)
      expect(await rows(CHECKS[table])).toEqual((await textResult(connection, CHECKS[table])).rows);
    expect(notices).toEqual([expect.stringMatching(/left out 1 trigger/)]);
  });

  it('replaces tables and views that are there', async () => {
    const { load, rows } = await database();
    const path = dump('test');
    await load([path]);
    await load([path], { ifExists: 'replace' });
    expect(await rows('SHOW TABLES')).toEqual([['child'], ['names'], ['parent']]);
    expect(await rows('SELECT COUNT(*) FROM names')).toEqual([['2']]);
  });

  it('keeps foreign keys that refer to a replaced table', async () => {
    const { load, query } = await database();
    await load([dump('test')]);
    await load([dump('test', 'parent')], { ifExists: 'replace' });
    await query('INSERT INTO child (id, parent_id) VALUES (2, 5)');
    await expect(query('INSERT INTO child (id, parent_id) VALUES (3, 6)')).rejects.toMatchObject({ code: 1452 });
  });

  it('refuses latin1 beside raw BLOBs', async () => {
    const { load } = await database();
    await expect(load([dump('--default-character-set=latin1', 'test')])).rejects.toThrow('cannot be told from');
  });
});
