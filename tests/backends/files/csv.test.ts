import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { RecordParser } from '../../../backends/files/csv/record-parser.js';
import { read } from './reading.js';

const CLEAN =
  'id,name,amount,sold_on,note\n1,Zoë Müller,1234.50,2024-01-15,"a, b\nc"\n2,José,7.25,2024-02-03,\n3,Ann,-19999.99,2024-12-25,"say ""hi"""\n';
const TABLE = {
  names: ['id', 'name', 'amount', 'sold_on', 'note'],
  types: ['BIGINT', 'VARCHAR(255)', 'DECIMAL(18,2)', 'DATE', 'VARCHAR(255)'],
  rows: [
    ['1', 'Zoë Müller', '1234.50', '2024-01-15', 'a, b\nc'],
    ['2', 'José', '7.25', '2024-02-03', null],
    ['3', 'Ann', '-19999.99', '2024-12-25', 'say "hi"'],
  ],
};

const quoted = (cell) => `"${cell.replaceAll('"', '""')}"`;
function spelt(delimiter, change = (cell) => cell, quote = (cell) => (/[",\n]/.test(cell) ? quoted(cell) : cell)) {
  const lines = [TABLE.names, ...TABLE.rows.map((row) => row.map((cell, at) => change(cell ?? '', TABLE.names[at])))];
  return lines.map((cells) => `${cells.map(quote).join(delimiter)}\n`).join('');
}
const inColumn = (name, change) => (cell, column) => (column === name ? change(cell) : cell);
const dated = (form) =>
  spelt(
    ',',
    inColumn('sold_on', (cell) => cell.replace(/(\d+)-(\d+)-(\d+)/, form)),
  );
const german = inColumn('amount', (cell) => (+cell).toLocaleString('de', { minimumFractionDigits: 2 }));
const english = inColumn('amount', (cell) => (+cell).toLocaleString('en', { minimumFractionDigits: 2 }));

describe("files as people save them give the clean file's table", () => {
  it.each([
    ['clean', CLEAN],
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16LE', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['UTF-16BE with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
    ["Excel's Unicode text", Buffer.from(`\ufeff${spelt('\t').replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['UTF-32', iconv.encode(CLEAN, 'utf-32le', { addBOM: true })],
    ['windows-1252', iconv.encode(CLEAN, 'windows-1252'), "read as windows-1252, so line 2 has 'Zoë'"],
    ['gzip', gzipSync(CLEAN)],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['no last line end', CLEAN.trimEnd()],
    ['blank lines at the end', `${CLEAN}\n  \n`],
    ['empty rows', CLEAN.replace('2,J', '\n,,,,\n2,J'), 'skipped 2 empty rows'],
    ['a title', `Sales report\n\n${CLEAN}`, "skipped 2 lines above the header at line 3, from 'Sales report'"],
    ['a title with a comma', `Sales, by day\n${CLEAN}`, 'skipped 1 line'],
    ["a spreadsheet's padded title", `Sales,,,,\nExported:,2024-12-31,,,\n,,,,\n${CLEAN}`, 'skipped 3 lines'],
    ['a sep= line', `sep=|\n${spelt('|')}`],
    ['semicolons and decimal commas', spelt(';', german, (cell) => (/["\n]/.test(cell) ? quoted(cell) : cell))],
    ['thousands commas', spelt(',', english)],
    ['exponents', CLEAN.replace('1234.50', '1.2345e+3')],
    ['quotes around everything', spelt(',', undefined, quoted)],
    ['a space after each comma', spelt(', ')],
    ['a comma after each row', spelt(',').replace(/(?<!b)\n/g, ',\n')],
    ['spaces around names and numbers', CLEAN.replace('amount', 'amount ').replace('7.25', ' 7.25\u00a0')],
    ['\\N', CLEAN.replace('03,', '03,\\N')],
    ['NULL', CLEAN.replace('03,', '03,NULL')],
    ['days first', dated('$3/$2/$1')],
    ['months first', dated('$2/$3/$1')],
    ['dots in dates', dated('$3.$2.$1')],
    ['slashes after the year', dated('$1/$2/$3')],
    ['Chinese dates', dated('$1年$2月$3日')],
    ['month names', CLEAN.replace('2024-01-15', '15 Jan 2024').replace('2024-02-03', '"February 3, 2024"')],
  ])('%s', async (_, content, notice) => {
    const { notices, ...table } = await read(content);
    expect(table).toEqual(TABLE);
    if (notice) expect(notices).toContain(notice);
    else expect(notices).toBe('');
  });
});

describe('headers', () => {
  it('makes repeated, empty and long names usable', async () => {
    const { names, notices } = await read(`a,A,,a_2,"two\nlines",${'x'.repeat(70)}\n1,2,3,4,5,6\n`);
    expect(names).toEqual(['a', 'A_3', 'column_3', 'a_2', 'two lines', 'x'.repeat(64)]);
    expect(notices).toContain("column 2, 'A', is named 'A_3'");
  });

  it.each([
    ['an unnamed index', ',name\n0,Ann\n1,Bo\n', ['column_1', 'name'], 2],
    ['one name among empty ones', 'id,,\n1,x,y\n2,z,w\n', ['id', 'column_2', 'column_3'], 2],
    ['years as names', 'region,2023,2024\nnorth,5,6\n', ['region', '2023', '2024'], 1],
    ['a title over text', 'People\nfirst,last\nAnn,Lee\n', ['first', 'last'], 1],
    ['details as wide as the table', 'From,shop\nBy,Ann\n\nname,n\na,1\nb,2\n', ['name', 'n'], 2],
    ['a header alone', 'a,b\n', ['a', 'b'], 0],
    ['one column with decimal commas', 'amount\n1,5\n2,25\n', ['amount'], 2],
    ['one column with a few commas', 'name\nAnn\nLee, Bo\nCy\n', ['name'], 3],
    ['no header', '1,Ann\n2,Bo\n', ['column_1', 'column_2'], 2],
  ])('%s', async (_, content, names, rows) => {
    const table = await read(content);
    expect([table.names, table.rows.length]).toEqual([names, rows]);
  });

  it.each([
    ['a cell without the separator', ['tags', 'blue;green', 'red;pink', 'teal'], 2],
    ['cells without it at the top', ['tags', 'teal', 'blue|green', 'red|pink', 'tan|grey', 'navy'], 3],
    ['a longer list', ['tags', 'blue;green', 'red;pink', 'tan;grey', 'a;b;c'], 2],
    ['a value that comes again', ['tags', 'blue;green', 'red;blue'], 2],
    ['names', ['name', 'Lee, Ann', 'Wu, Bo', 'Diaz, Cy'], 2],
  ])('reads one column of lists, known by %s', async (_, [header, ...cells], line) => {
    const { names, rows, notices } = await read([header, ...cells].join('\n'));
    expect([names, rows.flat()]).toEqual([[header], cells]);
    expect(notices).toContain(`divides columns, pass --header-line ${line}`);
  });

  it('names the doubt where a title may be the header of one column', async () => {
    const content = 'tags\nblue;green\nred;pink\n';
    expect((await read(content)).notices).toContain('if that is the header of a single column, pass --header-line 1');
    expect((await read(content, { headerLine: 1 })).rows).toEqual([['blue;green'], ['red;pink']]);
    expect((await read(`${content}teal\n`, { headerLine: 2 })).names).toEqual(['blue', 'green']);
  });

  it('says so when it takes the first line for data', async () => {
    expect((await read('1,Ann\n2,Bo\n')).notices).toContain(
      'line 1 is read as data; if it is the header, pass --header-line 1',
    );
  });

  it('obeys headerLine and delimiter', async () => {
    expect((await read('x,y\n1,2\n3,4\n', { headerLine: 2 })).names).toEqual(['1', '2']);
    expect((await read('a,b\nc,d\n', { headerLine: 0 })).rows).toHaveLength(2);
    expect((await read('name\nLee, Ann\nWu, Bo\n', { headerLine: 1 })).rows).toEqual([['Lee, Ann'], ['Wu, Bo']]);
    expect((await read('a:b,c\n1:2,x\n', { delimiter: ':' })).names).toEqual(['a', 'b,c']);
  });
});

describe('no row is dropped in silence', () => {
  it.each([
    ['too many fields', 'a,b\n1,2\n"x\ny",4\n5,6,7\n', 'line 5 has 3 fields, but line 1 has 2'],
    ['every row too wide', 'a,b\n1,2,3\n4,5,6\n', 'line 2 has 3 fields, but line 1 has 2'],
    ['a quote that is never closed', 'a,b\n1,"x\n2,y\n', 'the quote that opens field 2 of line 2 is not closed'],
    ['a quote that a later one closes', 'a,b\n1,"x\n2,"y"\n', 'the quote that opens field 2 of line 2 is not closed'],
    ['an escaped quote', 'a,b\n1,"x \\"y\\" z"\n', 'pass --backslash-escapes'],
    ['a cut gzip file', gzipSync(CLEAN).subarray(0, -12), 'its gzip data is damaged'],
    ['an empty file', ' \n', 'it is empty'],
    ['an old spreadsheet', Buffer.from('d0cf11e0', 'hex'), 'save it as a plain .xlsx or as CSV'],
    ['too many columns', `${'a,'.repeat(4096)}a\n`, 'more than 4096 columns'],
  ])('refuses %s', async (_, content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  it('fills short rows, and says so', async () => {
    const { rows, notices } = await read('a,b\n1,2\n3,4\n5\n');
    expect(rows.at(-1)).toEqual(['5', null]);
    expect(notices).toContain('filled 1 row with fewer than 2 fields with NULL, from line 4');
  });

  it('keeps a totals row, and says so', async () => {
    const { rows, notices } = await read('a,b\nx,2\ny,4\nTotal,6\n');
    expect(rows).toHaveLength(3);
    expect(notices).toContain("line 4, 'Total', looks like a totals row");
  });
});

describe('fields', () => {
  it('tells empty text from NULL, and keeps spaces and stray quotes', async () => {
    const { rows } = await read('a,b\n1,""\n2,\n3,"NULL"\n4, x \n5,5" disk\n6,"Heroes" (single)\n7,"a\r\nb"\n');
    expect(rows.map(([, b]) => b)).toEqual(['', null, 'NULL', ' x ', '5" disk', '"Heroes" (single)', 'a\r\nb']);
  });

  it("reads INTO OUTFILE's escapes on request", async () => {
    const content = 'a\tb\n1\tx\\ty\\\\n\\\nz\n2\t\\N\n3\t\\\\N\n';
    expect((await read(content, { backslashEscapes: true }, 'a.tsv')).rows).toEqual([
      ['1', 'x\ty\\n\nz'],
      ['2', null],
      ['3', '\\N'],
    ]);
  });

  it('reads rows that are longer than the pieces it reads', async () => {
    const cell = 'é"\n'.repeat(400_000);
    const { rows, types } = await read(`a,b\n1,${quoted(cell)}\n2,${quoted(cell)}\n`);
    expect(types).toEqual(['BIGINT', 'LONGTEXT']);
    expect(rows.map(([a, b]) => [a, b === cell])).toEqual([
      ['1', true],
      ['2', true],
    ]);
  });

  it('splits as csv-parse does, wherever the data is cut', () => {
    const cell = fc.string({ unit: fc.constantFrom('a', ',', '"', '\n', ' ', 'é'), maxLength: 4 });
    const table = fc.array(fc.array(cell, { minLength: 2, maxLength: 2 }), { minLength: 1, maxLength: 4 });
    const property = fc.property(table, fc.constantFrom('\n', '\r\n'), fc.nat(), (rows, end, seed) => {
      const text = rows.map((row) => row.map((each) => (/[",\n]/.test(each) ? quoted(each) : each)).join(',') + end);
      const data = Buffer.from(text.join(''));
      const expected = parse(data, { record_delimiter: end });
      const parser = new RecordParser({ delimiter: 0x2c, skipsSpace: false, backslashEscapes: false });
      const found = [];
      let at = 0;
      for (const part of [data.subarray(0, seed % data.length), data]) {
        while (at < part.length) {
          const next = parser.read(part, at, part === data);
          if (next < 0) break;
          at = next;
          found.push(
            parser.starts.slice(0, parser.fields).map((from, n) => data.toString('utf8', from, parser.ends[n])),
          );
        }
      }
      expect(found).toEqual(expected);
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

describe('encodings', () => {
  const people = (names, encoding) => iconv.encode(`id,name\n${names.map((name) => `1,${name}\n`).join('')}`, encoding);
  const CHINESE = [
    '我们今天在北京的商店里买了一些水果',
    '这个产品的价格比去年高了很多',
    '他们的公司在上海有三个大的工厂',
  ];

  it('tells GBK where there is enough of it', async () => {
    const { rows, notices } = await read(people(CHINESE, 'gbk'));
    expect(rows.map(([, name]) => name)).toEqual(CHINESE);
    expect(notices).toContain('read as gb18030');
  });

  it.each([
    ['gbk', '北京'],
    ['windows-1251', 'Москва'],
    ['windows-1250', 'Wałęsa'],
    ['windows-1250', 'Jiří'],
    ['shift_jis', '東京'],
  ])('asks for --encoding %s where there is too little', async (encoding, name) => {
    await expect(read(people([name], encoding))).rejects.toThrow(
      new RegExp(`line 2 is not UTF-8, so name the encoding with --encoding.*'${name}' in ${encoding}`),
    );
    expect((await read(people([name], encoding), { encoding })).rows).toEqual([['1', name]]);
  });

  it('finds a stray byte far into a UTF-8 file', async () => {
    const content = Buffer.concat([people(Array(100_000).fill('é'), 'utf8'), Buffer.from('2,é\n', 'latin1')]);
    await expect(read(content)).rejects.toThrow('line 100002 is not UTF-8 as the rest is');
  });

  it('refuses a wrong or unknown encoding', async () => {
    await expect(read(people(['é'], 'latin1'), { encoding: 'gbk' })).rejects.toThrow("line 2 is not valid 'gbk'");
    await expect(read('a\n', { encoding: 'klingon' })).rejects.toThrow("--encoding 'klingon' is unknown");
  });
});

it('skips export details over a single column', async () => {
  const { names, rows } = await read('# Exported: today\n# By: Ann\n# of items\nsome\nmany\n');
  expect([names, rows]).toEqual([['# of items'], [['some'], ['many']]]);
});

it('names the doubt where a single column has a gap under its first line', async () => {
  const { names, notices } = await read('Report\n""\ntags\nblue\n');
  expect([names, notices]).toEqual([['Report'], expect.stringContaining('if it is a title, pass --header-line 3')]);
});
