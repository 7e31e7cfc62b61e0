import { describe, expect, test } from 'vitest';
import { valueAt } from '../../../core/cells.js';
import { batchOf } from '../../../core/result.js';
import { parseType } from '../../../core/type-text.js';
import { OpenFunction } from '../../../host/runner/open-function.js';
import { nativeLanguage } from '../../../native/index.js';
import { defineAggregate } from '../../../procedures/define-aggregate.js';
import { defineFunction } from '../../../procedures/define-function.js';
import { sourceOf } from '../../native/libraries.js';
import { scratchFolder } from '../../support/scratch.js';
import { compileUdf, hasCompiler } from '../../support/udf.js';
import { columnsOf, eachEngine } from './engines.js';

/** `constants` has the values of constant arguments by name. Rows hold only the other arguments. */
async function open(routine, types, constants = {}) {
  const args = columnsOf(types).map((column) => ({
    ...column,
    constant: column.name in constants ? batchOf([column], [[constants[column.name]]]).vectors[0] : undefined,
  }));
  const use = await OpenFunction.start(await routine, { name: 'demo', args }, { warn() {}, note() {} });
  const batch = (rows) => {
    const vectors = [
      ...batchOf(
        args.filter(({ constant }) => !constant),
        rows,
      ).vectors,
    ];
    return { rows: rows.length, vectors: args.map(({ constant }) => (constant ? null : vectors.shift())) };
  };
  const values = (vector) => Array.from(vector.nulls, (_, row) => valueAt(vector, row, use.run.resultType));
  const outcome = ({ vector, failures }) => [values(vector), failures.map(({ row, error }) => [row, error.code])];
  return { use, batch, values, outcome };
}

const ROWS = [['1'], ['pear'], ['2'], ['3'], ['4'], [null]];
const OUTCOME = [
  [10, null, null, null, 40, null],
  [
    [1, 1366],
    [2, 1644],
    [3, 1264],
  ],
];

function failuresOfFunction(make) {
  test('a row that does not convert, throws or gives a misfit fails alone, and later requests go on', async () => {
    const { use, batch, outcome } = await open(make(), { n: 'TEXT' });
    expect(outcome(use.callEach(batch(ROWS)))).toEqual(OUTCOME);
    expect(outcome(use.callEach(batch([['2'], ['5']])))).toEqual([[null, 50], [[0, 1644]]]);
    expect(outcome(use.callEach(batch([['pear']])))).toEqual([[null], [[0, 1366]]]);
  });

  test.each(['pear', '2', '3'])('the failure for %s is the error of an ordinary call, and names it', async (value) => {
    const each = await open(make(), { n: 'TEXT' });
    const { error } = each.use.callEach(each.batch([['1'], [value]])).failures[0];
    expect(error.message.split('\n').at(-1)).toBe(`  called as demo('${value}')`);
    const plain = await open(make(), { n: 'TEXT' });
    expect(() => plain.use.call(plain.batch([['1'], [value]]))).toThrow(expect.objectContaining(error));
  });
}

function failuresOfAggregate(make) {
  test('a group fails alone, and the next round starts clean', async () => {
    const { use, batch, outcome } = await open(make(), { n: 'TEXT' });
    use.addEach(Int32Array.of(0, 1, 1, 2, 3), batch([['1'], ['2'], ['pear'], ['pear'], ['1000']]));
    use.addEach(Int32Array.of(0, 1, 4), batch([['5'], ['1'], ['7']]));
    const failures = [
      [1, 1644],
      [2, 1366],
      [3, 1264],
      [4, 1644],
    ];
    expect(outcome(use.takeEach(6))).toEqual([[6, null, null, null, null, 0], failures]);
    use.addEach(Int32Array.of(1), batch([['4']]));
    expect(outcome(use.takeEach(2))).toEqual([[0, 4], []]);
  });
}

const SIGNATURE = { params: { n: 'INT' }, returns: 'TINYINT' };

eachEngine('failures of single rows', ({ load, name }) => {
  failuresOfFunction(() =>
    load(
      'function',
      {
        lua: "if n == 2 then error('two') end return n == 3 and 1000 or n and n * 10",
        js: "if (n === 2) throw new Error('two'); return n === 3 ? 1000 : n && n * 10",
      },
      SIGNATURE,
    ),
  );

  failuresOfAggregate(() =>
    load(
      'aggregate',
      {
        lua: `function init() return 0 end
          function add(s, n) assert(n ~= 2) return s + n end
          function result(s) assert(s ~= 7) return s end`,
        js: `export const init = () => 0
          export function add(s, n) { if (n === 2) throw 2; return s + n }
          export function result(s) { if (s === 7) throw 7; return s }`,
      },
      SIGNATURE,
    ),
  );

  test('each row is called once', async () => {
    const source = {
      lua: 'calls = (calls or 0) + 1 assert(n > 0) return calls',
      js: 'globalThis.calls = (globalThis.calls ?? 0) + 1; if (n <= 0) throw n; return calls',
    };
    const { use, batch, values } = await open(load('function', source, SIGNATURE), { n: 'INT' });
    expect(values(use.callEach(batch([[1], [0], [0], [1]])).vector)).toEqual([1, null, null, 4]);
  });

  test.skipIf(['fengari', 'v8'].includes(name))('running out of memory fails the request', async () => {
    const source = {
      lua: 'local t = {} while true do t[#t + 1] = {} end',
      js: 'const all = []; for (;;) all.push({})',
    };
    const { use, batch } = await open(load('function', source, { ...SIGNATURE, memory: 16 }), { n: 'INT' });
    expect(() => use.callEach(batch([[1], [2]]))).toThrow(expect.objectContaining({ code: 1037 }));
  });

  test('constants stand in their places, and no row sees what another did to one', async () => {
    const params = { a: 'TEXT', n: 'INT', b: 'BLOB', c: 'INT' };
    const source = {
      lua: 'return a .. n .. b:byte() .. tostring(c)',
      js: "return a + n + b[0]++ + (c ?? 'nil')",
    };
    const constants = { a: 'x', b: Uint8Array.of(7), c: null };
    const { use, batch, values } = await open(load('function', source, { params }), params, constants);
    expect(values(use.call(batch([[1], [2]])))).toEqual(['x17nil', 'x27nil']);
    expect(values(use.call(batch([[3]])))).toEqual(['x37nil']);
  });
});

function tenfold(n) {
  if (n === 2) throw new Error('two');
  return n === 3 ? 1000 : n && n * 10;
}

describe('failures of single rows in a registered routine', () => {
  const signature = { parameters: { n: 'INT' }, returns: 'TINYINT' };
  failuresOfFunction(() => defineFunction({ ...signature, call: tenfold }));
  failuresOfAggregate(() =>
    defineAggregate({
      ...signature,
      init: () => 0,
      add: (sum, n) => (n === 2 ? tenfold(2) : sum + n),
      result: (sum) => (sum === 7 ? tenfold(2) : sum),
    }),
  );

  test('a run that only throws is given one row at a time', async () => {
    const { parameters, start } = defineFunction({ ...signature, call: tenfold });
    const plain = (...args) => {
      const run = start(...args);
      return { resultType: parseType('TINYINT'), call: (rows) => run.call(rows), close() {} };
    };
    const { use, batch, outcome } = await open({ kind: 'function', parameters, start: plain }, { n: 'TEXT' });
    expect(outcome(use.callEach(batch(ROWS)))).toEqual(OUTCOME);
  });

  test('a large constant is repeated piece by piece, and is cut short in an error', async () => {
    const routine = defineFunction({ returns: 'INT', call: (text, n) => (n === 20 ? tenfold(2) : text.length + n) });
    const { use, batch, values } = await open(routine, { text: 'LONGTEXT', n: 'INT' }, { text: "'\né".repeat(5e4) });
    const numbers = Array.from({ length: 25 }, (_, n) => n);
    const { vector, failures } = use.callEach(batch(numbers.map((n) => [n])));
    expect(values(vector)).toEqual(numbers.map((n) => (n === 20 ? null : 150_000 + n)));
    expect(failures[0].error.message).toContain(`called as demo('${"\\'\\x0aé".repeat(13)}\\'...', 20)`);
  });
});

describe.skipIf(!hasCompiler)('failures of single rows in C', () => {
  const pluginDir = scratchFolder();

  test('a result that is out of range fails alone', async () => {
    compileUdf(sourceOf('probe'), pluginDir);
    const definition = { name: 'quotient', kind: 'function', language: 'C', udfReturns: 'REAL', body: 'probe.so' };
    const routine = nativeLanguage.load(definition, { pluginDir, allowSuspiciousUdfs: true });
    const { use, batch, outcome } = await open(routine, { a: 'DOUBLE', b: 'DOUBLE' }, { a: 6 });
    expect(outcome(use.callEach(batch([[2], [0], [3]])))).toEqual([[3, null, 2], [[1, 1690]]]);
  });
});
