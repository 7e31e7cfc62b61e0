// What a planner gets wrong when it imitates the server. Concurrency and the binary log have files of their own.
import { besideStoredTwins } from './stored-twins.js';

const T = [
  'CREATE TABLE t (id INT PRIMARY KEY, n BIGINT, g VARCHAR(8))',
  "INSERT INTO t VALUES (1, 5, 'a'), (2, 0, 'b'), (3, NULL, 'a'), (4, 5, NULL), (5, -2, 'B')",
  'CREATE TABLE u (k INT, b BIGINT)',
  'INSERT INTO u VALUES (1, 1), (1, 3), (2, 1), (5, 2), (NULL, 9)',
];
const ALL = 'SELECT * FROM t ORDER BY id';
const branches = Array.from({ length: 3000 }, (_, i) => `WHEN ${i} THEN same(n + ${i})`).join(' ');

const inCharset = (charset, hex) => [
  `CREATE TABLE c (id INT, s VARCHAR(8) CHARACTER SET ${charset})`,
  `INSERT INTO c VALUES (1, x'${hex[0]}'), (2, x'${hex[1]}')`,
  `SET NAMES ${charset}`,
  'SELECT id, HEX(s) FROM c WHERE same(id) > 0 ORDER BY id',
  'SELECT id, HEX(same_bytes(s)) AS h FROM c WHERE same_bytes(s) = BINARY s ORDER BY id',
  'CREATE TABLE copy AS SELECT s, same(id) AS id FROM c',
  'UPDATE c SET id = same(id) + 10',
  'SELECT HEX(s) FROM copy UNION ALL SELECT HEX(s) FROM c',
];

besideStoredTwins('the meaning of a statement with calls', {
  'NOT IN keeps the condition of its subquery': [
    'CREATE TABLE pet (id INT PRIMARY KEY, owner INT)',
    'CREATE TABLE cap (owner_id INT)',
    'INSERT INTO pet VALUES (1, 5), (2, 20), (3, NULL)',
    'INSERT INTO cap VALUES (5), (20), (NULL)',
    'DELETE FROM pet WHERE owner NOT IN (SELECT owner_id FROM cap WHERE owner_id > same(10))',
    'SELECT * FROM pet ORDER BY id',
  ],
  "server: a column's collation decides a comparison": [
    'CREATE TABLE k (id INT PRIMARY KEY, token VARCHAR(8) COLLATE ascii_bin, word VARCHAR(8) COLLATE utf8mb4_unicode_ci)',
    "INSERT INTO k VALUES (1, 'ab', 'ab'), (2, 'AB', 'AB'), (3, 'x', 'áb')",
    "SELECT id FROM k WHERE word = low('AB') ORDER BY id",
    'SELECT id FROM k WHERE word = low(token) ORDER BY id',
    "DELETE FROM k WHERE token = low('AB')",
    'SELECT * FROM k ORDER BY id',
  ],
  'server: strict mode judges the rest of a write': [
    ...T,
    'CREATE TABLE d (day DATE, n TINYINT, s TEXT)',
    ["INSERT INTO d (day, n) SELECT STR_TO_DATE(g, '%Y-%m-%d'), same(n) FROM t", 1411],
    ['INSERT INTO d (n) SELECT same(id) * 100 FROM t', 1264],
    ["INSERT INTO d (day, n) SELECT DATE '9999-12-30' + INTERVAL id DAY, same(n) FROM t", 1441],
    ["INSERT INTO d (s, n) SELECT LEFT(REPEAT('x', id * 1000000000), 1), same(n) FROM t", 1301],
    'SET group_concat_max_len = 4',
    ['INSERT INTO d (s, n) SELECT GROUP_CONCAT(id), same(COUNT(*)) FROM t', 1260],
    "INSERT IGNORE INTO d (day, n) SELECT STR_TO_DATE(g, '%Y-%m-%d'), same(n) FROM t",
    'SELECT * FROM d ORDER BY n',
  ],
  'server: two rows in the repeated hour stay apart': [
    "SET time_zone = '+00:00'",
    'CREATE TABLE h (at TIMESTAMP PRIMARY KEY, n INT)',
    "INSERT INTO h VALUES ('2024-10-27 00:30:00', 3), ('2024-10-27 01:30:00', 4)",
    "SET time_zone = 'SYSTEM'",
    'SELECT COUNT(DISTINCT CAST(at AS CHAR)) / (@@system_time_zone LIKE "CE%") FROM h',
    'DELETE FROM h WHERE same(n) = 4',
    'SELECT UNIX_TIMESTAMP(at), n FROM h',
  ],
  'HAVING sees the groups that the server makes': [
    ...T,
    'SELECT n, same(COUNT(*)) FROM t GROUP BY n HAVING COUNT(*) >= ALL (SELECT b FROM u WHERE u.k = n) ORDER BY n',
  ],
  'server: ROLLUP with a constant or repeated key': [
    ...T,
    'SELECT n, same(SUM(id)) FROM t GROUP BY n, n WITH ROLLUP',
    'SELECT n, 1 AS one, SUM(same(id)) FROM t GROUP BY n, one WITH ROLLUP',
    'SELECT g, largest(n) AS most FROM t GROUP BY g WITH ROLLUP',
  ],
  'server: FLOAT(m,d), YEAR and zero dates compare as they do': [
    "SET sql_mode = ''",
    'CREATE TABLE o (id INT, f FLOAT(5,2), y YEAR, day DATE NOT NULL, fl FLOAT)',
    "INSERT INTO o VALUES (1, 1.1, 2024, '0000-00-00', 0.1), (2, 2.25, 0, '2024-00-05', 1.2345678), (3, 3, 1999, '2024-01-01', 3)",
    'SELECT id FROM o WHERE f = 1.1 OR same(id) = 3 ORDER BY id',
    'SELECT id FROM o WHERE y = 24 OR same(id) = 3 ORDER BY id',
    'SELECT id FROM o WHERE day IS NULL OR same(id) = 3 ORDER BY id',
    'SELECT id, same(y), COALESCE(y), same_double(fl) FROM o WHERE same_double(fl) = fl ORDER BY id',
    'SELECT id, fl, same_float(fl) + 0 AS s FROM o ORDER BY id',
  ],
  'a long VALUES list with a call of a literal in each row': [
    'CREATE TABLE sink (id INT, n BIGINT, s VARCHAR(20))',
    `INSERT INTO sink VALUES ${Array.from({ length: 1000 }, (_, i) => `(${i}, same(${i}), same_text('${i}'))`)}`,
    `INSERT INTO sink VALUES ${Array.from({ length: 1000 }, (_, i) => `(${i}, same(${i}) + 1, same_text('${i}'))`)}`,
    'SELECT * FROM sink ORDER BY id, n',
  ],
  'calls of literals as the values of an INSERT': [
    'CREATE TABLE item (id INT PRIMARY KEY, n TINYINT, s VARCHAR(4))',
    `INSERT INTO item VALUES (same(1), same(NULL), same_text('a''b;')), (same('2'), 5, same_text(NULL)), (3, same((7)), same_text(12))`,
    "INSERT item (id, s) VALUE (same(4), low('AB'))",
    "REPLACE INTO item VALUES (same(1), same(9), low('X')), (6, (SELECT same(2) + COUNT(*) FROM (SELECT 1) d), '')",
    'INSERT INTO item (id) VALUES (same(2)), (same(7)) ON DUPLICATE KEY UPDATE n = 50',
    'SELECT * FROM item ORDER BY id',
  ],
  'server: calls of literals whose values do not fit their columns': [
    'CREATE TABLE item (id INT PRIMARY KEY, n TINYINT, s VARCHAR(4))',
    "INSERT IGNORE INTO item VALUES (same(5), same(300), same_text('too long'))",
    'SELECT * FROM item',
  ],
  'mariadb: a recursive CTE with INTERSECT, which a probe does not read': [
    ...T,
    ...['same(id) = 1', 'id = same(LENGTH(1))', 'id = 1'].flatMap((first) =>
      ['SELECT * FROM r WHERE same(i) > 0 ORDER BY i', 'SELECT same(id) FROM t ORDER BY id'].map(
        (query) => `WITH RECURSIVE r (i) AS (SELECT id FROM t WHERE ${first}
          UNION SELECT t.id FROM r, t WHERE t.id = r.i + 1 INTERSECT SELECT t.id FROM r, t WHERE t.id > r.i) ${query}`,
      ),
    ),
  ],
  'a CASE with 3,000 calls': [...T, `SELECT CASE id ${branches} END AS picked FROM t ORDER BY id`],
  'server: cp932 keeps its two spellings of a character': inCharset('cp932', ['8790', '81E0']),
  'server: cp1250 keeps its undefined bytes': inCharset('cp1250', ['81', '8A']),
  'server: SET NAMES binary': [
    ...T,
    "INSERT INTO t VALUES (6, 1, 'é')",
    'SET NAMES binary',
    'SELECT HEX(g), HEX(same_text(g)) FROM t WHERE same_text(g) = g ORDER BY id',
  ],
  'server: a windowed BIT': [
    'CREATE TABLE b (id INT, bits BIT(12))',
    'INSERT INTO b VALUES (1, 49), (2, 2561)',
    'SELECT MAX(bits) OVER (ORDER BY id) + 0 AS m FROM b WHERE same(bits) > 0 ORDER BY id',
  ],
  'server: group keys under NO_BACKSLASH_ESCAPES': [
    "SET sql_mode = 'NO_BACKSLASH_ESCAPES'",
    'CREATE TABLE s (g VARCHAR(8), n BIGINT)',
    "INSERT INTO s VALUES ('a\\', 1), ('a', 2), ('a ', 3), ('a0', 4), ('a\\0', 5), ('', 6), (NULL, 7)",
    'SELECT largest(n) AS most FROM s GROUP BY g ORDER BY most',
    "SELECT n, CONCAT(same_text(g), '|') FROM s ORDER BY n",
  ],
  "mariadb: '' and NULL in ORACLE mode": [
    'CREATE TABLE s (g VARCHAR(8), n BIGINT)',
    "INSERT INTO s VALUES ('', 1), (NULL, 2), ('a', 3), (' ', 4)",
    "SET sql_mode = 'ORACLE'",
    'SELECT g, largest(n) AS most FROM s GROUP BY g',
    'SELECT g, largest(n) + 0 AS most FROM s GROUP BY g',
    'SELECT n FROM s WHERE same_text(g) IS NULL',
  ],
  'columns keep their table and their own names': [
    ...T,
    'SELECT x.id AS ident, u.b, same(x.n) + 1 FROM t x JOIN u ON k = x.id WHERE same(b) > 0 ORDER BY 1, 2',
    'SELECT * FROM (SELECT DISTINCT same(n) + 1 AS b FROM t) r ORDER BY 1',
    'SELECT x.id AS ident, same(x.n) FROM t x ORDER BY 1',
  ],
  'server: a comment in front of a call': [
    ...T,
    'SELECT id, /* twice */ same(n), /* again */ same(n) + 1 FROM t ORDER BY id',
  ],
  'server: each type of result': [
    ...T,
    `CREATE TABLE made AS SELECT same(n) a, low(g) b, same_bytes(g) c, same_double(n / 3) d, same_sum(n / 4) e,
       same_day(DATE '2024-01-01' + INTERVAL n DAY) f, same_moment('2024-01-01 10:00:00.123') h, same_time(SEC_TO_TIME(id)) i FROM t`,
    'SELECT * FROM made ORDER BY i',
    `SELECT column_name, data_type, character_maximum_length, numeric_scale, datetime_precision FROM information_schema.columns
       WHERE table_schema = DATABASE() AND table_name = 'made' ORDER BY 1`,
  ],
  'calls in subqueries and joins': [
    ...T,
    'SELECT id, (SELECT MAX(same(b) + id) FROM u WHERE k = same(id)) AS m FROM t ORDER BY id',
    'SELECT id, b FROM t LEFT JOIN u ON same(k) = mixed(id) - 30 ORDER BY id, b',
    'SELECT id FROM t WHERE EXISTS (SELECT 1 FROM u WHERE same(b + id) = 4) ORDER BY id',
    'WITH RECURSIVE r (i) AS (SELECT 1 UNION ALL SELECT same(i) + 1 FROM r WHERE same(i) < 20) SELECT SUM(i) FROM r',
    'SELECT id, (SELECT largest(b) FROM u WHERE k <= id) AS m FROM t ORDER BY id',
    'SELECT id, largest(n) OVER (ORDER BY id ROWS 1 PRECEDING) AS m FROM t ORDER BY id',
    'SELECT id, largest(n) OVER () AS m FROM t WHERE EXISTS (SELECT 1 FROM u WHERE k = same(id)) ORDER BY id',
    'SELECT id, largest(n) OVER (PARTITION BY g) AS m FROM t ORDER BY id',
  ],
  'an error counts only where the call is reached': [
    ...T,
    'SELECT id FROM t WHERE IF(n = 0, 0, nonzero(n)) > 0 ORDER BY id',
    ['SELECT id FROM t WHERE nonzero(n) > 0', 1644],
    ['UPDATE t SET n = nonzero(n) + 1', 1644],
    ALL,
  ],
  'server: an overflow of its own stays an error': [
    ...T,
    ['SELECT id FROM t WHERE same(id) * 9223372036854775807 > 0', 1690],
  ],
  'server: SQL_CALC_FOUND_ROWS': [
    ...T,
    'SELECT SQL_CALC_FOUND_ROWS same(id) FROM t WHERE same(id) > 1 ORDER BY id LIMIT 1',
    'SELECT CAST(FOUND_ROWS() AS DECIMAL(9))',
  ],
  'server: JSON_TABLE and CALL': [
    ...T,
    "SELECT id, x FROM t, JSON_TABLE(same_text(JSON_ARRAY(id, n)), '$[*]' COLUMNS (x INT PATH '$')) j ORDER BY 1, 2",
    'CREATE PROCEDURE show_it(x INT) SELECT x + 1 AS y',
    'CALL show_it(same(4))',
  ],
  'a long constant': [
    ...T,
    `SET @long = '${'é'.repeat(400)}'`,
    'SELECT id, same_text(@long) FROM t ORDER BY id',
    `SELECT id FROM t WHERE nth(@long, id) = nth('${'é'.repeat(300)}', n) ORDER BY id`,
  ],
  'an ENUM against a call': [
    "CREATE TABLE e (id INT, size ENUM('small','large'))",
    "INSERT INTO e VALUES (1, 'large'), (2, 'large'), (1, 'small')",
    "SELECT id, size FROM e WHERE size = same(id) OR size = low('NONE') ORDER BY size",
  ],
  'each assignment sees the one before it': [...T, 'UPDATE t SET n = same(id) + 1, g = same(n) * 2', ALL],
  'a table without a key': [
    ...T,
    'UPDATE u SET b = mixed(b) WHERE same(k) = 1',
    'DELETE FROM u WHERE same(b) < 3',
    'SELECT * FROM u ORDER BY b',
  ],
  'ON DUPLICATE KEY UPDATE': [
    ...T,
    'INSERT INTO t (id, n) VALUES (1, 7), (9, 8) ON DUPLICATE KEY UPDATE n = mixed(n + VALUES(n))',
    'INSERT INTO t (id, n) VALUES (2, 5) ON DUPLICATE KEY UPDATE n = mixed(VALUES(n))',
    ALL,
  ],
  'server: a row that one INSERT changes again and again': [
    ...T,
    'INSERT INTO t (id, n) VALUES (1, 7), (1, 8), (1, 9) ON DUPLICATE KEY UPDATE n = mixed(n + VALUES(n))',
    ALL,
  ],
  'server: several tables, and a view': [
    ...T,
    'UPDATE t JOIN u ON k = same(id) AND b < 3 SET n = mixed(b), b = same(id) + 10',
    'CREATE VIEW v AS SELECT id, n AS m FROM t WHERE id > 2',
    'UPDATE v SET m = mixed(id) WHERE same(id) < 5',
    'UPDATE v SET m = IF(id = 3, m, nonzero(id - 3))',
    ['UPDATE v SET m = nonzero(id - 4)', 1644],
    'DELETE t, u FROM t JOIN u ON k = id WHERE same(b) = 15',
    ALL,
    'SELECT * FROM u ORDER BY b',
  ],
  'windows in several orders': [
    ...T,
    `SELECT id, largest(n) OVER (ORDER BY id ROWS 1 PRECEDING) AS a, largest(n) OVER (ORDER BY n DESC) AS b,
       RANK() OVER (ORDER BY g) AS c, same(COUNT(n) OVER (PARTITION BY g)) AS d FROM t ORDER BY id`,
  ],
  'server: an UPDATE of a view with a correlated call': [
    ...T,
    'CREATE VIEW v AS SELECT * FROM t WHERE id < 5',
    'UPDATE v SET n = (SELECT MAX(mixed(b + v.id)) FROM u) WHERE EXISTS (SELECT 1 FROM u WHERE same(k - v.id) = 0)',
    ALL,
  ],
  'mariadb: the columns of VALUES': ['VALUES (same(1) + 1, 2), (3, same(4))', 'SELECT * FROM (VALUES (1, same(2))) v'],
  'mariadb: RETURNING': [
    ...T,
    'DELETE FROM t WHERE same(n) = 5 RETURNING id, mixed(id)',
    "INSERT INTO t VALUES (7, 1, '') RETURNING mixed(id + n)",
    ALL,
  ],
  'server: inserting into a table without transactions': [
    ...T,
    'CREATE TABLE m (n INT) ENGINE = MyISAM',
    'INSERT INTO m SELECT mixed(id) FROM t WHERE same(n) > 0',
    'INSERT INTO m VALUES (mixed(9))',
    'SELECT * FROM m',
  ],
  'server: user variables are assigned once for each row': [
    ...T,
    'SET @i = 0, @j = 0',
    'CREATE TABLE numbered AS SELECT same(@i := @i + 1) + 0 AS place FROM t',
    'UPDATE t SET n = (@j := @j + same(id)) ORDER BY id',
    'SELECT @i, @j, SUM(place) FROM numbered',
    ALL,
  ],
});

const MIB = 2 ** 20;

besideStoredTwins(
  'past max_allowed_packet',
  {
    'server: answers that do not fit into a statement': [
      'CREATE TABLE wide (id INT PRIMARY KEY, s TEXT)',
      `INSERT INTO wide WITH RECURSIVE r (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM r WHERE i < 900)
         SELECT i, REPEAT(MD5(i), 60) FROM r`,
      'SELECT COUNT(*), SUM(CRC32(same_text(s))) FROM wide WHERE same_text(s) = s',
      'UPDATE wide SET s = CONCAT(same_text(s), id)',
      'SELECT SUM(CRC32(s)) FROM wide',
    ],
    'server: group keys whose sort keys would not fit': [
      'CREATE TABLE wide (n BIGINT, s LONGTEXT)',
      `INSERT INTO wide VALUES (1, REPEAT('a', ${0.7 * MIB})), (2, REPEAT('b', ${0.7 * MIB})), (3, NULL), (4, REPEAT('A', ${0.7 * MIB}))`,
      'SELECT largest(n) AS most FROM wide GROUP BY s ORDER BY most',
    ],
  },
  [`--max-allowed-packet=${MIB}`],
);
