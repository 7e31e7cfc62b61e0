import { expect, test } from 'vitest';
import { mysqlProgram } from '../../support/mysql-server.js';
import { numbersTo, onMysql } from '../../support/upstream.js';
import { runClient } from '../server/run-program.js';
import { emailOf, inShop, MARKER, outcome, pseudonym } from './shop.js';

const [DUMPER, CLIENT] = onMysql ? ['mysqldump', 'mysql'].map(mysqlProgram) : ['mariadb-dump', 'mariadb'];

inShop(
  'a dump under rules',
  (context) => {
    test.each([
      [['--single-transaction']],
      [['--single-transaction', '--routines', '--events', '--hex-blob', '--order-by-primary', '--complete-insert']],
      [[]],
    ])('with %j restores, with its foreign keys', async (flags) => {
      await context.run(
        'CREATE OR REPLACE VIEW everyone AS SELECT * FROM customers',
        `CREATE TABLE IF NOT EXISTS kinds (id INT PRIMARY KEY, note VARCHAR(40), b BLOB, bits BIT(9), f FLOAT, w DOUBLE,
           d DECIMAL(30,10), at TIMESTAMP(3) NULL, doc JSON, l CHAR(3) CHARSET latin1, p POINT, y YEAR, s SET('a','b'),
           twice INT AS (2 * id))`,
        `REPLACE INTO kinds VALUES (1, '${MARKER}', X'00ff275c', 257, 1.5, 0.1, 12345678901234567890.1, '2020-01-02 03:04:05.678',
           '{"a": "é😀"}', 'é', POINT(1, 2), 2020, 'a,b', DEFAULT)`,
        "CREATE OR REPLACE RULE kinds ON test.kinds FOR analyst SET note = CONCAT(PSEUDONYM(note, 4), '@example.com')",
      );
      const dump = await runClient(DUMPER, context.port, '-uanalyst', ...flags, 'test');
      expect(dump).toMatchObject({ code: 0, stderr: '' });
      expect(dump.stdout).not.toContain(MARKER);
      await context.run('DROP DATABASE IF EXISTS staging', 'CREATE DATABASE staging');
      const restore = runClient(CLIENT, context.upstream.port, '-uroot', 'staging');
      restore.child.stdin.end(dump.stdout, 'latin1');
      expect(await restore).toMatchObject({ code: 0, stderr: '' });
      const joined =
        'SELECT name, email, total FROM staging.orders JOIN staging.customers USING (email) ORDER BY total';
      const [first, second] = [1, 2].map((id) => pseudonym(emailOf(id)));
      expect(await context.rows(joined)).toEqual([
        ['BZ', second, '5'],
        ['AZ', first, '10'],
        ['AZ', first, '20'],
      ]);
      const [real] = await context.rows('SELECT * FROM test.kinds');
      expect(await context.rows('SELECT * FROM staging.kinds')).toEqual([
        real.with(1, `${pseudonym(MARKER, 4)}@example.com`),
      ]);
    });

    test('SQL around a call is read in pages of one snapshot, with no temporary table', async () => {
      await context.run(
        'CREATE DATABASE paged',
        `CREATE TABLE paged.t (a VARCHAR(4) CHARSET latin1, b INT, note VARCHAR(40), PRIMARY KEY (a, b))
           SELECT ELT(1 + seq % 3, 'a', 'É', 'Z') AS a, seq AS b, CONCAT('${MARKER}', seq) AS note FROM ${numbersTo(32_000)}`,
        ...['CREATE USER reader@localhost', 'GRANT SELECT ON paged.* TO reader@localhost'],
        "CREATE RULE paged ON paged.t FOR reader SET note = CONCAT(PSEUDONYM(note), LOWER('@Example.com'))",
      );
      const reader = await context.logIn({ user: 'reader', database: 'paged' });
      const notes = new Map();
      let count = 0;
      for await (const { b, note } of reader.connection.query('SELECT * FROM t WHERE b > 5').stream()) {
        if (count++ === 0) await context.run("UPDATE paged.t SET a = '0' WHERE a = 'Z' ORDER BY b DESC LIMIT 1");
        notes.set(b, note);
      }
      expect([count, notes.size, notes.get(77)]).toEqual([31_995, 31_995, `${pseudonym(`${MARKER}77`)}@example.com`]);
      expect((await outcome(reader, 'SELECT @@autocommit')).rows).toEqual([['1']]);
    });

    test('the time limit is for each batch, so it ends only a mask that hangs', async () => {
      await context.run(
        'CREATE DATABASE big',
        `CREATE TABLE big.t (n INT) SELECT seq AS n FROM ${numbersTo(40_000)}`,
        `CREATE FUNCTION slow(n INT) RETURNS INT LANGUAGE JS AS $$
           if (n % 4000 === 0) for (const start = Date.now(); Date.now() - start < 300; );
           while (n < 0);
           return 0 $$`,
        'CREATE RULE slow ON big.t FOR analyst SET n = slow(n)',
      );
      expect((await outcome(context.analyst, 'SELECT * FROM big.t')).rows).toHaveLength(40_000);
      expect(await outcome(context.client, 'SELECT slow(n) FROM big.t')).toMatchObject({ errno: 1969 });
      await context.run('UPDATE big.t SET n = -1 LIMIT 1');
      expect(await outcome(context.analyst, 'SELECT * FROM big.t')).toMatchObject({ errno: 1969 });
    });
  },
  { routineTimeout: 2 },
);
