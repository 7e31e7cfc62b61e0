import mysql from 'mysql2/promise';
import { afterAll, beforeAll, describe } from 'vitest';
import { createHost } from '../../host/index.js';
import { textResult } from './mariadb.js';
import { hasUpstream, onMysql, startUpstream } from './upstream.js';

/** A listening host, with a mysql2 client (`client`) that is logged in to it. */
export async function startHost(options = {}, listenOptions = {}) {
  const host = await createHost(options);
  const listener = await host.listen({ port: 0, logLevel: 'silent', ...listenOptions });
  const { port } = listener;
  const clients = [];
  const connect = async (more = {}) => {
    const login = { host: '127.0.0.1', port, user: 'root', database: 'test', charset: 'utf8mb4_general_ci' };
    const client = await mysql.createConnection({ ...login, ...more });
    clients.push(client.on('error', () => {}));
    return client;
  };
  const client = await connect();
  return {
    host,
    listener,
    port,
    client,
    connect,
    /** The rows of a statement, each cell as the server printed it. */
    rows: async (sql) => (await textResult(client, sql)).rows,
    async stop() {
      for (const open of clients) open.destroy();
      await host.close();
    },
  };
}

/**
 * Defines a suite once per backend. In its hooks and tests, `context` has what `startHost` gives, and `upstream` for the
 * server behind it. `context.backend` is there at once. `options` are the host's, or a function that gives them.
 */
export function eachBackend(title, define, options = {}) {
  for (const backend of onMysql ? ['upstream'] : ['embedded', 'upstream']) {
    describe.skipIf(backend === 'upstream' && !hasUpstream)(`${title} (${backend})`, () => {
      const context = { backend };
      beforeAll(async () => {
        if (backend === 'upstream') context.upstream = await startUpstream();
        const own = typeof options === 'function' ? await options(context) : options;
        Object.assign(context, await startHost({ upstream: context.upstream?.url, ...own }));
      });
      afterAll(async () => {
        await context.stop?.();
        await context.upstream?.stop();
      });
      define(context);
    });
  }
}
