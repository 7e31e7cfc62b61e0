// The same routines for a host and for a server, which has them as stored functions and in C.
import { CREATE_EXAMPLES } from '../support/udf.js';

export const IN_C = [
  ...CREATE_EXAMPLES,
  "CREATE FUNCTION c_inc RETURNS INTEGER SONAME 'twins.so'",
  "CREATE FUNCTION c_half RETURNS REAL SONAME 'twins.so'",
  "CREATE FUNCTION c_tag RETURNS STRING SONAME 'twins.so'",
  "CREATE AGGREGATE FUNCTION c_total RETURNS INTEGER SONAME 'twins.so'",
];

// A signature, then its body in SQL, Lua and JavaScript.
const SCALARS = [
  ['inc(x BIGINT) RETURNS BIGINT', 'RETURN x + 1', 'return x and x + 1', 'return x === null ? x : x + 1'],
  ['half(x DOUBLE) RETURNS DOUBLE', 'RETURN x / 2', 'return x and x / 2', 'return x === null ? x : x / 2'],
  [
    'tag(x VARCHAR(60)) RETURNS VARCHAR(61)',
    "RETURN CONCAT('x', x)",
    'return x and "x" .. x',
    'return x === null ? x : "x" + x',
  ],
  ['same_day(x DATE) RETURNS DATE', 'RETURN x', 'return x', 'return x'],
  ['same_sum(x DECIMAL(20,8)) RETURNS DECIMAL(20,8)', 'RETURN x', 'return x', 'return x'],
  ['same_time(x DATETIME(3)) RETURNS DATETIME(3)', 'RETURN x', 'return x', 'return x'],
  ['same_doc(x JSON) RETURNS JSON', 'RETURN x', 'return x', 'return x'],
  ['same_text(x VARCHAR(200)) RETURNS VARCHAR(200) DETERMINISTIC', 'RETURN x', 'return x', 'return x'],
  ['same_int(x BIGINT) RETURNS BIGINT DETERMINISTIC', 'RETURN x', 'return x', 'return x'],
  [
    'nonzero(x BIGINT) RETURNS BIGINT',
    "BEGIN IF x = 0 THEN SIGNAL SQLSTATE '45000'; END IF; RETURN x; END",
    'if x == 0 then error("zero") end return x',
    'if (x === 0) throw new Error("zero"); return x',
  ],
];

export const ON_ORACLE = ['lua', 'js'].flatMap((prefix) => [
  ...SCALARS.map(([signature, sql]) => `CREATE FUNCTION ${prefix}_${signature} ${sql}`),
  `CREATE AGGREGATE FUNCTION ${prefix}_total RETURNS INTEGER SONAME 'twins.so'`,
]);

export const ON_HOST = [
  ...SCALARS.flatMap(([signature, , lua, js]) => [
    `CREATE FUNCTION lua_${signature} LANGUAGE LUA AS $$ ${lua} $$`,
    `CREATE FUNCTION js_${signature} LANGUAGE JAVASCRIPT AS $$ ${js} $$`,
  ]),
  `CREATE AGGREGATE FUNCTION lua_total(x BIGINT) RETURNS BIGINT LANGUAGE LUA AS $$
     function init() return 0 end function add(s, x) return s + (x or 0) end function result(s) return s end $$`,
  `CREATE AGGREGATE FUNCTION js_total(x BIGINT) RETURNS BIGINT LANGUAGE JAVASCRIPT AS $$
     export function init() { return 0 }
     export function add(s, x) { return s + (x ?? 0) }
     export function result(s) { return s } $$`,
  `CREATE AGGREGATE FUNCTION js_listed(x BIGINT) RETURNS VARCHAR(200) LANGUAGE JAVASCRIPT AS $$
     export const add = (list, x) => (x === null ? list : list === null ? String(x) : list + ',' + x) $$`,
];
