import { describe, expect, test } from 'vitest';
import { hasUpstream, onMysql } from '../../support/upstream.js';
import { changesOf, serverForSuite } from './analyse-command.js';

describe.runIf(hasUpstream)('keys that are running out', () => {
  const db = serverForSuite();
  const foreignKeys = () =>
    db.rows(`SELECT constraint_schema, constraint_name, referenced_table_name, delete_rule
      FROM information_schema.referential_constraints ORDER BY 1, 2`);

  async function widen(...target) {
    const before = await foreignKeys();
    const outcome = await db.advise(...target, '--ddl');
    expect(db.run(outcome.stdout).stderr).toBe('');
    expect(await foreignKeys()).toEqual(before);
    return outcome;
  }

  test('are widened with all that refers to them', async () => {
    await db.schema(
      'shop',
      `CREATE TABLE lands (id INT PRIMARY KEY); INSERT INTO lands VALUES (1);
      CREATE TABLE customers (id INT AUTO_INCREMENT PRIMARY KEY COMMENT 'key', boss INT, land INT,
        FOREIGN KEY (boss) REFERENCES customers (id), FOREIGN KEY (land) REFERENCES lands (id));
      CREATE TABLE orders (buyer INT NOT NULL, n INT NOT NULL, PRIMARY KEY (buyer, n),
        FOREIGN KEY (buyer) REFERENCES customers (id) ON DELETE CASCADE);
      CREATE TABLE items (who INT, n INT, FOREIGN KEY (who, n) REFERENCES orders (buyer, n) ON DELETE CASCADE);
      CREATE TABLE audit (customer_id INT UNSIGNED NOT NULL DEFAULT 0, land_id INT);
      CREATE DATABASE elsewhere;
      CREATE TABLE elsewhere.cards (holder INT, FOREIGN KEY (holder) REFERENCES shop.customers (id));
      SET @mode = @@sql_mode, sql_mode = 'NO_AUTO_VALUE_ON_ZERO';
      INSERT INTO customers VALUES (0, NULL, 1), (2, 0, 1); INSERT INTO orders VALUES (2, 1); INSERT INTO items VALUES (2, 1);
      SET sql_mode = @mode; ALTER TABLE customers AUTO_INCREMENT = 2100000000`,
    );
    const report = await db.advise('shop.customers', '--fail-on', 'warning');
    expect([report.status, report.stdout]).toEqual([
      3,
      expect.stringMatching(/^DANGER\n {2}shop.customers.id: .* 97%/),
    ]);
    const { stdout, document } = await widen('shop.customers');
    expect(stdout).toMatch(/^-- WARNING: /);
    expect(changesOf(document).sort()).toEqual([
      ...['audit.customer_id BIGINT UNSIGNED', 'cards.holder BIGINT', 'customers.boss BIGINT', 'customers.id BIGINT'],
      ...['items.who BIGINT', 'orders.buyer BIGINT'],
    ]);
    await db.direct.query(`INSERT INTO customers () VALUES (); INSERT INTO customers (id) VALUES (5000000000);
      INSERT INTO orders VALUES (5000000000, 1); INSERT INTO items VALUES (5000000000, 1); DELETE FROM customers WHERE id = 2`);
    expect((await db.rows('SELECT id FROM customers ORDER BY id')).flat()).toEqual(['0', '2100000000', '5000000000']);
    expect(await db.rows('SELECT who FROM items')).toEqual([['5000000000']]);
    expect((await db.advise('--schema', 'shop', '--fail-on', 'warning')).status).toBe(0);
  });

  test('a table that refers to two of them is rebuilt once', async () => {
    await db.schema(
      'two',
      `CREATE TABLE a (id SMALLINT UNSIGNED AUTO_INCREMENT PRIMARY KEY) AUTO_INCREMENT = 60000;
      CREATE TABLE b (id INT AUTO_INCREMENT PRIMARY KEY); INSERT INTO b VALUES (2147483647);
      CREATE TABLE ab (x SMALLINT UNSIGNED, y INT, FOREIGN KEY (x) REFERENCES a (id), FOREIGN KEY (y) REFERENCES b (id))`,
    );
    const { stdout, document } = await widen('--schema', 'two');
    expect(document.dangers.map(({ table }) => table)).toEqual(['b', 'a']);
    expect(stdout.match(/ALTER TABLE `two`.`ab`\n/g)).toHaveLength(1);
    expect(await db.types()).toEqual({
      'a.id': 'int unsigned',
      'ab.x': 'int unsigned',
      'b.id': 'bigint',
      'ab.y': 'bigint',
    });
  });

  test('so are partitioned, versioned and very wide keys, also from a sample', async () => {
    await db.schema(
      'odd',
      `CREATE TABLE parts (id INT AUTO_INCREMENT PRIMARY KEY) AUTO_INCREMENT = 2000000000 PARTITION BY HASH (id) PARTITIONS 2;
      CREATE TABLE kept (id TINYINT AUTO_INCREMENT PRIMARY KEY) AUTO_INCREMENT = 120 ${onMysql ? '' : 'WITH SYSTEM VERSIONING'};
      CREATE TABLE huge (id BIGINT AUTO_INCREMENT PRIMARY KEY) AUTO_INCREMENT = 9000000000000000000;
      CREATE TABLE given (id INT PRIMARY KEY); INSERT INTO given VALUES (1), (2), (3), (4), (2000000000)`,
    );
    await widen('--schema', 'odd', '--sample', '2');
    expect(await db.types()).toEqual({
      'parts.id': 'bigint',
      'kept.id': 'int',
      'huge.id': 'bigint unsigned',
      'given.id': 'bigint',
    });
  });
});
