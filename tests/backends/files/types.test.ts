import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseScaled } from '../../../core/decimal-text.js';
import { read } from './reading.js';

const TEXT = 'VARCHAR(255)';

async function column(values, options = {}, delimiter = '\t') {
  const content = `k${delimiter}v\n${values.map((value) => `x${delimiter}${value}\n`).join('')}`;
  const { types, rows, notices } = await read(content, options);
  return { type: types[1], values: rows.map(([, value]) => value), notices };
}

describe('types come from every value', () => {
  it.each([
    [['1', '-9223372036854775808'], 'BIGINT'],
    [['1', '18446744073709551615'], 'BIGINT UNSIGNED'],
    [['-1', '18446744073709551615'], 'DECIMAL(38,0)'],
    [['98765432109876543210'], 'DECIMAL(38,0)'],
    [['1234567890'.repeat(4)], TEXT],
    [['1', '2.5', '-0.00', '.25'], 'DECIMAL(18,2)', ['1.00', '2.50', '0.00', '0.25']],
    [['99999999999999.99'], 'DECIMAL(18,2)'],
    [['0.1234567890123456789012'], 'DECIMAL(38,22)'],
    [['0.30000000000000004', '0.5'], 'DOUBLE'],
    [['1.5e+300', '2e-300'], 'DOUBLE', ['1.5e300', '2e-300']],
    [['1.5e-3', '2.0E2'], 'DECIMAL(18,4)', ['0.0015', '200.0000']],
    [['1.0e+999'], TEXT],
    [['1.0e-390'], TEXT],
    [['+5', '−3'], 'BIGINT', ['5', '-3']],
    [['1 234,5', "1'000"], 'DECIMAL(18,1)', ['1234.5', '1000.0']],
    [['1,234,567', '1,234'], 'BIGINT', ['1234567', '1234']],
    [['1.234'], 'DECIMAL(18,3)'],
    [['007', '12'], TEXT],
    [['12E3', '45E1'], TEXT],
    [['+4915112345678'], TEXT],
    [['123 456 789'], TEXT],
    [['1.5', '2,5'], TEXT],
    [['10.11.19', '10.12.20'], TEXT],
    [['TRUE', 'false'], 'TINYINT', ['1', '0']],
    [['9:05:00', '23:59:59.5'], 'TIME(1)', ['09:05:00.0', '23:59:59.5']],
    [['2024-02-29'], 'DATE'],
    [['2024-01-31', '2023-02-29'], TEXT],
    [['2024-01-31', '0000-00-00'], TEXT],
    [['13/01/2024', '01/13/2024'], TEXT],
    [['01.02.2024'], 'DATE', ['2024-02-01']],
    [['01/01/2024'], 'DATE', ['2024-01-01']],
    [['31-Jan-99', 'Tue, 2 Jan 2024'], 'DATE', ['1999-01-31', '2024-01-02']],
    [['2024-01-31', '2024-01-31T08:05'], 'DATETIME', ['2024-01-31 00:00:00', '2024-01-31 08:05:00']],
    [['1/31/2024 12:05 AM', '1/31/2024 12:05:01 PM'], 'DATETIME', ['2024-01-31 00:05:00', '2024-01-31 12:05:01']],
    [['2024-01-01T00:30:00.120+01:00'], 'DATETIME(3)', ['2023-12-31 23:30:00.120']],
    [['2024-01-01 00:30:00Z', '2024-01-01 00:30:00'], TEXT],
    [['2024-01-01 00:30:00.1234567'], TEXT],
  ])('%j is %s', async (written, type, values = written) => {
    expect(await column(written)).toMatchObject({ type, values });
  });

  it('keeps an odd value in the last row, and names it', async () => {
    const values = [...Array(100_000).fill('1.5'), 'n/a'];
    const found = await column(values);
    expect([found.type, found.values.at(-2), found.values.at(-1)]).toEqual([TEXT, '1.5', 'n/a']);
    expect(found.notices).toContain(
      "column 'v' is text, not numbers, because of 'n/a' at line 100002; if that means NULL",
    );
    expect(await column(['1.5', 'n/a'], { nullText: 'n/a' })).toMatchObject({ values: ['1.5', null] });
  });

  it.each([
    [['$1.50', '$2'], "because of the unit in '$1.50' at line 2"],
    [['2024-01-01T00:30:00+01:00'], 'is converted to UTC'],
    [['1,5'], 'is read with a decimal comma'],
  ])('says how it read %j', async (values, notice) => {
    expect((await column(values)).notices).toContain(notice);
  });

  it('infers nothing with allText', async () => {
    expect(await column(['1.50', 'NULL'], { allText: true })).toMatchObject({ type: TEXT, values: ['1.50', 'NULL'] });
  });

  it('never changes a number', async () => {
    const number = fc.oneof(
      fc.stringMatching(/^-?(0|[1-9]\d{0,24})(\.\d{1,22})?$/),
      fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
    );
    const property = fc.asyncProperty(fc.array(number, { minLength: 1, maxLength: 3 }), async (written) => {
      const { type, values } = await column(written);
      const exact = (text) => (type === 'DOUBLE' ? Number(text) + 0 : parseScaled(text, 400).units);
      expect(values.map(exact)).toEqual(written.map(exact));
      if (type !== 'DOUBLE') return;
      // A double is good enough only if it rounds to every digit that was written.
      for (const text of written.filter((each) => !each.includes('e') && Number(each) !== 0)) {
        const digits = text.replace(/[-.]/g, '').replace(/^0+|0+$/g, '').length;
        expect(parseScaled(Number(text).toPrecision(digits), 400).units).toBe(parseScaled(text, 400).units);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe('ambiguous files', () => {
  it('asks whether the day or the month is first', async () => {
    await expect(column(['01/01/2024', '01/02/2024'])).rejects.toThrow(
      "'01/02/2024' at line 3 in column 'v' may have the day first or month first; pass --date-order dmy or --date-order mdy",
    );
    expect((await column(['01/02/2024'], { dateOrder: 'mdy' })).values).toEqual(['2024-01-02']);
    await expect(column(['31/01/24'])).rejects.toThrow('day first or year first');
    expect((await column(['31.01.24'], { dateOrder: 'dmy' })).values).toEqual(['2024-01-31']);
  });

  it('asks whether a mark is for decimals or thousands', async () => {
    await expect(column(['1,234'])).rejects.toThrow("'1,234' at line 2 in column 'v' may have decimals or thousands");
    await expect(column(['1.234'], {}, ';')).rejects.toThrow('--decimal-mark');
    expect((await column(['1,234'], { decimalMark: 'point' })).values).toEqual(['1234']);
    expect((await column(['1,234'], { decimalMark: 'comma' })).values).toEqual(['1.234']);
    expect((await column(['1,234'], {}, ';')).values).toEqual(['1.234']);
  });

  it('lets another column settle it', async () => {
    const { rows } = await read('a;b;c;d\n01/02/2024;01/13/2024;1.234;2,5\n');
    expect(rows).toEqual([['2024-01-02', '2024-01-13', '1234', '2.5']]);
  });
});
