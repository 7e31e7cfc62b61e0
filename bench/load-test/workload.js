// The statements of the load test. Each checks its result against the same computation in JavaScript.
import assert from 'node:assert/strict';

const ROWS = 20_000;
const GROUPS = 7;
const TABLE = Array.from({ length: ROWS }, (_, id) => ({ id, grp: id % GROUPS, n: (id * 37) % 1009, word: `w${id}` }));

const ROUTINES = [
  "FUNCTION lua_mix(n INT) RETURNS INT LANGUAGE LUA AS 'return n * 31 % 1000'",
  "FUNCTION js_mix(n INT) RETURNS INT DETERMINISTIC LANGUAGE JAVASCRIPT AS 'return n * 31 % 1000'",
  "FUNCTION js_next(n INT) RETURNS INT DETERMINISTIC LANGUAGE JAVASCRIPT AS 'return n + 1'",
  "FUNCTION js_shout(s TEXT) RETURNS TEXT LANGUAGE JAVASCRIPT AS 'return s.toUpperCase()'",
  `AGGREGATE FUNCTION js_squares(n INT) RETURNS BIGINT LANGUAGE JAVASCRIPT AS $$
     export const init = () => 0, add = (sum, n) => sum + n * n, result = (sum) => sum $$`,
  `PROCEDURE first_rows(n INT) LANGUAGE LUA AS $$
     local seen
     function begin_group() seen = 0 end
     function row(ctx, r) seen = seen + 1; if seen <= ctx.args[1] then ctx.emit(r) end end $$`,
  "FUNCTION myfunc_int RETURNS INTEGER SONAME 'example_udfs.so'",
  "FUNCTION fault RETURNS INTEGER SONAME 'faults.so'",
  "FUNCTION spin() RETURNS INT LANGUAGE LUA AS 'while true do end'",
  `FUNCTION hoard() RETURNS INT LANGUAGE JAVASCRIPT AS 'for (const kept = []; ; ) kept.push("x".repeat(1e6) + kept.length)'`,
  `FUNCTION fail_at(n INT, bad INT) RETURNS INT LANGUAGE LUA AS 'if n == bad then error("as planned") end return n'`,
];

export async function prepare(connection, clients) {
  await connection.query('CREATE TABLE t (id INT PRIMARY KEY, grp INT, n INT, word VARCHAR(16))');
  await connection.query('INSERT INTO t VALUES ?', [TABLE.map(Object.values)]);
  for (let client = 0; client < clients; client++) {
    await connection.query(`CREATE TABLE own${client} (id INT PRIMARY KEY, n INT)`);
    await connection.query(`INSERT INTO own${client} VALUES (1, 0)`);
    await connection.query(`CREATE TABLE copy${client} (id INT PRIMARY KEY, n INT)`);
  }
  await connection.query('CREATE TABLE counter (id INT PRIMARY KEY, n INT)');
  await connection.query('INSERT INTO counter VALUES (1, 0)');
  for (const routine of ROUTINES) await connection.query(`CREATE ${routine}`);
}

let counted = 0;

export async function readCounter(connection) {
  return { counted, stored: (await connection.query('SELECT n FROM counter'))[0][0][0] };
}

const below = (limit) => Math.floor(Math.random() * limit);
const sum = (numbers) => numbers.reduce((total, n) => total + n, 0);
const mix = (n) => (n * 31) % 1000;

function someRows(most) {
  const first = below(ROWS - most);
  const rows = TABLE.slice(first, first + GROUPS + below(most - GROUPS));
  return { rows, from: `FROM t WHERE id BETWEEN ${first} AND ${rows.at(-1).id}` };
}

const byGroup = (rows) => Array.from({ length: GROUPS }, (_, grp) => rows.filter((row) => row.grp === grp));

async function expectRows(connection, sql, expected) {
  assert.deepEqual((await connection.query(sql))[0], expected, sql);
}

/** Each takes `{ connection, index, connect }`. */
export const STATEMENTS = {
  async plain({ connection }) {
    const { id, word } = TABLE[below(ROWS)];
    await expectRows(connection, `SELECT word FROM t WHERE id = ${id}`, [[word]]);
  },
  async prepared({ connection }) {
    const { id, n } = TABLE[below(ROWS)];
    const [rows] = await connection.execute('SELECT lua_mix(n + ?) FROM t WHERE id = ?', [1, id]);
    assert.deepEqual(rows, [[mix(n + 1)]]);
  },
  async scalars({ connection }) {
    const { rows, from } = someRows(5000);
    const expected = rows.map(({ n, word }) => [mix(n), word.toUpperCase()]);
    await expectRows(connection, `SELECT lua_mix(n), js_shout(word) ${from} ORDER BY id`, expected);
  },
  async udf({ connection }) {
    const { rows, from } = someRows(2000);
    const expected = rows.map(({ n, word }) => [n + word.length]);
    await expectRows(connection, `SELECT myfunc_int(n, word) ${from} ORDER BY id`, expected);
  },
  async aggregate({ connection }) {
    const { rows, from } = someRows(5000);
    const expected = byGroup(rows).map((group, grp) => [grp, sum(group.map(({ n }) => n * n))]);
    await expectRows(connection, `SELECT grp, js_squares(n) ${from} GROUP BY grp ORDER BY grp`, expected);
  },
  async filter({ connection }) {
    const { rows, from } = someRows(1000);
    const expected = rows.filter(({ n }) => mix(n) < 500).length;
    await expectRows(connection, `SELECT COUNT(*) ${from} AND lua_mix(n) < 500`, [[expected]]);
  },
  async topRows({ connection }) {
    const { rows, from } = someRows(1000);
    const expected = rows.toSorted((a, b) => mix(b.n) - mix(a.n) || a.id - b.id).map(({ id }) => [id]);
    await expectRows(connection, `SELECT id ${from} ORDER BY js_mix(n) DESC, id LIMIT 5`, expected.slice(0, 5));
  },
  async join({ connection }) {
    const { rows, from } = someRows(200);
    const sql = `SELECT a.id, b.word FROM (SELECT id, n ${from}) AS a JOIN t AS b ON b.id = js_mix(a.n) ORDER BY a.id`;
    await expectRows(
      connection,
      sql,
      rows.map(({ id, n }) => [id, TABLE[mix(n)].word]),
    );
  },
  async subquery({ connection }) {
    const { rows, from } = someRows(200);
    const expected = [...new Set(rows.map(({ n }) => mix(n)))].sort((a, b) => a - b).map((id) => [id]);
    await expectRows(connection, `SELECT id FROM t WHERE id IN (SELECT js_mix(n) ${from}) ORDER BY id`, expected);
  },
  async correlated({ connection }) {
    const { rows, from } = someRows(100);
    const sql = `SELECT (SELECT js_mix(b.n + t.grp) FROM t AS b WHERE b.id = t.n) ${from} ORDER BY id`;
    await expectRows(
      connection,
      sql,
      rows.map(({ n, grp }) => [mix(TABLE[n].n + grp)]),
    );
  },
  async procedure({ connection }) {
    const { rows, from } = someRows(2000);
    const sql = `SELECT id, grp ${from} ORDER BY id PROCEDURE first_rows(2) PARTITION BY grp`;
    const ids = (await connection.query(sql))[0].map(([id]) => id).sort((a, b) => a - b);
    const expected = rows.slice(0, 2 * GROUPS).map(({ id }) => id);
    assert.deepEqual(ids, expected, sql);
  },
  async analyse({ connection }) {
    const { rows, from } = someRows(5000);
    const [[[, min, max]]] = await connection.query(`SELECT id ${from} PROCEDURE ANALYSE()`);
    assert.deepEqual([Number(min), Number(max)], [rows[0].id, rows.at(-1).id]);
  },
  async write({ connection, index }) {
    const n = below(1000);
    await connection.query(`UPDATE own${index} SET n = lua_mix(id * ${n})`);
    await expectRows(connection, `SELECT n FROM own${index}`, [[mix(n)]]);
  },
  async sharedWrite({ connection }) {
    await connection.query('UPDATE counter SET n = js_next(n) WHERE id = 1');
    counted++;
  },
  async transaction({ connection, index }) {
    const { rows, from } = someRows(300);
    await connection.query('BEGIN');
    await connection.query(`INSERT INTO copy${index} SELECT id, js_mix(n) ${from}`);
    await connection.query(`DELETE FROM copy${index} WHERE js_mix(n) < 500`);
    const kept = rows.filter(({ n }) => mix(mix(n)) >= 500).map(({ id, n }) => [id, mix(n)]);
    await expectRows(connection, `SELECT id, n FROM copy${index} ORDER BY id`, kept);
    await connection.query('ROLLBACK');
    await expectRows(connection, `SELECT id FROM copy${index}`, []);
  },
};

async function expectFailure(connection, sql, message) {
  await assert.rejects(connection.query(sql), { message }, sql);
  await expectRows(connection, 'SELECT lua_mix(1)', [[31]]);
}

/** Faults, and other events that are rare in practice. */
export const FAULTS = {
  error: ({ connection }) => expectFailure(connection, `SELECT fail_at(id, ${below(ROWS)}) FROM t`, /as planned/),
  async failedWrite({ connection, index }) {
    await expectFailure(
      connection,
      `INSERT INTO copy${index} SELECT id, fail_at(id, 900) FROM t WHERE id < 1000`,
      /as planned/,
    );
    await expectRows(connection, `SELECT id FROM copy${index}`, []);
  },
  loop: ({ connection }) => expectFailure(connection, 'SELECT spin()', /time/i),
  memory: ({ connection }) => expectFailure(connection, 'SELECT hoard()', /memory/i),
  segfault: ({ connection }) => expectFailure(connection, "SELECT fault('segfault')", /SIGSEGV/),
  async kill({ connection, connect }) {
    const victim = await connect();
    const stopped = assert.rejects(victim.query('SELECT spin()'), ({ errno }) => [1317, 1969].includes(errno));
    const killing = setInterval(() => connection.query(`KILL QUERY ${victim.threadId}`).catch(() => {}), 100);
    await stopped.finally(() => clearInterval(killing));
    await victim.end();
  },
  async hangUp({ connect }) {
    const { connection } = await connect();
    await new Promise((resolve, reject) => {
      connection
        .query('SELECT js_shout(a.word) FROM t a, t b WHERE b.id < 50')
        .once('result', resolve)
        .on('error', reject);
    });
    connection.on('error', () => {}).stream.destroy();
  },
  async redefine({ connection, index }) {
    const value = below(1000);
    await connection.query(`CREATE OR REPLACE FUNCTION own${index}() RETURNS INT LANGUAGE LUA AS 'return ${value}'`);
    await expectRows(connection, `SELECT own${index}()`, [[value]]);
  },
};
