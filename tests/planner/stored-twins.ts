import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startHost } from '../support/hosts.js';
import { hasUpstream, onMysql, startUpstream } from '../support/upstream.js';

/** Each returns its argument. */
const IDENTITIES = {
  same: 'BIGINT',
  same_text: 'VARCHAR(2000)',
  same_long: 'LONGTEXT',
  same_bytes: 'VARBINARY(200)',
  same_float: 'FLOAT',
  same_double: 'DOUBLE',
  same_sum: 'DECIMAL(20,6)',
  same_day: 'DATE',
  same_moment: 'DATETIME(3)',
  same_time: 'TIME(2)',
};

// A signature, then its body in SQL and in Lua.
const FUNCTIONS = [
  ...Object.entries(IDENTITIES).map(([name, type]) => [`${name}(x ${type}) RETURNS ${type}`, 'RETURN x', 'return x']),
  ['low(x VARCHAR(60)) RETURNS VARCHAR(60)', 'RETURN LOWER(x)', 'return x and x:lower()'],
  ['nth(s TEXT, n BIGINT) RETURNS BIGINT', 'RETURN LENGTH(s) % 200 + n', 'return n and #s % 200 + n'],
  ['mixed(x BIGINT) RETURNS BIGINT', 'RETURN x * 31 % 1000', 'return x and math.fmod(x * 31, 1000)'],
  [
    'nonzero(x BIGINT) RETURNS BIGINT',
    "BEGIN IF x = 0 THEN SIGNAL SQLSTATE '45000'; END IF; RETURN x; END",
    'if x == 0 then error("zero") end return x',
  ],
];

const LARGEST = `CREATE AGGREGATE FUNCTION largest(x BIGINT) RETURNS BIGINT LANGUAGE LUA AS $$
  function add(most, x) if x and (not most or x > most) then return x end return most end $$`;

const PLACE = /^(server|mariadb|mysql):/;

/** What a client sees of a statement. Cells are read as latin1, which keeps every byte. */
async function observe(client, sql, isServer) {
  const typeCast = (field) => field.buffer()?.toString('latin1') ?? null;
  try {
    const [all, allFields] = await client.query({ sql, rowsAsArray: true, typeCast });
    const [rows, fields] = /^CALL/.test(sql) && allFields ? [all[0], allFields[0]] : [all, allFields];
    const [warnings] = isServer ? await client.query('SHOW WARNINGS') : [[]];
    const codes = [...new Set(warnings.map(({ Code }) => Code))];
    if (!fields) return { affectedRows: rows.affectedRows, codes };
    const columns = fields.map(({ name, table, orgTable, orgName, columnType }) =>
      isServer ? { name, table, orgTable, orgName: orgTable && orgName, columnType } : { name },
    );
    return { columns, rows, codes };
  } catch (error) {
    return { error: error.errno, message: error.message };
  }
}

/**
 * Runs each case on a host, and on a server with stored functions of the same names, where MAX stands for `largest`.
 * A case is a list of statements, all of which are compared. One that must fail is written `[sql, errno]`. A title that
 * starts with `server:`, `mariadb:` or `mysql:` runs only there.
 */
export function besideStoredTwins(title, cases, serverFlags = []) {
  describe.skipIf(!hasUpstream)(title, () => {
    let server;
    beforeAll(async () => {
      server = await startUpstream(serverFlags);
    });
    afterAll(() => server?.stop());

    const isOnlyForServers = onMysql || Object.keys(cases).every((name) => PLACE.test(name));
    describe.each(isOnlyForServers ? ['upstream'] : ['embedded', 'upstream'])('%s', (backend) => {
      const isServer = backend === 'upstream';
      let host;
      beforeAll(async () => {
        host = await startHost(isServer ? { upstream: server.url } : {});
        for (const [signature, , lua] of FUNCTIONS)
          await host.client.query(`CREATE FUNCTION ${signature} DETERMINISTIC LANGUAGE LUA AS $$ ${lua} $$`);
        await host.client.query(LARGEST);
      });
      afterAll(() => host?.stop());

      async function freshDatabase(client, name) {
        const collation = onMysql ? 'utf8mb4_0900_ai_ci' : 'utf8mb4_general_ci';
        await client.query(`DROP DATABASE IF EXISTS ${name}`);
        await client.query(`CREATE DATABASE ${name} COLLATE ${collation}`);
        await client.query(`USE ${name}`);
        await client.query(`SET NAMES utf8mb4 COLLATE ${collation}`);
      }

      const places = isServer ? ['server', onMysql ? 'mysql' : 'mariadb'] : [];
      const runsHere = ([name]) => [undefined, ...places].includes(PLACE.exec(name)?.[1]);
      test.each(Object.entries(cases).filter(runsHere))('%s', async (_, statements) => {
        const [oracle, client] = [await server.connect(), await host.connect()];
        try {
          await freshDatabase(oracle, 'twin');
          await freshDatabase(client, 'hosted');
          for (const [signature, sql] of FUNCTIONS)
            await oracle.query(`CREATE FUNCTION ${signature} DETERMINISTIC ${sql}`);
          for (const statement of statements) {
            const [sql, error] = [statement].flat();
            const { message, ...expected } = await observe(oracle, sql.replaceAll('largest(', 'MAX('), isServer);
            const label = sql.slice(0, 300);
            expect(expected.error, `the server: ${label}: ${message}`).toBe(error);
            const { message: ours, ...actual } = await observe(client, sql, isServer);
            expect(actual, `${label}: ${ours}`).toEqual(expected);
          }
        } finally {
          for (const connection of [oracle, client]) connection.destroy();
        }
      });
    });
  });
}
