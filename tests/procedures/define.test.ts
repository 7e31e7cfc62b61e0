import { describe, expect, test } from 'vitest';
import { valueAt } from '../../core/cells.js';
import { batchOf } from '../../core/result.js';
import { VectorBuilder } from '../../core/vector-builder.js';
import { defineAggregate } from '../../procedures/define-aggregate.js';
import { defineFunction } from '../../procedures/define-function.js';
import { defineProcedure } from '../../procedures/define-procedure.js';
import { columnsOf, driveProcedure } from '../support/drive-procedure.js';

const failure = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });

describe('defineProcedure', () => {
  const columns = columnsOf({ k: 'CHAR(1)', n: 'INT' });
  const rows = (...cells) =>
    batchOf(
      columns,
      cells.map((cell) => [cell[0], Number(cell[1])]),
    );
  // The group b goes on in the second batch.
  const pushes = [
    [rows('a1', 'a2', 'b3'), [0, 2]],
    [rows('b4', 'c5'), [1]],
  ];
  const run = (hooks, input = pushes) =>
    driveProcedure(defineProcedure({ create: () => hooks }), { columns, partition: [0], args: [7] }, input);

  function calls(extra = {}, input = pushes) {
    const log = [];
    const hooks = ['init', 'beginGroup', 'row', 'endGroup', 'finish'].map((name) => [
      name,
      (ctx, cells = {}) => {
        log.push(name + Object.values(cells).join(''));
        extra[name]?.(ctx, cells);
      },
    ]);
    run(Object.fromEntries(hooks), input);
    return log.join(' ');
  }

  test('calls the hooks in order, across batches', () => {
    expect(calls()).toBe(
      'init beginGroupa rowa1 rowa2 endGroupa beginGroupb rowb3 rowb4 endGroupb beginGroupc rowc5 endGroupc finish',
    );
    expect(calls({}, [])).toBe('init finish');
  });

  test.each([
    ['init', 'init finish'],
    ['beginGroup', 'init beginGroupa endGroupa finish'],
    ['row', 'init beginGroupa rowa1 endGroupa finish'],
    ['endGroup', 'init beginGroupa rowa1 rowa2 endGroupa finish'],
  ])('stop in %s closes the group and the run', (hook, expected) => {
    expect(calls({ [hook]: (ctx) => ctx.stop() })).toBe(expected);
  });

  test.each(['init', 'beginGroup', 'row', 'rows', 'endGroup', 'finish'])(
    'an error in %s names the procedure',
    (hook) => {
      expect(() => run({ [hook]: () => JSON.parse('{') })).toThrow(failure(1644, /^Error in procedure 'p': .*JSON/));
      expect(() => run({ [hook]: async () => {} })).toThrow(failure(1644, /cannot be async/));
    },
  );

  test('rows pass through without a row hook', () => {
    expect(run({}).rows.join(' ')).toBe('a,1 a,2 b,3 b,4 c,5');
  });

  test('the rows hook gets the part of a batch that is in the group', () => {
    const sizes = [];
    run({ rows: (_, batch) => sizes.push(batch.rows) });
    expect(sizes).toEqual([2, 1, 1, 1]);
  });

  test('ctx has the arguments and columns, and emits by name or as a list', () => {
    const result = run({
      init: (ctx) => ctx.output([ctx.columns[0], { name: 'x', type: 'DECIMAL(3,1)' }]),
      row() {},
      finish(ctx) {
        ctx.warn(JSON.stringify(ctx.columns[1]));
        ctx.emit({ x: ctx.args[0] });
        ctx.emit(['z', 0.5]);
      },
    });
    expect(result.rows).toEqual([
      [null, 7],
      ['z', 0.5],
    ]);
    expect(result.warnings).toEqual([
      '{"name":"n","type":"INT","nullable":true,"database":null,"table":null,"originalName":null}',
    ]);
  });

  test.each([
    [(ctx) => ctx.emit({ m: 1 }), 1644, /emitted 'm', but its output columns are k, n/],
    [(ctx) => ctx.emit(['a', 1, 2]), 1644, /3 cells for 2 columns/],
    [(ctx) => ctx.emit({ n: 2 ** 40 }), 1264, /column 'n' of procedure 'p'/],
    [(ctx) => ctx.output([{ name: 'x', type: 'WORD' }]), 1064, /column 'x' of procedure 'p'/],
    [(ctx) => [ctx.emit([]), ctx.output(ctx.columns)], 1644, /before the first emit/],
    [(ctx) => [ctx.output([{ name: 'x', type: 'INT', nullable: false }]), ctx.emit([])], 1048, /column 'x'/],
    [(ctx) => expect(() => ctx.emit(['a', 'b'])).toThrow(), 1644, /went on after ctx.emit had failed/],
  ])('refuses wrong output (%#)', (init, code, message) => {
    expect(() => run({ init })).toThrow(failure(code, message));
  });

  test('an unchanged cell is sent as it came, also where its type would refuse it', () => {
    const dates = new VectorBuilder('bytes');
    dates.addText('2021-02-31');
    const echo = defineProcedure({ create: () => ({ row: (ctx, row) => ctx.emit({ ...row }) }) });
    const input = [[{ rows: 1, vectors: [dates.finish()] }, [0]]];
    expect(driveProcedure(echo, { columns: columnsOf({ d: 'DATE' }) }, input).rows).toEqual([['2021-02-31']]);
  });

  test('sends many rows in several batches', () => {
    const result = run({ finish: (ctx) => Array.from({ length: 40_000 }, (_, n) => ctx.emit({ n })) }, []);
    expect([result.rows.length, result.batches]).toEqual([40_000, 3]);
  });
});

describe('functions', () => {
  const args = columnsOf({ x: 'INT' });
  const batch = (...values) =>
    batchOf(
      args,
      values.map((value) => [value]),
    );
  const start = (routine) => routine.start({ name: 'f', args }, {});
  const values = (vector, run) => Array.from(vector.nulls, (_, row) => valueAt(vector, row, run.resultType));

  test('a factory gives each use its own state', () => {
    const total = defineFunction({
      parameters: { x: 'INT' },
      returns: 'BIGINT',
      create() {
        let sum = 0;
        return {
          call(x) {
            sum += x ?? 0;
            return x === null ? null : sum;
          },
        };
      },
    });
    expect(total.parameters).toEqual([{ name: 'x', type: args[0].type }]);
    for (const run of [start(total), start(total)])
      expect(values(run.call(batch(1, null, 2)), run)).toEqual([1, null, 3]);
  });

  test('errors name the function', () => {
    const call = (hook) => () => start(defineFunction({ returns: 'TINYINT', call: hook })).call(batch(1));
    expect(call(() => 300)).toThrow(failure(1264, /the result of function 'f'/));
    expect(call((x) => x.y.z)).toThrow(failure(1644, /^Error in function 'f'/));
  });

  test('an aggregate has a state for each group of each round', () => {
    const run = start(
      defineAggregate({
        returns: 'INT',
        init: () => 0,
        add: (sum, x) => (x === null ? undefined : sum + x),
        result: (sum) => sum,
      }),
    );
    run.add(Int32Array.of(2, 0, 2, 2), batch(1, 2, null, 4));
    expect(values(run.take(4), run)).toEqual([2, 0, 5, 0]);
    expect(values(run.take(1), run)).toEqual([0]);
  });
});
