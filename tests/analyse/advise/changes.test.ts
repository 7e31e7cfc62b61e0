import { beforeAll, describe, expect, test } from 'vitest';
import { hasUpstream, numbersTo } from '../../support/upstream.js';
import { changesOf, columnsOf, serverForSuite } from './analyse-command.js';

describe.runIf(hasUpstream)('changes that save storage', () => {
  const db = serverForSuite();

  test('only those that pay are made, the largest first', async () => {
    await db.schema(
      'blog',
      `CREATE TABLE options (id BIGINT PRIMARY KEY, name VARCHAR(191), price DECIMAL(10,2));
      INSERT INTO options VALUES (1, 'home', 1.5), (2, 'url', 12);
      CREATE TABLE posts (id BIGINT PRIMARY KEY, slug VARCHAR(200), body LONGTEXT, post_parent BIGINT, created_by BIGINT,
        seen BIGINT, menu_order INT, stars BIGINT, rate DECIMAL(20,6), weight DOUBLE, tag CHAR(40), token CHAR(36),
        ip VARCHAR(45), KEY (stars), KEY (token));
      INSERT INTO posts SELECT seq, CONCAT('p', seq), REPEAT('a', seq), seq % 2, 1 + seq % 3, 1700000000 + seq % 50, 0,
        seq % 5, seq % 8 / 4, seq % 9 / 4, CONCAT('t', 100 + seq % 50), UUID(), CONCAT('10.20.30.', 100 + seq % 99)
        FROM ${numbersTo(200)};
      CREATE TABLE votes (score BIGINT); INSERT INTO votes SELECT seq % 3 FROM ${numbersTo(5000)}`,
    );
    const { document, stdout } = await db.advise('--schema', 'blog', '--ddl');
    expect(document.changes).toMatchObject([
      { table: 'votes', column: 'score', to: 'TINYINT', bytes_saved: 5000 * 7, index_bytes_saved: 0 },
      { column: 'tag', to: 'VARCHAR(40)', bytes_saved: 200 * 36 },
      { column: 'stars', to: 'TINYINT', bytes_saved: 2 * 200 * 7, index_bytes_saved: 200 * 7, rebuilds_table: true },
      { column: 'rate', to: 'DECIMAL(8,6)', bytes_saved: 200 * 6 },
    ]);
    expect(stdout).toContain('`stars`: BIGINT to TINYINT saves 2.8 kB, 1.4 kB of that in indexes.');
    const columns = columnsOf(document);
    expect(columns['posts.token'].hint).toMatchObject({
      text: expect.stringMatching(/^UUIDs/),
      bytes_saved: 2 * 200 * (37 - 16),
    });
    expect(columns['posts.ip'].hint).toMatchObject({
      text: expect.stringMatching(/^IPv4/),
      bytes_saved: 200 * (13 - 4),
    });
    expect(db.run(stdout).stderr).toBe('');
    expect((await db.advise('--schema', 'blog', '--fail-on', 'change')).status).toBe(0);
  });

  test('columns that look joined keep their types', async () => {
    await db.schema(
      'joined',
      `CREATE TABLE products (sku VARCHAR(20) PRIMARY KEY); INSERT INTO products SELECT 1000 + seq FROM ${numbersTo(300)};
      CREATE TABLE people (id BIGINT PRIMARY KEY); INSERT INTO people SELECT seq FROM ${numbersTo(90)};
      CREATE TABLE zones (area VARCHAR(20), branch_no VARCHAR(20)); INSERT INTO zones VALUES ('07', 'x'), ('7', 'y');
      CREATE TABLE sales (product_sku VARCHAR(20), item VARCHAR(20), area VARCHAR(20), home_area VARCHAR(20),
        branch_no VARCHAR(20), buyer BIGINT, pieces VARCHAR(20));
      INSERT INTO sales SELECT 5000 + seq, 1000 + seq, 50 + seq % 9, 50 + seq % 9, 50 + seq % 7, 1 + seq % 90, 50 + seq % 11
        FROM ${numbersTo(200)}`,
    );
    for (const target of [['--schema', 'joined'], ['joined.sales']]) {
      const { document } = await db.advise(...target);
      expect(changesOf(document)).toEqual(['sales.pieces TINYINT']);
      expect(columnsOf(document)).toMatchObject({
        'sales.product_sku': { left_alone: 'it looks joined to products.sku' },
        'sales.item': { left_alone: 'it looks joined to products.sku' },
        'sales.home_area': { left_alone: 'it looks joined to zones.area' },
        'sales.buyer': { left_alone: 'it looks joined to people.id' },
      });
    }
  });

  test('a number that is named after a table or its key keeps its room, however few its values', async () => {
    await db.schema(
      'named',
      `CREATE TABLE warehouses (id INT PRIMARY KEY); CREATE TABLE categories (id BIGINT PRIMARY KEY);
      CREATE TABLE employees (emp_no BIGINT PRIMARY KEY);
      CREATE TABLE stock (home_warehouse BIGINT, category BIGINT, emp_no BIGINT, approver BIGINT, warehouses BIGINT);
      INSERT INTO stock SELECT seq % 3, seq % 3, seq % 3, seq % 3, seq % 3 FROM ${numbersTo(200)}`,
    );
    const { document } = await db.advise('--schema', 'named');
    expect(changesOf(document)).toEqual(['stock.warehouses TINYINT']);
    expect(columnsOf(document)).toMatchObject({
      'stock.home_warehouse': { left_alone: 'it looks joined to warehouses.id' },
      'stock.category': { left_alone: 'it looks joined to categories.id' },
      'stock.emp_no': { left_alone: 'it looks joined to employees.emp_no' },
    });
  });

  describe('a row that comes after the analysis', () => {
    const FILL = `DROP TABLE IF EXISTS t; CREATE TABLE t (price VARCHAR(30), pieces VARCHAR(30), day VARCHAR(30),
        moment VARCHAR(30), clock VARCHAR(30), state VARCHAR(30) CHARACTER SET latin1, small BIGINT, amount DECIMAL(20,4));
      INSERT INTO t SELECT 10.25 + seq % 7, 700 + seq % 50, CONCAT('2024-01-1', seq % 9), CONCAT('2024-01-01 10:00:0', seq % 9),
        CONCAT('10:00:0', seq % 9), IF(seq % 2, 'paid', 'geöffnet'), seq % 3, seq % 9 / 4 FROM ${numbersTo(120)}`;
    let script: string;
    beforeAll(async () => {
      await db.schema('late', FILL);
      const { stdout, document } = await db.advise('late.t', '--ddl');
      expect(document.changes).toHaveLength(8);
      script = stdout;
    });

    test.each([
      ['price', ['11.08451', '11.1', '011.25', '1.125e1', '', '1000.00']],
      ['pieces', ['00742', '742.4', '+742', ' 742', '742 ', '-0', '99999']],
      ['day', ['2024-1-5', '20240105', '2024-01-05 10:00:00', '2024-02-30']],
      ['moment', ['2024-01-01 10:00:00.6', '2024-01-01', '2024-01-01T10:00:00']],
      ['clock', ['10:00', '10:00:00.6', '100000']],
      ['state', ['PAID', 'paid ', '1', 'geoffnet', 'new', '']],
      ['small', ['128']],
      ['amount', ['12345.5']],
    ])('makes the script fail if its %s would change', async (column, values) => {
      await db.direct.query(FILL);
      const [created] = await db.rows('SHOW CREATE TABLE t');
      for (const value of values) {
        await db.direct.query(`UPDATE t SET ${column} = ? LIMIT 1`, [value]);
        const before = await db.rows('SELECT * FROM t');
        // Not even a lax session, or a client that goes on after errors, gets past it.
        const { stderr } = db.run(`SET sql_mode = ''; ${script}`, '--force');
        expect(stderr, value).toContain('ERROR');
        expect([await db.rows('SHOW CREATE TABLE t'), await db.rows('SELECT * FROM t')]).toEqual([[created], before]);
      }
    });

    test('keeps its values if they fit, and the session its settings', async () => {
      await db.direct.query(
        `${FILL}; INSERT INTO t (price, pieces, state, amount) VALUES ('-0.50', '-7', 'geöffnet', 1.0845)`,
      );
      const before = await db.rows('SELECT * FROM t');
      const settings = 'SELECT @@sql_mode, @@character_set_client, @@collation_connection, @@character_set_results;';
      const { stdout, stderr } = db.run(
        `SET sql_mode = 'ANSI', NAMES latin1; ${settings} ${script}\n${settings}`,
        '-N',
      );
      const [first, second] = stdout.split('\n');
      expect([stderr, second]).toEqual(['', first]);
      expect(await db.rows('SELECT * FROM t')).toEqual(before);
      expect(await db.types()).toMatchObject({ 't.price': 'decimal(5,2)', 't.state': "enum('geöffnet','paid')" });
      expect((await db.rows('SHOW CREATE TABLE t'))[0][1]).not.toContain('CHECK');
    });
  });
});
