import { createHmac } from 'node:crypto';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect } from 'vitest';
import { startHost } from '../../support/hosts.js';
import { textResult } from '../../support/mariadb.js';
import { scratchFolder, writeFiles } from '../../support/scratch.js';
import { hasUpstream, onMysql, startUpstream } from '../../support/upstream.js';

/** Every hidden value holds it. */
export const MARKER = 'Zq7Marker';
const SECRET = 'a key of more than sixteen bytes';

export const pseudonym = (text, length = 16) =>
  createHmac('sha256', SECRET).update(text).digest('hex').slice(0, length);
export const emailOf = (id) => `${MARKER}${id}@example.com`;

const SHOP = [
  `CREATE TABLE customers (id INT PRIMARY KEY, name VARCHAR(40) NOT NULL, email VARCHAR(60) UNIQUE, phone VARCHAR(20),
     city VARCHAR(20), KEY (city))`,
  `INSERT INTO customers VALUES (1, 'Ann ${MARKER}', '${emailOf(1)}', '${MARKER}', 'Oslo'),
     (2, 'Bo ${MARKER}', '${emailOf(2)}', NULL, 'Rome'), (3, 'Émile ${MARKER}', NULL, '${MARKER}', 'Oslo')`,
  'CREATE TABLE orders (id INT PRIMARY KEY, email VARCHAR(60), total INT, FOREIGN KEY (email) REFERENCES customers (email))',
  `INSERT INTO orders VALUES (1, '${emailOf(1)}', 10), (2, '${emailOf(1)}', 20), (3, '${emailOf(2)}', 5)`,
  'CREATE TABLE cities (name VARCHAR(20) PRIMARY KEY)',
  "INSERT INTO cities VALUES ('Oslo'), ('Bern')",
  `CREATE FUNCTION initials(name TEXT) RETURNS TEXT LANGUAGE JS AS $$
     console.log(name); return name.split(' ').map((word) => word[0]).join('') $$`,
  'CREATE RULE hide_people ON test.customers FOR analyst SET email = PSEUDONYM(email), phone = NULL, name = initials(name)',
  'CREATE RULE hide_buyers ON test.orders FOR analyst SET email = PSEUDONYM(email)',
];

/** What a statement gives: its names and rows, or its error. */
export const outcome = (client, sql) => textResult(client, sql).catch(({ errno, message }) => ({ errno, message }));

/**
 * Defines a suite with a shop whose customers are masked for `analyst`, who has every privilege. After each test, no byte
 * that a client of `logIn` has received may spell the marker.
 */
export function inShop(title, define, options = {}) {
  const secretFile = join(writeFiles(scratchFolder(), { secret: `${SECRET}\n` }), 'secret');
  describe.skipIf(!hasUpstream)(title, () => {
    const context = { secretFile };
    const received = [];
    context.run = async (...statements) => {
      for (const sql of statements) await context.client.query(sql);
    };
    context.addUser = (user) => context.run(`CREATE USER ${user}@localhost`, `GRANT ALL ON *.* TO ${user}@localhost`);
    context.logIn = async (more = {}, host = context) => {
      const client = await host.connect({ user: 'analyst', ...more });
      client.connection.stream.on('data', (chunk) => received.push(chunk));
      return client;
    };
    beforeAll(async () => {
      context.upstream = await startUpstream(onMysql ? ['--log-bin-trust-function-creators'] : []);
      const all = { upstream: context.upstream.url, secretFile, ...options };
      Object.assign(context, await startHost(all, { metricsPort: 0 }));
      await context.addUser('analyst');
      await context.run(...SHOP);
      context.analyst = await context.logIn();
    });
    afterEach(() => {
      const text = Buffer.concat(received.splice(0)).toString('latin1').toLowerCase();
      for (const form of [MARKER.toLowerCase(), Buffer.from(MARKER).toString('hex')]) {
        expect(text.includes(form) ? text.slice(Math.max(0, text.indexOf(form) - 200)).slice(0, 400) : '').toBe('');
      }
    });
    afterAll(async () => {
      await context.stop?.();
      await context.upstream?.stop();
    });
    define(context);
  });
}
