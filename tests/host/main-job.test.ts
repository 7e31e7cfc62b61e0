import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import { batchValues } from '../../core/cells.js';
import { createHost } from '../../host/index.js';
import { eachBackend } from '../support/hosts.js';
import { isInstalled } from '../support/programs.js';

const OUI = '/usr/share/ieee-data/oui.csv';
const hasInputs = isInstalled(OUI, 'ieee-data') && isInstalled('mariadb', 'mariadb-client');

// String bodies, because the mariadb client does not know $$.
const ROUTINES = [
  `CREATE OR REPLACE PROCEDURE first_of(n INT) LANGUAGE LUA AS '
     local seen
     function begin_group(ctx, key) seen = {} end
     function row(ctx, r) seen[#seen + 1] = r; if #seen <= ctx.args[1] then ctx.emit(r) end end'`,
  `CREATE OR REPLACE AGGREGATE FUNCTION characters(s TEXT) RETURNS BIGINT LANGUAGE JAVASCRIPT AS '
     export function init() { return 0; }
     export function add(sum, s) { return sum + [...(s ?? "")].length; }
     export function result(sum) { return sum; }'`,
];
const NAME = '`Organization Name`';

async function copyToUpstream(client) {
  const embedded = await createHost({ load: [OUI] });
  const { columns, batches } = await (await embedded.connect()).execute('SELECT * FROM oui');
  await client.query(`CREATE TABLE oui (${columns.map(({ name }) => `\`${name}\` VARCHAR(255)`)})`);
  for await (const batch of batches) await client.query('INSERT INTO oui VALUES ?', [batchValues(batch, columns)]);
  await embedded.close();
}

function suite(context) {
  beforeAll(() => context.backend === 'upstream' && copyToUpstream(context.client));
  const clients = {
    mysql2: async (sql) => (await context.rows(sql)).map((row) => row.map((cell) => cell ?? 'NULL')),
    async mariadb(sql) {
      const flags = [
        '--no-defaults',
        '-h127.0.0.1',
        `-P${context.port}`,
        '-uroot',
        '--default-character-set=utf8mb4',
        '-BN',
      ];
      const { stdout } = await promisify(execFile)('mariadb', [...flags, 'test', '-e', sql], { maxBuffer: 1 << 26 });
      return stdout
        .split('\n')
        .slice(0, -1)
        .map((line) => line.split('\t'));
    },
  };

  describe.each(Object.entries(clients))('through %s', (_, rows) => {
    beforeAll(async () => {
      for (const sql of ROUTINES) await rows(sql);
    });

    test('ANALYSE agrees with plain SQL', async () => {
      const [[name, ...figures]] = await rows(`SELECT ${NAME} FROM oui PROCEDURE ANALYSE()`);
      const plain = `MIN(X), MAX(X), MIN(LENGTH(X)), MAX(LENGTH(X)), SUM(X = ''), SUM(X IS NULL), AVG(LENGTH(X))`;
      expect(name).toBe('test.oui.Organization Name');
      expect([figures.slice(0, 7)]).toEqual(await rows(`SELECT ${plain.replaceAll(/\bX\b/g, NAME)} FROM oui`));
    });

    test('a Lua procedure agrees with a window function', async () => {
      const ranked = `SELECT Assignment, ROW_NUMBER() OVER (PARTITION BY ${NAME} ORDER BY Assignment) AS place FROM oui`;
      const expected = await rows(`SELECT Assignment FROM (${ranked}) v WHERE place <= 2`);
      const actual = await rows(
        `SELECT Assignment, ${NAME} FROM oui ORDER BY 1 PROCEDURE first_of(2) PARTITION BY ${NAME}`,
      );
      expect(expected.length).toBeGreaterThan(10_000);
      expect(actual.map(([assignment]) => assignment).sort()).toEqual(expected.flat().sort());
    });

    test('a JavaScript aggregate agrees with SUM', async () => {
      const grouped = (total) => rows(`SELECT MIN(Assignment), COUNT(*), ${total} FROM oui GROUP BY ${NAME}`);
      const expected = await grouped('COALESCE(SUM(CHAR_LENGTH(`Organization Address`)), 0)');
      expect(expected.length).toBeGreaterThan(10_000);
      expect((await grouped('characters(`Organization Address`)')).sort()).toEqual(expected.sort());
    });
  });
}

describe.skipIf(!hasInputs)("the IEEE's list of vendors", () => {
  eachBackend('the three main jobs', suite, ({ backend }) => (backend === 'embedded' ? { load: [OUI] } : {}));
});
