import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { customFormat, formattedText } from '../../../backends/files/xlsx/number-format.js';
import { database } from './database.js';
import { written } from './reading.js';

const fixture = (name) => fileURLToPath(new URL(`./fixtures/${name}.xlsx`, import.meta.url));
const zipped = (parts, level = 6) =>
  zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])), { level });
const links = (targets) =>
  `<Relationships>${Object.entries(targets)
    .map(([kind, target]) => `<Relationship Id="${kind}" Type="urn:x/${kind}" Target="${target}"/>`)
    .join('')}</Relationships>`;
const workbook = (rows, level?) =>
  zipped(
    {
      '_rels/.rels': links({ officeDocument: '/xl/book.xml' }),
      'xl/book.xml': '<workbook><sheets><sheet name="One" rel:id="worksheet"/></sheets></workbook>',
      'xl/_rels/book.xml.rels': links({ worksheet: '../Sheet.xml' }),
      'sheet.xml': `<worksheet><sheetData>${rows}</sheetData></worksheet>`,
    },
    level,
  );
const text = (value, at = '') => `<c ${at && `r="${at}"`} t="inlineStr"><is><t>${value}</t></is></c>`;
const number = (value, at = '') => `<c ${at && `r="${at}"`}><v>${value}</v></c>`;
const row = (...cells) => `<row>${cells.join('')}</row>`;

async function loaded(rows, options = {}) {
  const { load, query, notices } = await database();
  await load([written('book.xlsx', workbook(rows))], options);
  const names = (await query('SHOW COLUMNS FROM book')).rows.map(([name]) => name);
  return { names, ...(await query('SELECT * FROM book')), notices: notices.join('\n') };
}

describe('a workbook', () => {
  it.each(['libreoffice', 'xlsxwriter', 'openpyxl-1904'])('that %s wrote keeps its types and values', async (name) => {
    const { load, query, notices } = await database();
    expect(await load([fixture(name)])).toEqual([name]);
    const { types, rows } = await query(`SELECT id, name, price, day, at, clock, ok, zip, code FROM \`${name}\``);
    expect(types.join()).toBe(
      'BIGINT,VARCHAR(255),DECIMAL(18,2),DATE,DATETIME(3),TIME,TINYINT,VARCHAR(255),VARCHAR(255)',
    );
    expect(rows).toEqual([
      ['1', 'Zoë <&>', '12.50', '2024-02-29', '2024-02-29 23:59:59.000', '08:05:00', '1', '00742', '007'],
      ['2', 'two\nlines', '0.10', '1999-12-31', '1970-01-01 00:00:00.250', '23:59:59', '0', '12345', '12'],
      ['3', null, '-1234.56', null, null, null, null, null, null],
    ]);
    expect(notices).toEqual([]);
  });

  it('gives a table for each sheet with values, and says what it was unsure of', async () => {
    const { load, rows, notices } = await database();
    expect(await load([fixture('report')])).toEqual(['report_Q1 sales', 'report_Notes']);
    expect(await rows('SELECT region, n, took FROM `report_Q1 sales` WHERE n = 3')).toEqual([['E', '3', '40:00:00']]);
    expect(await rows('SELECT hello FROM report_Notes')).toEqual([['a_x000D_b\r\x01']]);
    expect(notices).toEqual(
      [
        "the tables 'report_Q1 sales', 'report_Notes'",
        "sheet 'Q1 sales': skipped 2 rows above the header at line 4",
        '0 may be no real result in 4 formulas, from D5',
        '1 merged range, from A1:D1',
        'looks like a totals row',
      ].map((part) => expect.stringContaining(part)),
    );
  });

  it('loads errors and missing results as NULL', async () => {
    const cells = ['<c t="e"><v>#N/A</v></c>', '<c><f>1+1</f><v/></c>', '<c t="str"><f>""</f><v></v></c>', text('NA')];
    const { types, rows, notices } = await loaded(
      row(text('a'), text('b')) + [...cells, number('1.1000000000000001')].map((cell) => row(number(1), cell)).join(''),
      { nullText: 'NA' },
    );
    expect([types[1], ...rows.map(([, b]) => b)]).toEqual(['DECIMAL(18,1)', null, null, null, null, '1.1']);
    expect(notices).toMatch(/1 error such as #N\/A as NULL, from B2\n.*1 formula without a result as NULL, from B3/);
  });

  it("reads prefixed elements, and leaves out a text's pronunciation", async () => {
    const cell =
      '<x:c t="inlineStr"><x:is><x:r><x:t>東</x:t></x:r><x:r><x:t>京</x:t></x:r><x:rPh><x:t>トウ</x:t></x:rPh></x:is></x:c>';
    expect((await loaded(`${row(text('city'))}<x:row>${cell}</x:row>`)).rows).toEqual([['東京']]);
  });

  it('names a column whose numbers are stored as text', async () => {
    const { types, notices } = await loaded(
      row(text('a'), text('b')) + row(text('9'), text('9')) + row(number(12), text('x')),
    );
    expect(types).toEqual(['VARCHAR(255)', 'VARCHAR(255)']);
    expect(notices).toMatch(/^[^\n]*column 'a' is text, because the file stores the number '9' at line 2 as text$/);
  });

  it('keeps a late cell that lies outside the table', async () => {
    const { names, rows } = await loaded(
      row(text('n', 'C1')) + row(number(1, 'C1')).repeat(300) + row(text('late', 'A302'), number(2, 'C302')),
    );
    expect([names, rows.length, rows.at(-1)]).toEqual([['n', 'column_2'], 301, ['2', 'late']]);
  });

  it.each([
    [{}, ['k', '2023-01-01'], 2],
    [{ headerLine: 0 }, ['column_1', 'column_2'], 3],
    [{ headerLine: 2 }, ['x', '1'], 1],
  ])('finds the header with %j', async (options, expected, count) => {
    const sheet = row(text('k'), text('2023-01-01')) + row(text('x'), number(1)) + row(text('y'), number(2));
    const { names, rows } = await loaded(sheet, options);
    expect([names, rows.length]).toEqual([expected, count]);
  });

  const changed = (bytes, from, to) => Buffer.from(Buffer.from(bytes).toString('latin1').replace(from, to), 'latin1');
  it.each([
    ['it is a ZIP archive: unpack it', zipped({ 'a.csv': 'a' })],
    ['another format than .xlsx', zipped({ 'content.xml': '<a/>' })],
    ['cut or damaged ZIP archive', workbook(row(number(1))).subarray(0, -30)],
    ['its sheets are empty', workbook('<row><c/></row>')],
    ['wrong checksum', changed(workbook(row(number(1234)), 0), '1234', '1235')],
    ['cell A1 names no text', workbook('<row><c t="s"><v>7</v></c></row>')],
    ['cell B1 is no number', workbook(row(number(1), number('x')))],
    ['out of order', workbook(row(number(1, 'B1'), number(2, 'A1')))],
    ['100 levels', workbook('<a>'.repeat(200))],
    ['more than 4096 columns', workbook(row(number(1).repeat(4097)))],
  ])('is refused with: %s', async (message, bytes) => {
    const { load } = await database();
    await expect(load([written('bad.xlsx', bytes)])).rejects.toThrow(message);
  });

  it('with a damaged byte is read right or refused', async () => {
    const { load, rows } = await database();
    const whole = readFileSync(fixture('xlsxwriter'));
    await load([written('t.xlsx', whole)]);
    const expected = await rows('SELECT * FROM t');
    for (const at of fc.sample(fc.nat(whole.length - 1), { seed: 1, numRuns: 15 })) {
      const bytes = Buffer.from(whole);
      bytes[at] ^= 0x11;
      await load([written('t.xlsx', bytes)], { ifExists: 'replace' }).catch((error) => expect(error.code).toBe(1024));
      expect(await rows('SELECT * FROM t')).toEqual(expected);
    }
  });
});

it.each([
  [45351, 'dd/mm/yyyy', '2024-02-29'],
  [45351.5, 'mmm\\-yy', '2024-02-29 12:00:00'],
  [45351.99999999999, 'yyyy-mm-dd h:mm', '2024-03-01 00:00:00'],
  [45351.25, 'h:mm AM/PM', '2024-02-29 06:00:00'],
  [45351, '[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy', '2024-02-29'],
  [45351, 'yyyy"年"m"月"d"日";@', '2024-02-29'],
  [1, 'd.m.yy', '1900-01-01'],
  [60, 'd.m.yy', '1900-02-29'],
  [61, 'd.m.yy', '1900-03-01'],
  [-1, 'd.m.yy', '1899-12-29'],
  [1.5 / 86400, 'mm:ss.000', '00:00:01.500'],
  [1.5, '[h]:mm', '36:00:00'],
  [42, '000000', '000042'],
  [1e9, 'd.m.yy', undefined],
  [5, '[Red]General', undefined],
  [5, '0.0 m', undefined],
  [5, '#,##0.00\\ [$DM-407];"days"', undefined],
  [5, '0.00E+00', undefined],
])('the number %s in the format %s is %s', (value, code, expected) => {
  expect(formattedText(value, customFormat(code), false)).toBe(expected);
});
