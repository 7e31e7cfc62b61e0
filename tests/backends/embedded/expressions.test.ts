import { beforeAll, describe, expect, it } from 'vitest';
import { hasMariadb } from '../../support/mariadb.js';
import { bothDatabases, difference, outcome } from './oracle.js';

/** A column of each type, and its value in each row. The last row is NULL throughout. */
const COLUMNS = {
  i: ['INT', '0; 1; -7; 12; 250; 3'],
  u: ['BIGINT UNSIGNED', '5; 0; 3; 4000000000; 12; 2'],
  n: ['DECIMAL(10,2)', '2.50; -0.05; 0; 12; -1234.56; 1.5'],
  f: ['DOUBLE', '2.5; -0.125; 0; 12; 123456.789; 1e-3'],
  g: ['FLOAT', '1.1; 0; -3.5; 12; 1000.25; 2'],
  s: ['VARCHAR(30)', "'abc'; ''; 'Ünï cödé '; '12'; ' 3.5e1x'; 'a,B,c'"],
  t: ['VARCHAR(30) COLLATE utf8mb4_bin', "'ABC'; ' '; 'ï'; '12 '; '-1'; 'b'"],
  b: ['VARBINARY(30)', "'abc'; ''; 'x '; '12'; '7'; 'B'"],
  d: ['DATE', "'2024-02-29'; '1999-12-31'; '2021-01-03'; '2000-01-01'; '1969-07-20'; '2023-03-31'"],
  m: [
    'DATETIME(3)',
    "'2024-02-29 00:00:00'; '2000-01-31 23:59:59.999'; '2020-12-31 12:30:45.5'; '2000-01-01 01:02:03'; '1901-05-06 07:08:09.01'; '2024-12-30 13:00:00'",
  ],
  c: ['TIME', "'00:00:00'; '-01:02:03'; '100:30:00'; '00:00:12'; '23:59:59'; '12:00:00'"],
  e: ["ENUM('zeta','abc','12')", "'abc'; 'zeta'; 'abc'; '12'; 'zeta'; '12'"],
  z: ['INT(5) ZEROFILL', '1; 0; 123456; 12; 99; 2'],
  y: ['YEAR', '2024; 1999; 1901; 2012; 2155; 2000'],
  k: ['BIT(8)', '65; 1; 48; 12; 49; 2'],
  w: ['VARCHAR(30)', "'2024-02-29'; '1999-12-31 23:59:59'; '20210103'; 'soon'; '2000-1-2 3:4:5.25'; '2023-02-30'"],
};

const ALL = 'i u n f g s t b d m c e z y k w NULL';
const NUMBERS = 'i u n f s NULL';
const STRINGS = 's t b i n d NULL';
const DATES = 'd m w NULL';

/** Expressions separated by `;`, and what may stand for A, B and C in them. */
const MATRIX = {
  conversion: [
    `A + 0; -A; NOT A; A IS TRUE; CONCAT(A); LENGTH(A); CHAR_LENGTH(A); HEX(A); CAST(A AS SIGNED); CAST(A AS UNSIGNED);
    CAST(A AS DOUBLE); CAST(A AS DECIMAL(6,1)); CAST(A AS CHAR(3)); CAST(A AS BINARY(30)); IF(A, 1, 0); COALESCE(A); A | 0;
    ABS(A); SIGN(A); FLOOR(A); ROUND(A); UPPER(A); JSON_ARRAY(A); A IN (12, 'abc'); A BETWEEN 1 AND 12; A = '12'; A LIKE '%1%'`,
    ALL,
  ],
  comparison: ['A = B; A < B; A <=> B; COALESCE(A, B)', 'i u n f s t b e NULL', 'i u n f g s t b e z k'],
  'comparison of dates': ['A = B; A < B; IF(i > 1, A, B); GREATEST(A, B)', 'd m', "d m w '2000-01-01' 20000101 NULL"],
  'comparison of times': ['A = B; A > B', 'c', "c '12:00' 12 '0:0:12'"],
  arithmetic: [
    'A + B; A - B; A * B; A / B; A DIV B; A % B; A & B; LEAST(A, B); NULLIF(A, B)',
    NUMBERS,
    'i u n f s 3 0.7',
  ],
  'carried digits': [
    'A / B * 100; ROUND(A / B, 6); A / B / 7; CONCAT(A / B); A / B + 0e0; A / B = 0.3333; A / 3 * (B / 7)',
    'i n 1',
    'u n 3',
  ],
  rounding: ['ROUND(A, B); TRUNCATE(A, B); FORMAT(A, B)', 'i u n f g s n/7', '0 1 3 -1'],
  mathematics: [
    `CEIL(A); SQRT(A); LN(A); LOG(A); LOG(2, A); LOG2(A); LOG10(A); EXP(-ABS(A)); POW(A, 2); SIN(A); COS(A); ATAN(A);
    ASIN(A); DEGREES(A); RADIANS(A); ~A; A << 2; A >> 1; A ^ 5; BIT_COUNT(A); BIN(A); OCT(A); CONV(A, 16, -10); A XOR 1`,
    NUMBERS,
  ],
  'one string': [
    `LOWER(A); TRIM(A); LTRIM(A); RTRIM(A); REVERSE(A); ASCII(A); ORD(A); BIT_LENGTH(A); MD5(A); SHA1(A); SHA2(A, 256);
    CONV(A, 16, 10); CAST(CONV(LEFT(SHA2(CONCAT(_binary'<', A), 256), 15), 16, 10) AS SIGNED); CONV(LEFT(MD5(A), 16), 16, 10);
    CRC32(A); QUOTE(A); TO_BASE64(A); FROM_BASE64(TO_BASE64(A)); UNHEX(A); BINARY A; A REGEXP '^[[:alpha:]]+\\\\s?';
    REGEXP_REPLACE(A, '(a|1)', '<\\\\1>'); REGEXP_SUBSTR(A, '\\\\w+'); REGEXP_INSTR(A, '[bC2]'); A LIKE '_n%'; JSON_VALID(A)`,
    STRINGS,
  ],
  'a string and a count': [
    `LEFT(A, B); RIGHT(A, B); SUBSTRING(A, B); SUBSTRING(A, -2, B); SUBSTRING(A, B, 2); REPEAT(A, B); LPAD(A, B, 'xy');
    RPAD(A, B, ''); SUBSTRING_INDEX(A, ',', B); SUBSTRING_INDEX(CONCAT(A, 'é, b, c'), CONCAT(',', ' '), B); INSERT(A, B, 2, '-'); INSERT(A, 2, B, '-'); LOCATE('c', A, B); ELT(B, A, 'z')`,
    's b n',
    'i n -2 NULL',
  ],
  'two strings': [
    `CONCAT(A, B); CONCAT_WS(A, B, NULL, 'x'); INSTR(A, B); REPLACE(A, B, '#'); STRCMP(A, B); A LIKE B; FIND_IN_SET(B, A);
    TRIM(B FROM A); FIELD(A, 'x', B); CASE A WHEN B THEN 1 ELSE 0 END`,
    's t b i',
    "s t 'C' '' NULL",
  ],
  'parts of dates': [
    `DATE(A); YEAR(A); QUARTER(A); MONTH(A); DAY(A); DAYOFWEEK(A); WEEKDAY(A); DAYOFYEAR(A); WEEKOFYEAR(A); DAYNAME(A);
    MONTHNAME(A); LAST_DAY(A); TO_DAYS(A); TO_SECONDS(A); UNIX_TIMESTAMP(A); CAST(A AS DATE); CAST(A AS DATETIME(1));
    TIMESTAMP(A); EXTRACT(YEAR_MONTH FROM A); DATEDIFF(A, '2001-02-03'); FROM_DAYS(TO_DAYS(A));
    CONVERT_TZ(A, '+01:00', '-03:30'); DATE_FORMAT(A, '%Y-%m-%d %H:%i:%s.%f');
    DATE_FORMAT(A, '%a %b %c %D %e %h %I %j %k %l %M %p %r %S %T %U %u %V %v %W %w %X %x %y %% %q')`,
    DATES,
  ],
  weeks: ['WEEK(A, B); YEARWEEK(A, B)', 'd m', '0 1 2 3 4 5 6 7'],
  'parts of times': [
    `TIME(A); HOUR(A); MINUTE(A); SECOND(A); MICROSECOND(A); TIME_TO_SEC(A); CAST(A AS TIME(1)); TIME_FORMAT(A, '%H %k %h %i %s %p');
    EXTRACT(HOUR FROM A); EXTRACT(DAY_SECOND FROM A); EXTRACT(MINUTE_MICROSECOND FROM A); ADDTIME(A, '1:30:00.5');
    SUBTIME(A, c); TIMEDIFF(A, m); TIMEDIFF(A, c); CAST(A AS TIME) + INTERVAL 90 MINUTE`,
    "c m d '10:11:12.5' NULL",
  ],
  'times from numbers': [
    'SEC_TO_TIME(A); FROM_UNIXTIME(A); MAKETIME(A, 2, 3); MAKEDATE(2024, A); d + INTERVAL A DAY; m - INTERVAL A SECOND',
    'i n f NULL',
  ],
  intervals: ['A + INTERVAL i B; TIMESTAMPDIFF(B, A, m)', DATES, 'YEAR QUARTER MONTH WEEK DAY HOUR SECOND MICROSECOND'],
  'compound intervals': [
    "DATE_SUB(A, INTERVAL '1:02' B); DATE_ADD(A, INTERVAL '-3' B)",
    'd m',
    'YEAR_MONTH DAY_HOUR DAY_SECOND HOUR_MINUTE SECOND_MICROSECOND',
  ],
};

const AGGREGATES = `COUNT(A); COUNT(DISTINCT A); SUM(A); SUM(DISTINCT A); AVG(A); AVG(A) * 1000; MIN(A); MAX(A); BIT_OR(A);
  ROUND(STDDEV(A), 2); GROUP_CONCAT(A ORDER BY id DESC); GROUP_CONCAT(DISTINCT A ORDER BY A SEPARATOR '')`;

/** Where MariaDB gives the same characters as a binary string, or spells or rounds a value in a way of its own. */
const LEFT_OUT =
  /^(JSON_ARRAY\((b|k|z|NULL)\)|QUOTE\(NULL|FROM_UNIXTIME\(f|SUM\(DISTINCT m|AVG\(m\) \*|GROUP_CONCAT.*\bk\b|SELECT k FROM v UNION)/;

function expand(templates, first, second = '0') {
  const fill = (template, a, b) => template.replace(/\bA\b/g, a).replace(/\bB\b/g, b);
  const all = templates
    .split(/;\s+/)
    .flatMap((template) => first.split(' ').flatMap((a) => second.split(' ').map((b) => fill(template, a, b))));
  return [...new Set(all)].filter((sql) => !LEFT_OUT.test(sql));
}

describe.skipIf(!hasMariadb)('an expression gives what MariaDB gives, or is refused', () => {
  const pair = bothDatabases();

  beforeAll(async () => {
    const columns = Object.entries(COLUMNS);
    const rows = [0, 1, 2, 3, 4, 5, 6].map(
      (row) => `(${row}, ${columns.map(([, [, values]]) => values.split('; ')[row] ?? 'NULL')})`,
    );
    for (const session of [pair.ours, pair.theirs]) {
      await session.query(`CREATE TABLE v (id INT PRIMARY KEY, ${columns.map(([name, [type]]) => `${name} ${type}`)})`);
      await session.query(`INSERT INTO v VALUES ${rows}`);
    }
  });

  async function expectAgreement(queries) {
    const differences = [];
    let refused = 0;
    for (const sql of queries) {
      const [ours, theirs] = await Promise.all([outcome(pair.ours, sql), outcome(pair.theirs, sql)]);
      const found = difference(ours, theirs);
      if (found && ours.error === 1235) refused++;
      else if (found && !isNull(ours, theirs)) differences.push(`${sql.replace(/^SELECT | FROM v$/g, '')}: ${found}`);
    }
    expect(differences.join('\n')).toBe('');
    expect(refused).toBeLessThanOrEqual(queries.length / 20);
  }

  /** The type of what is NULL in every row does not matter. */
  function isNull(...outcomes) {
    return outcomes.every(({ rows }) => rows?.flat().every((cell) => cell === null));
  }

  it.each(Object.keys(MATRIX))('%s', (title) =>
    expectAgreement(expand(...MATRIX[title]).map((sql) => `SELECT ${sql} FROM v`)),
  );

  it('aggregates', () => expectAgreement(expand(AGGREGATES, ALL).map((sql) => `SELECT ${sql} FROM v`)));

  it('order and groups', () =>
    expectAgreement(
      expand(
        `SELECT id FROM v ORDER BY A, id; SELECT id FROM v ORDER BY A DESC, id; SELECT A, COUNT(*) FROM v GROUP BY A;
        SELECT DISTINCT A FROM v; SELECT A FROM v UNION SELECT i FROM v; SELECT id, RANK() OVER (ORDER BY A) FROM v ORDER BY id`,
        ALL,
      ),
    ));
});
