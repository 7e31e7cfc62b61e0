const NUMBERS = '(SELECT 1 AS n, 2.5 AS x UNION ALL SELECT 3, 4.0) AS t';

/** Statements about what stored-routines.sql made. */
export const ROUTINE_QUESTIONS = [
  'SELECT LUA_TWICE(21) AS a, lua_twice(NULL) AS b',
  "SELECT `js greet`('Zoë', 2) AS a",
  `SELECT js_values(1.234567890123456789, '{"a": 1}') AS a, js_values(5, '"12"') AS b`,
  'SELECT js_own_names() AS a',
  `SELECT lua_total(x) AS a, js_weighted(x, n) AS b FROM ${NUMBERS}`,
  `SELECT n FROM ${NUMBERS} ORDER BY n DESC PROCEDURE lua_top(1)`,
  "SELECT 7 AS n PROCEDURE js_repeat('a', 2)",
  `SELECT myfunc_int(1, 2) AS a, avgcost(n, x * 1e0) AS b FROM ${NUMBERS}`,
  'SHOW ROUTINES',
  ...['lua_twice', '`js greet`', 'lua_total', 'js_weighted', 'avgcost'].map((name) => `SHOW CREATE FUNCTION ${name}`),
  ...['lua_top', 'js_repeat'].map((name) => `SHOW CREATE PROCEDURE ${name}`),
];

/** Statements about what stored-tables.sql made. The writes show that the counter and the constraints are kept. */
export const TABLE_QUESTIONS = [
  "SET time_zone = '+00:00'",
  'SELECT * FROM shop.every_type ORDER BY id',
  'SHOW CREATE TABLE shop.every_type',
  'SELECT * FROM shop.labels',
  "INSERT INTO shop.every_type (label) VALUES ('new')",
  "SELECT id, size FROM shop.every_type WHERE label = 'NEW'",
  "INSERT INTO shop.every_type (label) VALUES ('CAFE 😀')",
  'INSERT INTO shop.child VALUES (8, 1)',
  'INSERT INTO shop.child VALUES (1, 0)',
];

function printed(cell) {
  if (cell === null) return null;
  return cell instanceof Uint8Array ? `0x${Buffer.from(cell).toString('hex')}` : `${typeof cell} ${cell}`;
}

/** For each statement, its rows with each cell's name and JavaScript type, or its error's number. */
export async function answersOf(host, questions) {
  const answers = {};
  for (const sql of questions) {
    answers[sql] = await host.query(sql).then(
      ({ columns, rows }) =>
        rows.map((row) => Object.fromEntries(row.map((cell, i) => [columns[i].name, printed(cell)]))),
      (error) => error.code,
    );
  }
  return answers;
}
