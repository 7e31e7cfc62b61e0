import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parseScaled } from '../../../core/decimal-text.js';
import { createHost, type Host } from '../../../host/index.js';
import { textResult } from '../../support/mariadb.js';
import { hasUpstream, numbersTo, onMysql, startUpstream } from '../../support/upstream.js';
import { adviceRows } from './advice-for.js';
import { generatedColumn } from './generated-columns.js';

const withoutPadding = (text) => (/^-?\d+\.\d+$/.test(text) ? text.replace(/\.?0*$/, '') : text);

describe.runIf(hasUpstream)('on the server in strict mode', () => {
  let server: Awaited<ReturnType<typeof startUpstream>>;
  let direct: Awaited<ReturnType<typeof server.connect>>;
  let host: Host;
  beforeAll(async () => {
    server = await startUpstream();
    direct = await server.connect();
    await direct.query("SET sql_mode = 'STRICT_ALL_TABLES'");
    host = await createHost({ upstream: server.url });
  });
  afterAll(async () => {
    await host?.close();
    await direct?.end();
    await server?.stop();
  });

  /** Inserts a query's cells as text into the suggested types, alters the source to them, and compares the cells. */
  async function checkRoundTrip(select, engine = 'MyISAM') {
    const advice = await adviceRows(host, select);
    const definitions = advice.map(({ suggested_type }, index) => `c${index} ${suggested_type}`);
    await direct.query('DROP TABLE IF EXISTS copy');
    await direct.query(`CREATE TABLE copy (${definitions}) ENGINE=${engine} CHARSET=ascii`);
    const { rows } = await textResult(direct, select);
    const [{ warningStatus }] = await direct.query('INSERT INTO copy VALUES ?', [rows]);
    expect(warningStatus).toBe(0);
    const copies = [(await textResult(direct, 'SELECT * FROM copy')).rows];
    if (select === 'SELECT * FROM source') {
      const changes = advice.map(({ column_name, suggested_type }) => `MODIFY ${column_name} ${suggested_type}`);
      await direct.query(`ALTER TABLE source ${changes}`);
      copies.push((await textResult(direct, select)).rows);
    }
    for (const [index, { current_type, suggested_type }] of advice.entries()) {
      const isNumber = /^(\w*INT|DECIMAL|DOUBLE|FLOAT)\b(?!.*ZEROFILL)/.test(current_type);
      const comparable = (cell) => {
        if (cell !== null && isNumber) return parseScaled(cell, 350).units;
        return suggested_type.startsWith('DECIMAL') ? withoutPadding(cell) : cell;
      };
      const cells = (all) => all.map((row) => comparable(row[index]));
      for (const copied of copies) expect(cells(copied), `${current_type} as ${suggested_type}`).toEqual(cells(rows));
    }
    return advice;
  }

  test('every suggested type gives back every value', async () => {
    const changes = new Set();
    const table = fc.tuple(fc.array(generatedColumn, { minLength: 8, maxLength: 8 }), fc.constantFrom(3, 12, 130, 130));
    const property = fc.asyncProperty(table, async ([columns, count]) => {
      const definitions = columns.map(({ type }, index) => `c${index}${index === 0 ? '_id' : ''} ${type}`);
      await direct.query('DROP TABLE IF EXISTS source');
      await direct.query(`CREATE TABLE source (${definitions}) ENGINE=MyISAM`);
      const rows = Array.from({ length: count }, (_, row) => columns.map(({ values }) => values[row % values.length]));
      await direct.query('INSERT IGNORE INTO source VALUES ?', [rows]);
      for (const { current_type, suggested_type } of await checkRoundTrip('SELECT * FROM source')) {
        changes.add(
          `${current_type.replace(/^(VARCHAR|CHAR|\w*TEXT).*/, 'text').split('(')[0]} ${/\w+/.exec(suggested_type)}`,
        );
      }
    });
    await fc.assert(property, { seed: 3, numRuns: 100, endOnFailure: true });
    const fromText = ['TINYINT', 'BIGINT', 'DECIMAL', 'DATE', 'DATETIME', 'TIME', 'ENUM', 'TEXT'];
    // MySQL's JSON would not give the text back.
    if (!onMysql) fromText.push('JSON');
    expect([...changes]).toEqual(expect.arrayContaining([...fromText.map((type) => `text ${type}`), 'DOUBLE DECIMAL']));
  }, 240_000);

  test('so do those for expressions', async () => {
    await checkRoundTrip(`SELECT seq / 7, POW(10, seq), ROUND(POW(3, seq), 2), NULL, REPEAT('ab', 200 * seq), -seq,
      ~seq, seq > 3, CAST(seq AS DECIMAL(65,30)) * CAST(1.5 AS DECIMAL(65,30)), IF(0, 'a', NULL), '', UUID() > '',
      CAST(seq AS FLOAT) / 3, SEC_TO_TIME(seq / 8), FROM_UNIXTIME(seq), CAST('a' AS CHAR(300)) FROM ${numbersTo(110)}`);
  });

  test.each([
    ['narrow', 60, 45],
    ['wide', 40, 700],
  ])('many %s strings still fit one InnoDB row', async (_, columns, length) => {
    const list = Array.from({ length: columns }, (_, index) => `REPEAT('x', ${length} - seq) AS c${index}`);
    await direct.query('DROP TABLE IF EXISTS source');
    await direct.query(
      `CREATE TABLE source (${list.map((_, index) => `c${index} TEXT`)}) SELECT ${list} FROM ${numbersTo(3)}`,
    );
    const advice = await checkRoundTrip('SELECT * FROM source', 'InnoDB');
    expect(new Set(advice.map(({ suggested_type }) => /\w+/.exec(suggested_type)[0]))).toEqual(
      new Set(['TEXT', 'VARCHAR']),
    );
  });
});
