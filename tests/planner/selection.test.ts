// Filters and top-n that the host does on the stream.
import { besideStoredTwins } from './stored-twins.js';

const DIGITS = '(SELECT 0 AS n UNION ALL SELECT 1 UNION ALL SELECT 2 UNION ALL SELECT 3 UNION ALL SELECT 4)';
const MANY = [
  'CREATE TABLE t (id INT PRIMARY KEY, n BIGINT, g VARCHAR(8))',
  `INSERT INTO t SELECT id, IF(id % 11 = 0, NULL, id % 97 - 40), IF(id % 2, 'a', 'B') FROM (
     SELECT 1 + a.n + 5 * b.n + 25 * c.n + 125 * d.n + 625 * e.n + 3125 * f.n + 15625 * g.n AS id
     FROM ${[...'abcdefg'].map((name) => `${DIGITS} ${name}`).join(', ')} WHERE g.n < 2) AS numbers`,
];
const EDGES = [
  'CREATE TABLE e (id INT PRIMARY KEY, n BIGINT, d DECIMAL(20,6), w DOUBLE)',
  `INSERT INTO e VALUES (1, 9223372036854775807, 99999999999999.999999, 1e300), (2, -9223372036854775807, -0.000001, -0.1),
     (3, 9007199254740993, 0.1, 0.1), (4, 9007199254740992, 99999999999999.999998, 0), (5, NULL, NULL, NULL),
     (6, 0, 0, 2.5), (7, -3, -2.5, -3), (8, 3, 2.5, 3)`,
];
const CALLS = ['same(n)', 'same_sum(d)', 'same_double(w)'];
const CONSTANTS = ['0', '3', '-3', '2.5', '-2.5', '0.1', '-0.0000005', '9007199254740992', '99999999999999.9999985'];

besideStoredTwins('filters and top-n', {
  'numbers are compared exactly': [
    ...EDGES,
    ...CALLS.flatMap((call) =>
      [
        ...CONSTANTS.flatMap((constant) => ['<', '=', '>=', '<>'].map((sign) => `${call} ${sign} ${constant}`)),
        ...[`2.5 < ${call}`, `-3 >= ${call}`, `(${call} BETWEEN -3 AND 2.5)`, call, `NOT ${call}`],
        ...[`${call} > 1 + 1`, `${call} > 0 = 0`, `1 - 1 < ${call}`, `${call} NOT BETWEEN 0 AND 3`, `${call} <=> 0`],
      ].map((condition) => `SELECT id FROM e WHERE ${condition} ORDER BY id`),
    ),
  ],
  'numbers are sorted exactly, with NULL first': [
    ...EDGES,
    ...CALLS.flatMap((call) => ['', 'DESC'].map((way) => `SELECT id FROM e ORDER BY ${call} ${way} LIMIT 7`)),
  ],
  'filters over many batches': [
    ...MANY,
    'SELECT * FROM t WHERE mixed(id) > 995 ORDER BY id',
    "SELECT id, same_text(g), mixed(n) AS m FROM t WHERE same(n) = 3 AND g = 'b' AND mixed(same(id)) < 99 ORDER BY 1 DESC",
    'SELECT COUNT(*) FROM t WHERE same(n) < 0',
    'SELECT COUNT(*) AS c FROM t WHERE same(n) > 1000 AND id > 5',
  ],
  'a LIMIT that is reached early, late or never': [
    ...MANY,
    ...['LIMIT 3', 'LIMIT 10', 'LIMIT 40, 50', 'LIMIT 1000 OFFSET 120', 'LIMIT 0', '/*!50000 LIMIT 2 */'].map(
      (limit) => `SELECT id FROM t WHERE mixed(id) > 995 ORDER BY id ${limit}`,
    ),
    'SELECT id FROM t WHERE same(id) > 31000 ORDER BY id LIMIT 2',
    'SELECT id FROM t WHERE same(id) < 0 LIMIT 2',
  ],
  'top rows over many batches': [
    ...MANY,
    'SELECT id FROM t ORDER BY mixed(id) DESC, id LIMIT 50',
    'SELECT *, mixed(id) AS score FROM t WHERE same(n) > 50 ORDER BY score, g DESC, id DESC LIMIT 5, 20',
    'SELECT same(n), id FROM t ORDER BY 1 DESC, mixed(id), 2 LIMIT 400',
    'SELECT id FROM t ORDER BY same(id) DESC LIMIT 3',
  ],
  'a name in ORDER BY means what it means to the server': [
    ...EDGES,
    'SELECT -id AS n FROM e ORDER BY same(n), id LIMIT 3',
    'SELECT same(-id) AS n FROM e WHERE same(n) < 5 ORDER BY n LIMIT 3',
    'SELECT id AS x FROM e ORDER BY same(x) DESC LIMIT 3',
    ['SELECT id FROM e WHERE same(n) > 0 ORDER BY 2', 1054],
    ['SELECT id FROM e WHERE same(missing) > 0', 1054],
  ],
  'server: rows that are not reached give no warning and no error': [
    ...EDGES,
    'SELECT id, 1 / n FROM e WHERE same(n) BETWEEN 1 AND 5',
    'SELECT id, n + 1 FROM e WHERE same(n) < 5',
    'SELECT id FROM e WHERE nonzero(n) > 0 LIMIT 2',
    "SELECT id FROM e WHERE same(id) > 0 AND IF(id > 3, 'x', '1') = 1 LIMIT 2",
    "SELECT id FROM e WHERE same(id) > 0 AND IF(id > 3, 'x', '1') = 1",
  ],
  'mariadb: FOUND_ROWS()': [...EDGES, 'SELECT id FROM e WHERE same(id) > 2 LIMIT 1, 2', 'SELECT FOUND_ROWS() AS found'],
  'server: sql_select_limit': [
    ...EDGES,
    'SET sql_select_limit = 2',
    'SELECT id FROM e WHERE same(id) > 4',
    'SELECT COUNT(*) FROM e WHERE same(id) > 4',
    'SELECT id FROM e WHERE same(id) > 4 LIMIT 3',
  ],
  'server: wide rows': [
    ...MANY,
    "CREATE TABLE wide SELECT id, REPEAT('x', 5000) AS s FROM t WHERE id < 4000",
    'SELECT * FROM wide WHERE mixed(id) = 999 ORDER BY id',
  ],
});
