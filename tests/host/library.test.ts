import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { defineAggregate, defineFunction, defineProcedure, formatType, runProcedure } from '../../host/index.js';
import { eachBackend } from '../support/hosts.js';

const numbered = defineProcedure({
  create(ctx) {
    let count = 0;
    ctx.output([{ name: 'n', type: 'INT' }, ...ctx.columns]);
    return { row: (_, row) => ctx.emit({ ...row, n: ++count }) };
  },
});

eachBackend('the library', (context) => {
  test('query gives values, warnings and the effects of a write', async () => {
    const { host } = context;
    await host.query(
      'CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, big BIGINT, price DECIMAL(30,2), raw VARBINARY(4))',
    );
    const values = "(9007199254740993, 1.25, X'00ff'), (1, 123456789012345678.01, NULL)";
    expect(await host.query(`INSERT INTO t (big, price, raw) VALUES ${values}`)).toMatchObject({
      affectedRows: 2,
      lastInsertId: 1n,
    });
    expect((await host.query('SELECT * FROM t ORDER BY id')).rows).toEqual([
      [1, 9007199254740993n, 1.25, Uint8Array.of(0, 255)],
      [2, 1, '123456789012345678.01', null],
    ]);
    expect((await host.query('DROP TABLE IF EXISTS missing')).warnings).toMatchObject([{ level: 'Note' }]);
  });

  test('statements on one connection run in the order of the calls', async () => {
    const { host } = context;
    const results = await Promise.all(
      ['SET @n = 1', 'SELECT @n PROCEDURE ANALYSE()', 'SET @n = @n + 1', 'SELECT @n'].map((sql) => host.query(sql)),
    );
    expect([results[1].rows[0][1], results[3].rows]).toEqual(['1', [[2]]]);
  });

  test('a signal ends a statement of the database, and a stream', async () => {
    const { host } = context;
    const sleeper = new AbortController();
    const sleeping = expect(host.query('SELECT SLEEP(30)', sleeper)).rejects.toMatchObject({ code: 1317 });
    // The embedded database lists only its clients.
    const isUnderWay = async () => !context.upstream || /User sleep/.test(await context.rows('SHOW PROCESSLIST'));
    await expect.poll(isUnderWay).toBe(true);
    sleeper.abort();
    await sleeping;
    const controller = new AbortController();
    const read = async () => {
      for await (const _ of host.stream('SELECT 1 UNION ALL SELECT 2', controller)) controller.abort();
    };
    await expect(read()).rejects.toMatchObject({ code: 1317 });
    expect((await host.query('SELECT 3')).rows).toEqual([[3]]);
  });

  test('registered routines work beside stored ones, for clients too', async () => {
    const { host } = context;
    host.register('numbered', numbered);
    host.register(
      'twice',
      defineFunction({ parameters: { x: 'INT' }, returns: 'INT', call: (x) => 10 / (x % 5) > 0 && 2 * x }),
    );
    host.register(
      'product',
      defineAggregate({
        parameters: { x: 'INT' },
        returns: 'BIGINT',
        init: () => 1,
        add: (p, x) => p * x,
        result: (p) => p,
      }),
    );
    host.register('broken', defineFunction({ returns: 'INT', call: () => JSON.parse('{') }));
    await host.query('CREATE FUNCTION inc(x INT) RETURNS INT LANGUAGE LUA AS $$ return x + 1 $$');
    const query = 'SELECT product(twice(inc(x))) FROM (SELECT 1 AS x UNION SELECT 2) v PROCEDURE numbered()';
    expect(await context.rows(query)).toEqual([['1', '24']]);
    await expect(host.query('SELECT broken()')).rejects.toMatchObject({
      code: 1644,
      message: expect.stringContaining('broken'),
    });
    expect(() => host.register('TWICE', numbered)).toThrow(/already exists/);
  });

  test('a registered language compiles what CREATE gives it', async () => {
    const { host } = context;
    host.registerLanguage('template', {
      load({ body, parameters, returns }) {
        const indexes = [...body.matchAll(/\{(\w+)\}/g)].map(([, name]) =>
          parameters.findIndex((p) => p.name === name),
        );
        if (indexes.includes(-1)) throw new Error('unknown name');
        const call = (...args) => indexes.reduce((text, index) => text.replace(/\{\w+\}/, args[index]), body);
        return defineFunction({ returns: formatType(returns), call });
      },
    });
    await host.query("CREATE FUNCTION greet(who TEXT, n INT) RETURNS TEXT LANGUAGE TEMPLATE AS 'Hello {who} x{n}'");
    expect(await context.rows("SELECT greet('you', 2.6)")).toEqual([['Hello you x3']]);
    await expect(host.query("CREATE FUNCTION bad() RETURNS TEXT LANGUAGE TEMPLATE AS '{x}'")).rejects.toThrow(
      /unknown name/,
    );
  });
});

test('runProcedure runs hooks or a script over plain rows', async () => {
  const rows = [
    { team: 'a', score: 9.5 },
    { team: 'b', score: 7 },
    { team: 'a', score: null },
  ];
  expect((await runProcedure(numbered, { rows, partitionBy: ['team'] })).rows).toEqual([
    { n: 1, team: 'a', score: 9.5 },
    { n: 2, team: 'a', score: null },
    { n: 3, team: 'b', score: 7 },
  ]);
  const source = readFileSync('examples/top_n.lua', 'utf8');
  const columns = { team: 'CHAR(1)', score: 'DECIMAL(3,1)' };
  const top = await runProcedure({ language: 'lua', source }, { rows, columns, args: [1], partitionBy: ['team'] });
  expect(top.rows).toEqual(rows.slice(0, 2));
  const talks = "export function finish(ctx) { console.log('note'); ctx.warn('warning') }";
  const talked = await runProcedure({ language: 'javascript', source: talks }, { rows: [], columns });
  expect(talked).toMatchObject({ rows: [], notes: ['note'], warnings: ['warning'] });
});
