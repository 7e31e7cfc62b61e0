import mysql from 'mysql2/promise';
import { beforeAll } from 'vitest';
import { createHost } from '../../../host/index.js';
import { eachBackend } from '../../support/hosts.js';

const ROUTINES = [
  "PROCEDURE same LANGUAGE LUA AS ''",
  "PROCEDURE spin LANGUAGE LUA AS 'function row() while true do end end'",
  "PROCEDURE grumble LANGUAGE LUA AS $$ function finish(ctx) ctx.warn('too few') end $$",
  `PROCEDURE head(n INT) LANGUAGE LUA AS $$
    local seen = 0
    function row(ctx, r) seen = seen + 1; if seen <= ctx.args[1] then ctx.emit(r) end end $$`,
  `PROCEDURE flood LANGUAGE LUA AS $$
    function row(ctx) ctx.output({{name = 'c', type = 'TEXT'}}); while true do ctx.emit({('x'):rep(1000)}) end end $$`,
  "FUNCTION twice(n BIGINT) RETURNS BIGINT LANGUAGE LUA AS 'return 2 * n'",
  `FUNCTION utf8_hex(s TEXT) RETURNS TEXT LANGUAGE LUA AS $$
    return (s:gsub('.', function(c) return ('%02X'):format(c:byte()) end)) $$`,
];

/** Gives a host the routines above and a listener. `listen` gives it another. */
async function equip(host, listenOptions) {
  const isEquipped = String((await host.query('SHOW ROUTINES')).rows).includes('utf8_hex');
  for (const routine of isEquipped ? [] : ROUTINES) await host.query(`CREATE ${routine}`);

  async function listen(options) {
    const listener = await host.listen({ port: 0, drainTimeout: 0, ...options });
    const { port } = listener;
    const defaults = { host: '127.0.0.1', port, user: 'root', database: 'test', charset: 'utf8mb4_general_ci' };
    return { listener, port, connect: (more = {}) => mysql.createConnection({ ...defaults, ...more }) };
  }

  return { ...(await listen(listenOptions)), listen, stop: () => host.close() };
}

export async function startFront(hostOptions, listenOptions = {}) {
  return equip(await createHost(hostOptions), listenOptions);
}

/** `eachBackend`, with what `startFront` gives in `context.front`. */
export function eachFront(title, define) {
  eachBackend(title, (context) => {
    beforeAll(async () => {
      context.front = await equip(context.host, {});
    });
    define(context);
  });
}
