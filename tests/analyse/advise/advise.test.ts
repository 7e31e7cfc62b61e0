import { expect, test } from 'vitest';
import { quoteString } from '../../../core/sql/quote.js';
import { eachBackend } from '../../support/hosts.js';
import { onMysql } from '../../support/upstream.js';
import { adviceRows } from './advice-for.js';

const repeated = (values, count = 120) => Array.from({ length: count }, (_, row) => values[row % values.length]);
const counting = (make, count = 120) => Array.from({ length: count }, (_, row) => make(row + 1));
const TEXT = 'c VARCHAR(200)';

eachBackend('ADVISE', (context) => {
  async function fill(definition, values) {
    await context.host.query('DROP TABLE IF EXISTS t');
    await context.host.query(`CREATE TABLE t (${definition})`);
    const literal = (value) => (typeof value === 'string' ? quoteString(value) : String(value));
    const rows = values.map((row) => `(${[row].flat().map(literal)})`);
    if (rows.length > 0) await context.host.query(`INSERT INTO t VALUES ${rows}`);
  }

  async function adviceOn(definition, values) {
    await fill(definition, values);
    return (await adviceRows(context.host, 'SELECT * FROM t'))[0];
  }

  test.each([
    ['small integers', 'c BIGINT', [0, 99, null], 'TINYINT'],
    ['integers near the edge of a type', 'c BIGINT', [-120], 'SMALLINT NOT NULL'],
    ['a key', 'c BIGINT PRIMARY KEY', [1, 2], 'INT NOT NULL'],
    ['a key by its name', 'orderId BIGINT UNSIGNED', [1, null], 'INT UNSIGNED'],
    ['a key that would outgrow INT', 'id BIGINT', [300_000_000, null], 'BIGINT'],
    ['a word that ends in id', 'paid BIGINT', [1, null], 'TINYINT'],
    ['a reference by its name', 'post_parent BIGINT UNSIGNED', repeated([0, 7]), 'INT UNSIGNED NOT NULL'],
    ['a reference to a person', 'created_by BIGINT', repeated([1, 2]), 'INT NOT NULL'],
    ['a reference in one word', 'userid BIGINT', repeated([1, 2]), 'INT NOT NULL'],
    ['a clock by its values', 'c BIGINT', repeated([0, 1_700_000_000, 1_600_000_000]), 'BIGINT NOT NULL'],
    ['a clock that is not set yet', 'deleted_at BIGINT', repeated([0]), 'BIGINT NOT NULL'],
    ['a clock as text', TEXT, repeated(['1700000000', '1600000000']), 'BIGINT NOT NULL'],
    ['a numbering', 'c BIGINT', counting((n) => n), 'INT NOT NULL'],
    ['a long tail', 'c BIGINT', [...repeated([1, 2, 3]), 90], 'SMALLINT NOT NULL'],
    ['round amounts', 'c DECIMAL(30,10)', counting((n) => n), 'DECIMAL(6,2) NOT NULL'],
    ['a few round amounts', 'c DECIMAL(30,10)', [1, 2], 'DECIMAL(12,10) NOT NULL'],
    ['amounts as DOUBLE', 'c DOUBLE', counting((n) => n / 100), 'DECIMAL(4,2) NOT NULL'],
    ['measurements', 'c DOUBLE', counting((n) => n / 7), 'DOUBLE NOT NULL'],
    ['midnights', 'c DATETIME', repeated(['2024-01-01 00:00:00']), 'DATETIME NOT NULL'],
    ['integers as text', TEXT, ['9', '-1000'], 'SMALLINT NOT NULL'],
    ['20 digits as text', TEXT, ['99999999999999999999'], 'DECIMAL(21,0) NOT NULL'],
    ['decimals as text', TEXT, ['9.5', '10.25', null], 'DECIMAL(5,2)'],
    ['dates as text', TEXT, ['2024-02-29'], 'DATE NOT NULL'],
    ['a day that does not exist', TEXT, ['2023-02-29'], 'VARCHAR(16) NOT NULL'],
    ['dates with times as text', TEXT, ['2024-02-29 23:59:59.120'], 'DATETIME(3) NOT NULL'],
    ['times as text', TEXT, ['-100:00:00', '08:30:00'], 'TIME NOT NULL'],
    ['JSON as text', TEXT, ['{"a": [1]}', '[]'], onMysql ? 'VARCHAR(16) NOT NULL' : 'JSON NOT NULL'],
    ['leading zeros', TEXT, counting((n) => String(n * 800).padStart(5, '0')), 'CHAR(5) NOT NULL'],
    ['postcodes with no zero yet', 'zip_code VARCHAR(200)', ['90210'], 'VARCHAR(8) NOT NULL'],
    ['decimals in a key', `${TEXT} PRIMARY KEY`, ['1.1', '1.10'], 'VARCHAR(8) NOT NULL'],
    ['wide characters', TEXT, ['東京都渋谷区'], 'VARCHAR(8) NOT NULL'],
    ['a closed list', TEXT, repeated(['paid', 'New', 'lost']), "ENUM('lost','New','paid') NOT NULL"],
    ['a list in few rows', TEXT, repeated(['paid', 'new'], 99), 'VARCHAR(8) NOT NULL'],
    ['a list of numbers', TEXT, repeated(['1', '2']), 'TINYINT NOT NULL'],
    ['a list with a number', TEXT, repeated(['none', '2']), 'VARCHAR(8) NOT NULL'],
    ['a list that the collation would merge', TEXT, repeated(['cafe', 'Café', 'bar']), 'VARCHAR(8) NOT NULL'],
    ['a list that a server would merge', TEXT, repeated(['Maß', onMysql ? 'Mass' : 'Mas']), 'VARCHAR(8) NOT NULL'],
    ['a list with a rare value', TEXT, [...repeated(['paid', 'new']), 'odd'], 'VARCHAR(8) NOT NULL'],
    ['a list that still grows', TEXT, [...repeated(['paid', 'new']), ...repeated(['late'], 20)], 'VARCHAR(8) NOT NULL'],
    ['an ENUM', "c ENUM('z','a','unused')", ['a', null], "ENUM('z','a','unused')"],
    ['JSON', 'c JSON', ['1'], 'JSON NOT NULL'],
    ['only NULL', 'c INT', [null], 'INT'],
    ['no rows', 'c INT NOT NULL', [], 'INT NOT NULL'],
  ])('%s', async (_, definition, values, expected) => {
    const { suggested_type } = await adviceOn(definition, values);
    expect(suggested_type.replace(/ COLLATE utf8mb4_(general|0900_ai)_ci/, '')).toBe(expected);
  });

  test.each([
    [['1', '', '2'], /^Numbers but for 1 empty string/],
    [['31.12.2024', '01.02.2025'], /^Looks like dates/],
    [['9:30', '17:00'], /^Looks like times/],
  ])('says why %j stays text', async (values, reason) => {
    expect((await adviceOn(TEXT, values)).reason).toMatch(reason);
  });

  test('warns of a key near its limit', async () => {
    expect(await adviceOn('c INT PRIMARY KEY', [1, 2_000_000_000])).toMatchObject({
      suggested_type: 'BIGINT NOT NULL',
      warning: expect.stringContaining('93% of the range of INT'),
      bytes_saved: -8,
    });
    const { warnings } = await context.host.query('SELECT * FROM t PROCEDURE ADVISE()');
    expect(warnings).toMatchObject([{ message: expect.stringContaining("Column 'c': This key is near its limit") }]);
    expect((await adviceOn('c INT', [2_000_000_000])).warning).toBeNull();
  });

  test.each([
    ['has two rows', [1, 2]],
    ['is empty', []],
  ])('goes by the counter of a table that %s', async (_, values) => {
    await fill('c INT AUTO_INCREMENT PRIMARY KEY', [...values, 2_099_999_999]);
    await context.host.query('DELETE FROM t WHERE c > 2');
    expect((await adviceRows(context.host, 'SELECT * FROM t'))[0]).toMatchObject({
      suggested_type: 'BIGINT NOT NULL',
      warning: expect.stringContaining('counter, at 2100000000, has used 97% of the range of INT'),
    });
  });

  test.each([
    [['123e4567-e89b-12d3-a456-426614174000'], /^UUIDs kept as text.* save 21 bytes/],
    [['192.168.100.200'], /^IPv4 addresses kept as text.* save 12 bytes/],
    [['10.0.0.1', '2001:db8:85a3:8d3:1319:8a2e:370:7348'], /^IP addresses kept as text.* save 14 bytes/],
    [['10.0.0.1', '10.0.0.256'], /^Text of/],
  ])('tells whether %j could be packed, and keeps it text', async (values, reason) => {
    expect(await adviceOn(TEXT, values)).toMatchObject({
      reason: expect.stringMatching(reason),
      suggested_type: expect.stringMatching(/^VARCHAR/),
    });
  });

  test('warns that a LIMIT makes a sample', async () => {
    await fill('c INT', [1, 2, 3]);
    const { rows, warnings } = await context.host.query('SELECT * FROM t LIMIT 2 PROCEDURE ADVISE()');
    expect(warnings).toMatchObject([{ message: expect.stringContaining('This is a sample') }]);
    expect(rows[0][3]).toMatch(/^In this sample: /);
    expect((await context.host.query('SELECT * FROM t PROCEDURE ADVISE()')).warnings).toEqual([]);
  });

  test('reports the statistics of numbers kept as text by their value', async () => {
    const advice = await adviceOn(TEXT, ['10', '9', '9', null, '100', '20']);
    expect(advice).toMatchObject({
      ...{ column_name: 'c', current_type: 'VARCHAR(200)', row_count: 6, null_count: 1, max_length: 3 },
      ...{ distinct_count: 4, distinct_is_estimate: 0, minimum: '9', maximum: '100' },
      ...{ lower_quartile: '9', median: '10', upper_quartile: '20', quartiles_are_estimates: 0 },
      bytes_saved: 9 + 5 * 2 - 5 * 2,
    });
    expect(JSON.parse(advice.commonest_values)[0]).toEqual({ value: '9', count: 2 });
  });

  test('orders other text by its collation', async () => {
    expect(await adviceOn(TEXT, ['Zoo', 'émile', 'apple'])).toMatchObject({
      minimum: 'apple',
      maximum: 'Zoo',
      median: null,
    });
  });

  test('advises on each group, with its key in front, and on none if there are no rows', async () => {
    await fill('g CHAR(1), n BIGINT', [
      ['a', 1],
      ['b', 70_000],
      ['a', 2],
    ]);
    const rows = await adviceRows(context.host, 'SELECT * FROM t', 'PARTITION BY g');
    expect(Object.keys(rows[0]).slice(0, 2)).toEqual(['g', 'column_name']);
    const types = rows.filter((row) => row.column_name === 'n').map((row) => `${row.g} ${row.suggested_type}`);
    expect(types.sort()).toEqual(['a TINYINT NOT NULL', 'b MEDIUMINT NOT NULL']);
    expect(await adviceRows(context.host, 'SELECT * FROM t WHERE n < 0', 'PARTITION BY g')).toEqual([]);
  });

  test('takes no arguments', async () => {
    await expect(context.host.query('SELECT 1 PROCEDURE ADVISE(1)')).rejects.toMatchObject({ code: 1107 });
  });
});
