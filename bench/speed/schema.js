export const TABLE_COLUMNS = `(id INT PRIMARY KEY, cust INT, region VARCHAR(16), amount DECIMAL(10,2), w DOUBLE,
  email VARCHAR(64), d DATE)`;

/** The same rows on every run. */
export function salesTable(name, rows, isMysql) {
  const numbers = isMysql
    ? `(WITH RECURSIVE r (seq) AS (SELECT 1 UNION ALL SELECT seq + 1 FROM r WHERE seq < ${rows}) SELECT * FROM r) AS r`
    : `seq_1_to_${rows}`;
  return `CREATE TABLE ${name} ${TABLE_COLUMNS} SELECT seq AS id, 1 + seq * 7919 % 50000 AS cust,
    ELT(1 + CRC32(seq) % 5, 'north', 'south', 'east', 'west', 'central') AS region,
    (1 + CRC32(-seq) % 99999) / 100 AS amount, RAND(1) AS w,
    CONCAT('user', CRC32(seq) % 1000000, '@example', seq % 10, '.com') AS email,
    DATE '2020-01-01' + INTERVAL seq * 13 % 1826 DAY AS d FROM ${numbers}`;
}

/** MySQL has no stored aggregates. */
export const STORED_AGGREGATE = `CREATE AGGREGATE FUNCTION sql_squares(x DOUBLE) RETURNS DOUBLE DETERMINISTIC BEGIN
     DECLARE total DOUBLE DEFAULT 0;
     DECLARE CONTINUE HANDLER FOR NOT FOUND RETURN total;
     LOOP FETCH GROUP NEXT ROW; SET total = total + x * x; END LOOP;
   END`;

export const ON_SERVER = [
  'CREATE FUNCTION sql_scalar(id INT) RETURNS INT DETERMINISTIC RETURN id * 31 % 1000',
  "CREATE FUNCTION server_c_scalar RETURNS INTEGER SONAME 'scalar.so'",
  'CREATE TABLE sink (id INT PRIMARY KEY, n INT)',
  'CREATE USER analyst@localhost, analyst@`127.0.0.1`',
  'GRANT SELECT ON test.* TO analyst@localhost, analyst@`127.0.0.1`',
];

const MEASURED_ROUTINES = [
  `CREATE AGGREGATE FUNCTION lua_squares(x DOUBLE) RETURNS DOUBLE LANGUAGE LUA AS $$
     function init() return 0.0 end
     function add(total, x) return total + x * x end
     function result(total) return total end $$`,
  `CREATE AGGREGATE FUNCTION js_squares(x DOUBLE) RETURNS DOUBLE LANGUAGE JAVASCRIPT AS $$
     export function init() { return 0 }
     export function add(total, x) { return total + x * x }
     export function result(total) { return total } $$`,
  'CREATE FUNCTION lua_scalar(id INT) RETURNS INT DETERMINISTIC LANGUAGE LUA AS $$ return id * 31 % 1000 $$',
  'CREATE FUNCTION js_scalar(id INT) RETURNS INT DETERMINISTIC LANGUAGE JAVASCRIPT AS $$ return id * 31 % 1000 $$',
  "CREATE FUNCTION c_scalar RETURNS INTEGER SONAME 'scalar.so'",
  `CREATE FUNCTION js_distance(a TEXT, b TEXT) RETURNS INT DETERMINISTIC LANGUAGE JAVASCRIPT AS $$
     const row = Array.from({ length: b.length + 1 }, (_, j) => j)
     for (let i = 0; i < a.length; i++) {
       let corner = row[0]++
       for (let j = 0; j < b.length; j++) {
         const cost = Math.min(row[j] + 1, row[j + 1] + 1, corner + (a[i] === b[j] ? 0 : 1))
         corner = row[j + 1]
         row[j + 1] = cost
       }
     }
     return row[b.length] $$`,
  `CREATE FUNCTION js_hash(text TEXT) RETURNS INT DETERMINISTIC LANGUAGE JAVASCRIPT AS $$
     let hash = 0x811c9dc5
     for (let round = 0; round < 16; round++) {
       for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 16777619)
     }
     return hash $$`,
  `CREATE FUNCTION lua_hidden(email VARCHAR(64)) RETURNS VARCHAR(64) DETERMINISTIC LANGUAGE LUA AS $$
     return email:sub(1, 1) .. '***' .. email:sub((email:find('@', 1, true))) $$`,
  `CREATE PROCEDURE lua_mask LANGUAGE LUA AS $$
     function row(ctx, r)
       local email = r.email
       r.email = email:sub(1, 1) .. '***' .. email:sub((email:find('@', 1, true)))
       ctx.emit(r)
     end $$`,
  `CREATE PROCEDURE js_mask LANGUAGE JAVASCRIPT AS $$
     export function row(ctx, r) {
       const email = r.email
       r.email = email[0] + '***' + email.slice(email.indexOf('@'))
       ctx.emit(r)
     } $$`,
  `CREATE FUNCTION lua_costly(id INT) RETURNS INT DETERMINISTIC LANGUAGE LUA AS $$
     for _ = 1, 1000 do id = (id * 31 + 7) % 1000003 end
     return id $$`,
  `CREATE PROCEDURE lua_costly_groups LANGUAGE LUA AS $$
     independent_groups = true
     local mixed
     function begin_group() mixed = 0 end
     function row(ctx, r) for _ = 1, 1000 do mixed = (mixed * 31 + r.id) % 1000003 end end
     function end_group(ctx, key) ctx.emit({ id = mixed, cust = key.cust }) end $$`,
  `CREATE PROCEDURE lua_first LANGUAGE LUA AS $$
     local seen
     function begin_group() seen = false end
     function row(ctx, r) if not seen then ctx.emit(r) end seen = true end $$`,
];

const CATALOG_SIZE = 100;

export const HOST_ROUTINES = [
  ...MEASURED_ROUTINES,
  ...Array.from(
    { length: CATALOG_SIZE - MEASURED_ROUTINES.length },
    (_, n) => `CREATE FUNCTION other_${n}(x INT) RETURNS INT LANGUAGE LUA AS $$ return x + ${n} $$`,
  ),
  'CREATE RULE hide ON test.sales FOR analyst SET email = lua_hidden(email)',
];

export const MASK_SQL = "CONCAT(LEFT(email, 1), '***', SUBSTRING(email, LOCATE('@', email))) AS email";
