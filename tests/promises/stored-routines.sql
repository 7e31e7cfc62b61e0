CREATE FUNCTION Lua_Twice(x INT) RETURNS BIGINT DETERMINISTIC COMMENT 'it''s 2× \\ x' LANGUAGE LUA AS 'return x and x * 2';
CREATE FUNCTION `js greet`(who VARCHAR(20), n TINYINT UNSIGNED) RETURNS TEXT LANGUAGE JAVASCRIPT AS $$ return `😀 ${who}`.repeat(n) $$;
CREATE FUNCTION js_values(d DECIMAL(30,18), j JSON) RETURNS TEXT LANGUAGE JAVASCRIPT AS $$ return [typeof d, d, typeof j, j].join(' ') $$;
CREATE FUNCTION js_own_names() RETURNS TEXT LANGUAGE JAVASCRIPT AS $$ const URL = 'u', Decimal = 'd'; let btoa = 'b'; return URL + Decimal + btoa $$;
CREATE AGGREGATE FUNCTION lua_total(x DOUBLE) RETURNS DECIMAL(10,2) LANGUAGE LUA AS $$
  function init() return { sum = 0 } end
  function add(s, x) s.sum = s.sum + x end
  function result(s) return s.sum end
$$;
CREATE AGGREGATE FUNCTION js_weighted(x DOUBLE, w DOUBLE) RETURNS DOUBLE LANGUAGE JAVASCRIPT AS FILE 'weighted_avg.js';
CREATE PROCEDURE lua_top(n INT) LANGUAGE LUA AS FILE 'top_n.lua';
CREATE PROCEDURE js_repeat LANGUAGE JAVASCRIPT AS $$ export function row(ctx, r) { for (const _ of ctx.args) ctx.emit(r) } $$;
CREATE FUNCTION myfunc_int RETURNS INTEGER SONAME 'example_udfs.so';
CREATE AGGREGATE FUNCTION avgcost RETURNS REAL SONAME 'example_udfs.so';
