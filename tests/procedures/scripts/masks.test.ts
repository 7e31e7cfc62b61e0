import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { eachBackend } from '../../support/hosts.js';

eachBackend(
  'the example masks',
  (context) => {
    beforeAll(async () => {
      for (const create of readFileSync('examples/masks/masks.sql', 'utf8').match(/^CREATE.*/gm))
        await context.rows(create);
      await context.rows(
        'CREATE TABLE people (id INT, name VARCHAR(20), email VARCHAR(20), phone VARCHAR(20), born DATETIME)',
      );
      await context.rows(`INSERT INTO people VALUES (1, 'Ada King-Noel', 'ada@example.com', '+49 30 901820', '1985-12-10 11:30:00'),
        (2, '𠮷田 élise', 'a@b.de, c@d.de', '112', NULL), (3, NULL, NULL, NULL, NULL)`);
    });
    const masked = (born) => [
      ['A. K. N.', 'a***@example.com', '+** ** ****20', born],
      ['𠮷. é.', '***', '***', null],
      [null, null, null, null],
    ];

    test('work as functions', async () => {
      const sql =
        'SELECT mask_name(name), mask_email(email), mask_phone(phone), mask_date(born) FROM people ORDER BY id';
      expect(await context.rows(sql)).toEqual(masked('1985-01-01'));
    });

    test('work as a procedure, whatever the columns are called', async () => {
      const sql =
        'SELECT name AS a, email AS b, phone AS c, born AS d FROM people AS p ORDER BY id PROCEDURE mask_people()';
      expect(await context.rows(sql)).toEqual(masked('1985-01-01 00:00:00'));
    });

    test.each([
      [
        'LUA',
        'function init(ctx) for _, c in ipairs(ctx.columns) do print(json.encode{ c.name, c.database, c.table, c.original_name or json.null }) end end',
      ],
      [
        'JS',
        'export function init(ctx) { for (const c of ctx.columns) print([c.name, c.database, c.table, c.originalName]) }',
      ],
    ])('can go by ctx.columns in %s', async (language, body) => {
      await context.rows(`CREATE OR REPLACE PROCEDURE origins() LANGUAGE ${language} AS $$${body}$$`);
      await context.rows('SELECT p.email AS address, id + 1 AS next FROM people AS p PROCEDURE origins()');
      expect((await context.rows('SHOW WARNINGS')).map(([, , text]) => JSON.parse(text))).toEqual([
        ['address', 'test', 'people', 'email'],
        ['next', null, null, null],
      ]);
    });
  },
  { pluginDir: 'examples/masks' },
);
