import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { scratchFolder, writeFiles } from '../../support/scratch.js';
import { numbersTo, onMysql } from '../../support/upstream.js';
import { emailOf, inShop, MARKER, outcome, pseudonym } from './shop.js';

const scratch = scratchFolder();
const FIRST = pseudonym(emailOf(1));

inShop('what a rule means', (context) => {
  let copy;
  const rows = async (sql, client = context.analyst) => {
    const result = await outcome(client, sql);
    return result.rows ?? result;
  };
  beforeAll(async () => {
    await context.run(
      'CREATE DATABASE copy',
      "CREATE FUNCTION loud(s TEXT) RETURNS TEXT LANGUAGE JS AS 'return s && s.toUpperCase()'",
    );
    copy = await context.connect({ database: 'copy' });
    const masked = `CASE email WHEN '${emailOf(1)}' THEN '${FIRST}' WHEN '${emailOf(2)}' THEN '${pseudonym(emailOf(2))}' END`;
    for (const table of ['customers', 'orders', 'cities']) {
      await copy.query(`CREATE TABLE ${table} LIKE test.${table}`);
      await copy.query(`INSERT INTO ${table} SELECT * FROM test.${table}`);
    }
    await copy.query(`UPDATE customers SET email = ${masked}, phone = NULL, name = CONCAT(LEFT(name, 1), 'Z')`);
    await copy.query(`UPDATE orders SET email = ${masked}`);
  });

  test.each([
    'SELECT * FROM customers ORDER BY id',
    'SELECT /*!40001 SQL_NO_CACHE */ `id`, `EMAIL`, c.name AS n FROM `DB`.`customers` c WHERE c.id > 1 LIMIT 1 OFFSET 0',
    'SELECT email FROM customers ORDER BY email DESC',
    'SELECT id AS email, name AS id FROM customers ORDER BY id DESC',
    'SELECT id, name FROM customers ORDER BY 2 DESC LIMIT 2',
    "SELECT id FROM customers WHERE email LIKE 'Zq%' OR phone IS NOT NULL",
    `SELECT id FROM customers WHERE email = '${FIRST.toUpperCase()}'`,
    "SELECT UPPER(name), loud(email) FROM customers WHERE city = 'Oslo' AND id BETWEEN 2 AND 5 AND name <> ''",
    "SELECT LOWER(name) FROM customers WHERE id = 1 AND city = 'Rome' OR name = 'BZ'",
    'SELECT COUNT(*), COUNT(phone), MAX(LENGTH(email)) FROM customers',
    'SELECT c.name, SUM(total) FROM customers c JOIN orders o ON o.email = c.email GROUP BY c.name ORDER BY 1',
    'SELECT * FROM customers JOIN orders USING (email) WHERE total > 5 ORDER BY total',
    'SELECT c.email, o.total FROM orders o JOIN customers c ON c.id = o.id WHERE o.total > 5 ORDER BY 2',
    'SELECT c.email FROM cities t, customers c WHERE t.name = c.city AND t.name LIKE "O%" ORDER BY 1',
    'SELECT c.email FROM cities t LEFT JOIN customers c ON t.name = c.city WHERE t.name < "P" ORDER BY 1',
    'SELECT c.email FROM customers c LEFT JOIN cities t ON t.name = c.city WHERE t.name IS NULL',
    'SELECT c.email FROM cities t JOIN customers c ON t.name = c.city OR c.id = 2 WHERE t.name = "Bern"',
    'SELECT `DB`.`customers`.`email` AS `email` FROM `DB`.`customers` WHERE DB.customers.id < 3 ORDER BY id LIMIT 2000',
    'SELECT * FROM customers NATURAL JOIN orders ORDER BY id',
    'SELECT t.name, c.name FROM cities t LEFT JOIN customers c ON c.city = t.name WHERE c.id IS NULL',
    'SELECT t.name, c.name FROM customers c RIGHT JOIN cities t ON c.city = t.name WHERE c.id IS NULL',
    'SELECT email FROM customers UNION SELECT email FROM orders ORDER BY 1',
    '(SELECT name FROM customers ORDER BY id LIMIT 1) UNION ALL (SELECT name FROM cities) ORDER BY 1',
    'SELECT (SELECT MAX(email) FROM customers), 1 + (SELECT COUNT(*) FROM orders) AS n',
    'SELECT name FROM cities WHERE EXISTS (SELECT 1 FROM customers WHERE city = cities.name AND phone IS NULL)',
    'SELECT DB.customers.email, DB.customers.* FROM DB.customers WHERE DB.customers.id = 1',
    'SELECT c.email FROM (cities, customers c USE INDEX FOR ORDER BY (PRIMARY), orders) ORDER BY 1 DESC LIMIT 1',
    'SELECT c.email FROM cities STRAIGHT_JOIN customers AS c FORCE INDEX (city) ON city = cities.name ORDER BY 1',
    'WITH customers AS (SELECT email FROM customers) SELECT customers.email FROM customers ORDER BY 1',
    'WITH a AS (SELECT * FROM orders), b (e) AS (SELECT email FROM a) SELECT * FROM b ORDER BY 1',
    'SELECT * FROM (SELECT (SELECT email FROM customers WHERE id = 1)) d',
    `SELECT COUNT(*) FROM (SELECT (SELECT phone FROM customers WHERE id = 1 AND city <> '${'x'.repeat(64)}')) d`,
    "SELECT 1 + CASE WHEN (SELECT MAX(email) FROM orders) = _utf8mb4'a' THEN 1 END, (SELECT MAX(name) FROM customers) n",
    '((SELECT (SELECT MAX(phone) FROM customers)))',
    'SELECT * FROM (SELECT id FROM customers) d WHERE id IN (SELECT id FROM orders) ORDER BY 1',
    'SELECT name, email, id AS rowhook_a0, city AS ` rowhook_a1` FROM customers WHERE id = 1',
    'SELECT d.e FROM (SELECT email AS e FROM customers WHERE id = 2) d',
    'SELECT ROW_NUMBER() OVER w, name FROM customers WINDOW w AS (ORDER BY id), v AS (ORDER BY city) ORDER BY id',
    "SELECT EXTRACT(YEAR FROM '2020-01-01'), TRIM('A' FROM name), CAST(id AS DECIMAL(4,1)) FROM customers ORDER BY id",
    "SELECT j.n, name FROM JSON_TABLE('[1]', '$[*]' COLUMNS (n DECIMAL(3) PATH '$')) j, customers WHERE id = j.n",
    'SELECT phone FROM orders AS `where` JOIN orders AS b ON where.id = b.id, customers ORDER BY 1',
    'SELECT phone FROM cities lımıt, customers ORDER BY 1',
    'SELECT email FROM/**/customers -- FROM cities\n ORDER BY 1;',
    'SELECT email FROM cities /*!50000 , customers */ /*!99999 , nothing */ ORDER BY 1',
    ...(onMysql
      ? [
          'TABLE customers ORDER BY id',
          'SELECT * FROM cities t, LATERAL (SELECT phone FROM customers WHERE city = t.name) c',
        ]
      : []),
  ])('as on a masked copy: %s', async (sql) => {
    const expected = await outcome(copy, sql.replaceAll('DB', 'copy'));
    expect(expected).toHaveProperty('rows');
    expect(await outcome(context.analyst, sql.replaceAll('DB', 'test'))).toEqual(expected);
  });

  test('other accounts see the table as it is', async () => {
    expect(await context.rows('SELECT email FROM customers WHERE id = 1')).toEqual([[emailOf(1)]]);
  });

  test('prepared statements, scripts, variables and FOUND_ROWS() work', async () => {
    const client = await context.logIn({ multipleStatements: true });
    expect((await client.execute('SELECT name FROM customers WHERE email = ?', [FIRST]))[0]).toEqual([{ name: 'AZ' }]);
    expect((await client.execute('SELECT name FROM cities WHERE name > ?', ['C']))[0]).toEqual([{ name: 'Oslo' }]);
    const [results] = await client.query(
      'BEGIN; SET @e = (SELECT email FROM orders WHERE id = 1); SELECT @e AS e; COMMIT',
    );
    expect(String(results[2][0].e)).toBe(FIRST);
    await client.query('SELECT SQL_CALC_FOUND_ROWS phone FROM customers LIMIT 1');
    expect(await rows('SELECT FOUND_ROWS()', client)).toEqual([['3']]);
  });

  test('a condition on another column uses its index, and spares the routines the other rows', async () => {
    await context.run(
      `CREATE TABLE many (id INT PRIMARY KEY, note VARCHAR(30)) SELECT seq AS id, '${MARKER}' AS note FROM ${numbersTo(2000)}`,
      "CREATE RULE few ON test.many FOR analyst SET note = CONCAT('n', PSEUDONYM(id, 4))",
    );
    const scanned = async () => Number((await rows("SHOW SESSION STATUS LIKE 'Handler_read_rnd_next'"))[0][1]);
    const before = await scanned();
    expect(await rows('SELECT UPPER(note) FROM many WHERE id = 7')).toEqual([[`N${pseudonym('7', 4).toUpperCase()}`]]);
    expect(await rows('SELECT m.note FROM orders o JOIN many m ON m.id = o.total WHERE o.id = 3')).toEqual([
      [`n${pseudonym('5', 4)}`],
    ]);
    expect((await scanned()) - before).toBeLessThan(1500);
    expect(String(await rows('EXPLAIN SELECT phone FROM customers WHERE id = 1'))).toContain('PRIMARY');
  });

  test.each(['PSEUDONYM(note)', 'CONCAT(LEFT(MD5(note), 16))', "CONCAT(PSEUDONYM(note), '@example.com')"])(
    'a join on %s does not compare all pairs',
    async (mask) => {
      await context.run(
        'CREATE TABLE IF NOT EXISTS pairs (note VARCHAR(255))',
        'DELETE FROM pairs',
        `INSERT INTO pairs SELECT seq FROM ${numbersTo(3000)}`,
        `CREATE OR REPLACE RULE pairs ON test.pairs FOR analyst SET note = ${mask}`,
      );
      const client = await context.logIn();
      expect(await rows('SELECT COUNT(*) FROM pairs a JOIN pairs b USING (note)', client)).toEqual([['3000']]);
      expect(Number((await rows("SHOW SESSION STATUS LIKE 'Handler_read_key'", client))[0][1])).toBeGreaterThanOrEqual(
        3000,
      );
    },
  );

  test('a mask is converted to the type of its column', async () => {
    await context.run(
      `CREATE TABLE typed (n INT NOT NULL, d DECIMAL(6,2), day DATE, size ENUM('s','m'), b VARBINARY(8), doc JSON,
         l VARCHAR(30) CHARSET latin1 COLLATE latin1_bin, hidden INT INVISIBLE DEFAULT 7, t TEXT)`,
      `INSERT INTO typed VALUES (5, 1.25, '2020-05-06', 'm', 'raw', '"${MARKER}"', 'é', '${MARKER}')`,
      `CREATE RULE typed ON test.typed FOR analyst SET n = CONV(PSEUDONYM(n, 6), 16, 10), d = d / 3, day = '1970-01-01',
         size = 's', b = X'00ff', doc = '[]', l = PSEUDONYM(l), t = REGEXP_REPLACE(t, '\\\\w', '*')`,
    );
    const expected = [
      String(Number.parseInt(pseudonym('5', 6), 16)),
      '0.42',
      '1970-01-01',
      's',
      '\0\ufffd',
      '[]',
      pseudonym('é'),
      '*********',
    ];
    const client = await context.logIn();
    await client.query("SET sql_mode = 'NO_BACKSLASH_ESCAPES,ANSI_QUOTES', character_set_connection = binary");
    expect(await rows('SELECT * FROM typed', client)).toEqual([expected]);
    expect(await rows('SELECT * FROM typed WHERE d > 0')).toEqual([expected]);
    expect(await rows('SELECT hidden FROM typed WHERE l <> UPPER(l)')).toEqual([['7']]);
  });

  test("text around a pseudonym is as the server's CONCAT gives it", async () => {
    const mask = (last) => `CONCAT('é😀', '\\'', PSEUDONYM(PSEUDONYM(a), 4), ${last})`;
    await context.run(
      `CREATE TABLE affixed (a VARCHAR(9), b VARCHAR(9)) SELECT '${MARKER}' AS a, '' AS b UNION SELECT NULL, ''`,
      `CREATE RULE affixed ON test.affixed FOR analyst SET a = ${mask("'@x'")}, b = ${mask("LOWER('@X')")}`,
    );
    const text = `é😀'${pseudonym(pseudonym(MARKER), 4)}@x`;
    for (const ending of ['', 'ORDER BY a DESC'])
      expect(await rows(`SELECT * FROM affixed ${ending}`)).toEqual([
        [text, text],
        [null, null],
      ]);
  });

  test('a PROCEDURE rule changes rows and columns, whatever the current database has', async () => {
    const scale = (name, body) => `CREATE PROCEDURE ${name}(factor INT) LANGUAGE LUA AS '${body}'`;
    await context.run(
      'CREATE TABLE prices (id INT, price INT) SELECT 1 AS id, 10 AS price UNION SELECT 2, 20 UNION SELECT 3, 30',
      scale('scale', 'function row(ctx, r) if r.id > 1 then r.price = r.price * ctx.args[1]; ctx.emit(r) end end'),
      scale('copy.scale', ''),
      'CREATE RULE doubled ON test.prices FOR analyst PROCEDURE scale(2)',
    );
    const client = await context.logIn({ database: 'copy' });
    expect(await rows('SELECT * FROM test.prices', client)).toEqual([
      ['2', '40'],
      ['3', '60'],
    ]);
    expect(await outcome(client, 'SELECT price AS p FROM test.prices')).toEqual({
      names: ['p'],
      rows: [['40'], ['60']],
    });
    expect(await rows('SELECT id FROM test.prices LIMIT 1', client)).toEqual([['2']]);
    expect(await rows('SELECT SUM(price) FROM test.prices WHERE price > 35', client)).toEqual([['100']]);
    expect(await rows('SELECT nothing FROM test.prices', client)).toMatchObject({ errno: 1054 });
    expect((await rows('SELECT name FROM test.customers PROCEDURE ANALYSE()', client))[0].slice(1, 3)).toEqual([
      'AZ',
      'ÉZ',
    ]);
  });

  test('the example masks serve as SET and as PROCEDURE rules', async () => {
    await context.host.deploy(join(import.meta.dirname, '../../../examples/masks'));
    await context.addUser('by_set');
    await context.addUser('by_procedure');
    await context.run(
      `CREATE RULE by_set ON test.customers FOR by_set
         SET name = mask_name(name), email = mask_email(email), phone = mask_phone(NULL)`,
      'CREATE RULE by_procedure ON test.customers FOR by_procedure PROCEDURE mask_people()',
    );
    const expected = await context.rows('SELECT mask_name(name), mask_email(email) FROM customers ORDER BY id');
    for (const user of ['by_set', 'by_procedure']) {
      expect(await rows('SELECT name, email FROM customers ORDER BY id', await context.logIn({ user }))).toEqual(
        expected,
      );
    }
  });

  test.each([
    ['ON test.cities FOR root SET name = 1', /could then not drop it/],
    ['ON test.customers FOR analyst SET city = NULL', /already reads test.customers/],
    ['ON test.cities FOR analyst SET name = NULL', /does not fit varchar\(20\) NOT NULL/],
    ['ON test.cities FOR analyst SET name = PSEUDONYM(name, 21)', /does not fit/],
    ['ON test.cities FOR analyst SET name = PSEUDONYM(name, 0)', /length from 1 to 64/],
    ['ON test.cities FOR analyst SET nothing = 1', /no column 'nothing'/],
    ['ON test.cities FOR analyst SET name = nothing', /Unknown column/],
    ['ON test.cities FOR analyst SET name = nothing(name)', /'nothing' is no function/],
    ['ON test.cities FOR analyst SET name = initials()', /arguments/],
    ['ON test.cities FOR analyst SET name = MAX(name)', /aggregate/],
    ['ON test.cities FOR analyst SET name = @x', /variable/],
    ['ON test.cities FOR analyst PROCEDURE nothing()', /is no procedure/],
    ['ON test.nothing FOR analyst SET a = 1', /doesn't exist/],
    ["ON test.cities FOR analyst@localhost SET name = ''", /a host/],
  ])('CREATE RULE %s is refused', async (rest, message) => {
    expect((await outcome(context.client, `CREATE RULE bad ${rest}`)).message).toMatch(message);
  });

  test('SHOW RULES lists what a rule leaves, and a rule that no longer fits refuses its table', async () => {
    await context.run(
      `CREATE TABLE staff (id INT, name VARCHAR(20)) SELECT 1 AS id, '${MARKER}' AS name`,
      "CREATE RULE staff ON test.staff FOR analyst, analist SET name = REPEAT('x', id)",
    );
    expect(String(await context.rows('SHOW WARNINGS'))).toContain("'analist', which is no account");
    const listed = async () => (await context.rows('SHOW RULES')).find(([name]) => name === 'staff').slice(4);
    await context.run('ALTER TABLE staff ADD later INT');
    expect(await listed()).toEqual(['id, later', 'OK']);
    for (const [change, message] of [
      ['UPDATE staff SET id = 21', /the mask of 'name' does not fit varchar\(20\)/],
      ['ALTER TABLE staff ADD shout VARCHAR(20) AS (UPPER(name))', /'shout' is generated from 'name'/],
      ['ALTER TABLE staff DROP shout, CHANGE name full_name VARCHAR(20)', /no column 'name'/],
    ]) {
      await context.run(change);
      expect((await listed())[1]).toMatch(message);
      expect((await rows('SELECT * FROM staff')).message).toMatch(message);
    }
    await context.run('DROP RULE staff');
  });

  test('rules are deployed, pruned and exported, with the routines that they call', async () => {
    await context.run('CREATE DATABASE hr', `CREATE TABLE hr.pay (who VARCHAR(20)) SELECT '${MARKER}' AS who`);
    const project = (text) => writeFiles(mkdtempSync(join(scratch, 'project-')), { 'all.sql': text });
    const stars = (parameters) =>
      `CREATE FUNCTION hr.stars(${parameters}) RETURNS TEXT LANGUAGE LUA AS 'return "***"';`;
    const folder = project(`CREATE RULE pay ON hr.pay FOR analyst SET who = stars(who); ${stars('s TEXT')}`);
    await context.host.deploy(folder);
    expect(await rows('SELECT * FROM hr.pay')).toEqual([['***']]);
    expect((await context.host.deploy(project(stars('s TEXT')), { prune: true })).hasChanges).toBe(false);
    await expect(context.host.deploy(project(stars('')))).rejects.toThrow(/would break the rule 'pay'/);
    expect((await context.host.deploy(project(await context.host.export()))).hasChanges).toBe(false);
  });
});
