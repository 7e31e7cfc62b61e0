CREATE TABLE types (a TINYINT, b SMALLINT UNSIGNED, c MEDIUMINT, d BIGINT UNSIGNED, e DECIMAL(5,2), f FLOAT, g DOUBLE(6,2), h CHAR(3), i VARCHAR(3), j TINYTEXT, k BINARY(2), l BLOB, m DATE, n DATETIME(2), o TIMESTAMP NULL, p TIME(1), q YEAR, r ENUM('x','Y'), s SET('a','b','c'), t BIT(9), u BOOL, v DECIMAL(38,10), w DECIMAL(4,1) ZEROFILL)
INSERT INTO types VALUES (-128, 65535, -8388608, 18446744073709551615, 999.994, 1.1, 1.005, 'a  ', 'ab   ', 'é', 'a', 0x00ff, '0001-01-01', '9999-12-31 23:59:59.999', '2038-01-19 03:14:07', '-838:59:59', 69, 'y', 'c,A,c', 511, TRUE, '-1234567890123456789012345678.0123456789', 1.5)
INSERT INTO types VALUES (1.5, '2.5', 2.5e0, ' 7 ', '1e1', '3', 7, 12, 1.5, 1e20, 12, 3.50, 20200102, '20200102030405', '2020/1/2 3.4.5', 12345, '0', 2, 5, b'101', 0x01, 1 / 3, '7')
INSERT INTO types () VALUES ()
SELECT * FROM types
CREATE TABLE copy LIKE types
INSERT INTO copy SELECT * FROM types
INSERT INTO copy (a, b, c, e, f, g, h, i, k, l, m, n, p, q, r, s, t, v) SELECT f, r, '12', f, e, e / 7, a > 0, r, r, m, n, m, n, q, UPPER(r), s + 0, a > 0, f FROM types
SELECT * FROM copy
CREATE TABLE made AS SELECT * FROM types
SELECT * FROM made
CREATE TABLE computed AS SELECT e * 2 AS twice, CONCAT(h, i) AS both_texts, a / 3 AS third, m + INTERVAL 1 DAY AS later, a > 0 AS positive FROM types
~ SELECT twice, both_texts, third, later, positive FROM computed
-- Strict mode, with literals and with a query
INSERT INTO types (a) VALUES (128)
INSERT INTO types (a) SELECT b FROM types
INSERT INTO types (b) VALUES (-1)
INSERT INTO types (a) VALUES ('x')
INSERT INTO types (a) VALUES ('')
INSERT INTO types (a) VALUES ('1x')
INSERT INTO types (a) SELECT h FROM types
INSERT INTO types (e) VALUES (999.995)
INSERT INTO types (e) SELECT b FROM types
INSERT INTO types (e) VALUES ('x')
INSERT INTO types (f) VALUES (1e39)
INSERT INTO types (g) VALUES (10000)
INSERT INTO types (i) VALUES ('abcd')
INSERT INTO types (i) SELECT m FROM types
INSERT INTO types (i) VALUES (0xff)
INSERT INTO types (j) VALUES (CONCAT('x', REPEAT('é', 128)))
INSERT INTO types (k) VALUES ('abc')
INSERT INTO types (m) VALUES ('2021-02-29')
INSERT INTO types (m) SELECT h FROM types
INSERT INTO types (o) VALUES ('2040-01-01')
INSERT INTO types (p) VALUES ('839:00:00')
INSERT INTO types (q) VALUES (1900)
INSERT INTO types (r) VALUES ('z')
INSERT INTO types (s) VALUES ('a,z')
INSERT INTO types (t) VALUES (512)
INSERT INTO types (a) VALUES (1 / 0)
INSERT INTO types (a) VALUES ('x' + 1)
INSERT INTO types (a) VALUES (1), (2, 3)
INSERT INTO types (a, a) VALUES (1, 2)
INSERT INTO types (nope) VALUES (1)
INSERT INTO nope VALUES (1)
UPDATE types SET a = a - 1
UPDATE types SET a = 1 WHERE h = 0
! INSERT INTO types (m) VALUES ('0000-00-00')
SELECT COUNT(*) FROM types
-- Keys and ids
CREATE TABLE t (id INT UNSIGNED NOT NULL AUTO_INCREMENT, name VARCHAR(20) NOT NULL, n INT NOT NULL DEFAULT 0, note TEXT, PRIMARY KEY (id), UNIQUE KEY by_name (name)) ENGINE=InnoDB AUTO_INCREMENT=5 DEFAULT CHARSET=utf8mb4
INSERT INTO t (name) VALUES ('a'), ('b')
SELECT LAST_INSERT_ID(), ROW_COUNT()
INSERT t SET name = 'c', id = 10, n = DEFAULT
INSERT INTO t (id, name) VALUES (NULL, 'd')
INSERT INTO t (id, name) VALUES (0, 'e')
SELECT LAST_INSERT_ID()
INSERT INTO t (id, name) VALUES (5, 'z')
INSERT INTO t (id, name) VALUES (1, 'Á ')
INSERT INTO t (id, name) VALUES (1, 'y'), (2, 'Y')
INSERT INTO t (id, name) VALUES (1, NULL)
INSERT INTO t (id) VALUES (1)
INSERT INTO t (id, name) VALUES (1, 'A') ON DUPLICATE KEY UPDATE n = n + 1, note = CONCAT(VALUES(name), n)
INSERT INTO t (id, name) VALUES (1, 'A') ON DUPLICATE KEY UPDATE n = n
INSERT INTO t (id, name) VALUES (1, 'b') ON DUPLICATE KEY UPDATE id = LAST_INSERT_ID(id), n = 9
SELECT LAST_INSERT_ID()
INSERT INTO t (id, name) VALUES (5, 'q') ON DUPLICATE KEY UPDATE name = 'b'
REPLACE INTO t (id, name) VALUES (10, 'd')
SELECT * FROM t ORDER BY id
UPDATE t SET n = n + 1, note = n WHERE id > 5
UPDATE t SET n = 1 WHERE id < 11
UPDATE t SET name = UPPER(name) ORDER BY id DESC LIMIT 2
UPDATE t SET name = 'same'
UPDATE t SET name = 'a' WHERE id = 6
UPDATE t SET name = NULL
UPDATE t SET name = NULL WHERE 0
UPDATE t SET nope = 1
UPDATE t SET id = id + 100, n = DEFAULT(n) + 2 WHERE id = 12
INSERT INTO t (name) VALUES ('f')
UPDATE t SET n = (SELECT MAX(id) FROM t) WHERE name IN (SELECT 'a')
UPDATE t JOIN (SELECT 6 AS id, 'j' AS note UNION ALL SELECT 6, 'j') d USING (id) SET t.note = d.note
DELETE FROM t ORDER BY name DESC LIMIT 1
DELETE t FROM t LEFT JOIN types ON types.a + 4 = t.id WHERE types.a IS NOT NULL
DELETE FROM t WHERE (id, name) IN ((10, 'd'), (1, 'x'))
SELECT * FROM t ORDER BY id
INSERT INTO t (name) SELECT CONCAT('s', seq) FROM seq_1_to_3
SELECT * FROM t ORDER BY id
TRUNCATE t
INSERT INTO t (id, name) SELECT IF(seq = 2, 7, NULL), seq FROM seq_1_to_4
SELECT * FROM t ORDER BY id
CREATE TABLE tiny (id TINYINT AUTO_INCREMENT KEY) AUTO_INCREMENT = 127
INSERT INTO tiny VALUES ()
? INSERT INTO tiny VALUES ()
CREATE TABLE c (k VARCHAR(9), j INT, n INT, UNIQUE (k(2)), UNIQUE (j))
INSERT INTO c VALUES (NULL, NULL, 0), (NULL, NULL, 0), ('abc', 1, 0)
INSERT INTO c VALUES ('ABz', 2, 0)
INSERT IGNORE INTO c VALUES ('ab', 5, 1), ('x', 5, 2), ('x', 6, 3), ('y', 6, 4), ('z', 5, 5)
REPLACE INTO c VALUES ('p', 1, 6), ('p', 7, 7), ('q', 6, 8), ('x', 7, 9)
INSERT INTO c VALUES ('m', 20, 1), ('n', 20, 1), ('m', 21, 1), ('q', 7, 1) ON DUPLICATE KEY UPDATE n = n + 10
~ SELECT * FROM c
CREATE TABLE counts (k INT PRIMARY KEY, n INT)
INSERT INTO counts SELECT seq % 3, seq FROM seq_1_to_10 ON DUPLICATE KEY UPDATE n = n * 2 + VALUES(n)
INSERT INTO counts (k, n) SELECT k, c FROM (SELECT seq % 5 AS k, COUNT(*) AS c FROM seq_1_to_9 GROUP BY 1) d ON DUPLICATE KEY UPDATE n = n + d.c
INSERT IGNORE INTO counts SELECT seq % 7, seq FROM seq_1_to_100
REPLACE INTO counts SELECT 5 + seq % 4, seq + 200 FROM seq_1_to_100
SELECT * FROM counts ORDER BY k
-- Checks, generated columns, defaults
CREATE TABLE g (a INT CHECK (a > 0), b INT AS (a * 2) STORED, c VARCHAR(9) AS (CONCAT(b, '!')) VIRTUAL, d INT DEFAULT (1 + 2), e JSON, f ENUM('p','q') NOT NULL, at TIMESTAMP NULL DEFAULT NULL ON UPDATE CURRENT_TIMESTAMP, CONSTRAINT small CHECK (a < 99))
INSERT INTO g (a) VALUES (1), (NULL), (2)
INSERT INTO g (a) VALUES (0)
INSERT INTO g (a, b) VALUES (1, 1)
INSERT INTO g (e) VALUES ('{')
UPDATE g SET a = 100
UPDATE g SET a = 2 WHERE a > 0
SELECT a, b, c, d, e, f, at IS NULL FROM g
SET @mode = @@sql_mode, sql_mode = 'NO_AUTO_VALUE_ON_ZERO'
INSERT INTO g (a, b) VALUES (7, 1)
INSERT INTO t (id, name) VALUES (0, 'zero')
SET sql_mode = @mode
SELECT b, (SELECT name FROM t WHERE id = 0) FROM g WHERE a = 7
-- Foreign keys
CREATE TABLE parent (id INT PRIMARY KEY, up INT, FOREIGN KEY (up) REFERENCES parent (id) ON DELETE CASCADE)
CREATE TABLE strict_child (p INT, FOREIGN KEY (p) REFERENCES parent (id))
CREATE TABLE loose_child (p INT, CONSTRAINT fk FOREIGN KEY (p) REFERENCES parent (id) ON DELETE SET NULL ON UPDATE CASCADE)
CREATE TABLE orphan (p INT, FOREIGN KEY (p) REFERENCES nope (id))
INSERT INTO parent VALUES (1, NULL), (2, 1), (3, 2), (4, NULL), (5, NULL)
INSERT INTO parent VALUES (6, 99)
INSERT INTO strict_child VALUES (3), (NULL)
INSERT INTO loose_child VALUES (2), (4), (5)
UPDATE loose_child SET p = 99
DELETE FROM parent WHERE id = 1
UPDATE parent SET id = 30 WHERE id = 3
UPDATE parent SET id = 40 WHERE id = 4
DROP TABLE parent
TRUNCATE parent
DELETE FROM strict_child
DELETE FROM parent WHERE id = 1
SELECT * FROM parent ORDER BY id
~ SELECT * FROM loose_child
SET foreign_key_checks = 0
INSERT INTO strict_child VALUES (99)
SET foreign_key_checks = 1
-- Transactions
CREATE TABLE x (id INT PRIMARY KEY, n TINYINT)
BEGIN
INSERT INTO x VALUES (1, 1), (2, 2)
INSERT INTO x VALUES (3, 3), (1, 1)
UPDATE x SET n = n + 10 WHERE id = 2
UPDATE x SET n = n * 20
SELECT 9223372036854775807 + id FROM x
SAVEPOINT one
DELETE FROM x WHERE id = 1
INSERT INTO x SELECT seq, 0 FROM seq_10_to_99
CREATE TEMPORARY TABLE scratch (a INT)
INSERT INTO scratch VALUES (1)
SELECT COUNT(*), @@in_transaction FROM x
ROLLBACK TO one
ROLLBACK TO SAVEPOINT two
SELECT * FROM x ORDER BY id
SELECT * FROM scratch
COMMIT
SET autocommit = 0
UPDATE x SET n = 0
ROLLBACK
SELECT * FROM x ORDER BY id
DELETE FROM x WHERE id = 1
CREATE TABLE commits (a INT)
ROLLBACK
DELETE FROM x WHERE id = 2
SET autocommit = 1
ROLLBACK
SELECT COUNT(*) FROM x
START TRANSACTION READ ONLY
INSERT INTO x VALUES (9, 9)
COMMIT
BEGIN
CREATE TEMPORARY TABLE x (other INT)
INSERT INTO x VALUES (1)
ROLLBACK
SELECT * FROM x
DROP TEMPORARY TABLE x, scratch
SELECT * FROM x
LOCK TABLES x WRITE
/*!40000 ALTER TABLE x DISABLE KEYS */
INSERT INTO x VALUES (1, 1)
UNLOCK TABLES
