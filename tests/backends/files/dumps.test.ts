import { execFileSync } from 'node:child_process';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { textResult } from '../../support/mariadb.js';
import { mysqlProgram } from '../../support/mysql-server.js';
import { hasUpstream, onMysql, startUpstream } from '../../support/upstream.js';
import { database } from './database.js';
import { written } from './reading.js';

const SCHEMA = `SET sql_mode = 'ALLOW_INVALID_DATES';
  CREATE DATABASE shop; USE shop;
  CREATE TABLE posts (id INT PRIMARY KEY, at DATETIME NOT NULL DEFAULT '0000-00-00 00:00:00', note TEXT, born DATE,
    size ENUM('s', 'm') NOT NULL, big DECIMAL(65,2));
  INSERT INTO posts VALUES (1, '2020-01-01', '0000-00-00', '1999-01-01', 's', 1),
    (2, 0, 'it''s (a), b', '1980-00-00', 'xl', -123456789012345678901234567890123456789012345.5), (3, 0, '', '2023-02-31', 'm', NULL);
  CREATE TABLE days (day DATE PRIMARY KEY);
  INSERT INTO days VALUES (0), ('2020-01-01');
  CREATE TABLE places (id INT PRIMARY KEY, p POINT NOT NULL, g GEOMETRY, x DOUBLE AS (ST_X(p)) STORED, h INT INVISIBLE,
    SPATIAL KEY (p), CHECK (ST_X(p) < 100), CHECK (id > 0));
  INSERT INTO places (id, p, g, h) VALUES (1, POINT(1, 2), ST_GeomFromText('LINESTRING(0 0,1 1)'), 7), (2, POINT(0, 0), NULL, 8);
  CREATE TABLE parts (id INT) PARTITION BY RANGE (id) (PARTITION a VALUES LESS THAN (5), PARTITION b VALUES LESS THAN MAXVALUE);
  INSERT INTO parts VALUES (1), (9);
  CREATE TABLE words (s VARCHAR(9) CHARSET latin1 PRIMARY KEY);
  INSERT INTO words VALUES ('a'), ('å');
  CREATE FUNCTION f(x INT) RETURNS INT DETERMINISTIC RETURN x;
  CREATE VIEW called AS SELECT f(id) AS n FROM parts;
  CREATE VIEW atop AS SELECT * FROM called;
  CREATE VIEW late AS SELECT id FROM parts WHERE id > 2;`;
const OWN_TABLE = onMysql
  ? `CREATE TABLESPACE ts ADD DATAFILE 'ts.ibd';
    CREATE TABLE own (a INT, b CHAR(3), p POINT SRID 4326, KEY ((a + 1)), CHECK (a > 5) NOT ENFORCED) TABLESPACE ts;`
  : 'CREATE TABLE own (a INT, b INET6, u UUID DEFAULT UUID(), c TEXT COMPRESSED) PAGE_COMPRESSED=1 WITH SYSTEM VERSIONING;';
const SAME_AS_ON_SERVER = [
  'SELECT id, note, born, size, big FROM shop.posts ORDER BY id',
  'SELECT * FROM shop.days ORDER BY day',
  'SELECT id, HEX(p), HEX(g), h FROM shop.places ORDER BY id',
  'SELECT * FROM shop.late',
  "SELECT s, s = 'a' FROM shop.words ORDER BY s",
  'SELECT a, b FROM shop.own',
];

describe.skipIf(!hasUpstream)('a dump of a whole server', () => {
  let server;
  let connection;
  beforeAll(async () => {
    server = await startUpstream();
    connection = await server.connect({ multipleStatements: true });
    await connection.query(`${SCHEMA} ${OWN_TABLE} INSERT INTO own (a, b) VALUES (1, '::1')`);
  });
  afterAll(async () => {
    await connection.end();
    await server.stop();
  });

  it.each([
    '--routines --events',
    `--skip-extended-insert --hex-blob --flush-privileges ${onMysql ? '--source-data' : '--system=users'}`,
  ])('is loaded as far as it can be held, with %s', async (flags) => {
    const args = ['--no-defaults', `--socket=${server.socket}`, '-uroot', '--all-databases', ...flags.split(' ')];
    const dump = execFileSync(onMysql ? mysqlProgram('mysqldump') : 'mariadb-dump', args, { maxBuffer: 1 << 26 });
    const { load, rows, query, notices } = await database();
    const tables = ['days', 'late', 'own', 'parts', 'places', 'posts', 'words'].map((name) => `shop.${name}`);
    expect((await load([written('all.sql', dump)])).sort()).toEqual(tables);
    for (const sql of SAME_AS_ON_SERVER) expect(await rows(sql)).toEqual((await textResult(connection, sql)).rows);
    expect(await rows('SELECT at FROM shop.posts ORDER BY id')).toEqual([['2020-01-01 00:00:00'], [null], [null]]);
    await expect(query("INSERT INTO shop.places (id, p) VALUES (0, '')")).rejects.toThrow('CONSTRAINT');
    for (const notice of [
      "table 'posts': column 'at' has 2 zero dates, loaded as NULL",
      "table 'posts': column 'born' is text, not DATE, because of '1980-00-00'",
      "table 'places': column 'p' is LONGBLOB, not POINT",
      "table 'places': column 'x' is not computed",
      "table 'words': column 's' compares byte by byte",
      "left out the view 'atop'",
      "left out the server's own databases: mysql",
    ]) {
      expect(notices).toContainEqual(expect.stringContaining(notice));
    }
  });
});

it.each([
  ["CREATE TABLE t (d DATE); INSERT INTO t VALUES ('0000-00-00'), ('soon');", 1292],
  ["CREATE TABLE t (e ENUM('a')); INSERT INTO t VALUES ('b');", 1265],
  ['CREATE TABLE t (n DECIMAL(4,2)); INSERT INTO t VALUES (1e50);', 1264],
  ["CREATE TABLE t (s CHAR(1) CHARSET latin1 PRIMARY KEY); INSERT INTO t VALUES ('a'), ('a');", 1062],
  ['CREATE TABLE t (p POINT, n INTT);', 1064],
])('still refuses what a server would: %s', async (sql, code) => {
  const { load, rows } = await database();
  await expect(load([written('bad.sql', sql)])).rejects.toMatchObject({ code });
  expect(await rows('SHOW TABLES')).toEqual([]);
});
