import { describe, expect } from 'vitest';
import { batchValues, valueAt } from '../../../core/cells.js';
import { batchOf } from '../../../core/result.js';
import { parseType } from '../../../core/type-text.js';
import { sliceBatch } from '../../../core/vector-builder.js';
import { javascriptLanguage } from '../../../js-procs/index.js';
import { luaLanguage } from '../../../lua/index.js';

/** Columns from `{ name: 'SQL type' }`, or from a list of such pairs. */
export function columnsOf(types) {
  const pairs = Array.isArray(types) ? types : Object.entries(types);
  return pairs.map(([name, type]) => ({ name, type: parseType(type), nullable: true }));
}

/** Drives scripts through the `Language` interface, with no host. A source is a string or `{ lua, js }`. */
function engineOf(name) {
  const isLua = LUA_ENGINES.includes(name);
  const pick = (choice) => (typeof choice === 'string' ? choice : choice[isLua ? 'lua' : 'js']);
  const messages = [];
  const diagnostics = {
    warn: (text) => messages.push(`warning: ${text}`),
    note: (text) => messages.push(`note: ${text}`),
  };

  function load(kind, source, { params, returns = 'LONGTEXT', pluginDir, memory = 64, file, more } = {}) {
    messages.length = 0;
    const definition = {
      ...{ name: 'demo', kind, language: isLua ? 'LUA' : 'JAVASCRIPT', body: pick(source), file },
      ...{ parameters: params && columnsOf(params), returns: parseType(returns), deterministic: false, comment: '' },
      ...more,
    };
    const settings = {
      pluginDir,
      luaEngine: name,
      jsEngine: name,
      memoryBytes: memory * 2 ** 20,
      allowSuspiciousUdfs: false,
    };
    return (isLua ? luaLanguage : javascriptLanguage).load(definition, settings);
  }

  async function startFunction(kind, source, options = {}) {
    const routine = await load(kind, source, options);
    const columns = columnsOf(options.params ?? {});
    const run = await routine.start({ name: 'demo', args: columns }, diagnostics);
    const values = (vector) => Array.from(vector.nulls, (_, row) => valueAt(vector, row, run.resultType));
    return { routine, run, columns, values };
  }

  async function scalar(source, options = {}) {
    const { run, columns, values } = await startFunction('function', source, options);
    try {
      return values(run.call(batchOf(columns, options.rows ?? [[]])));
    } finally {
      run.close();
    }
  }

  async function aggregate(source, options) {
    const { run, columns, values } = await startFunction('aggregate', source, options);
    try {
      run.add(Int32Array.from(options.groups ?? options.rows.map(() => 0)), batchOf(columns, options.rows));
      return values(run.take(options.count ?? 1));
    } finally {
      run.close();
    }
  }

  async function startProcedure(source, options, emit) {
    const { types = { n: 'INT' }, columns = columnsOf(types), args = [], partition = [] } = options;
    const routine = await load('procedure', source, options);
    const result = { columns: undefined, batches: [] };
    const constants = args.map(([type, value]) => ({
      type: parseType(type),
      vector: batchOf(columnsOf({ type }), [[value]]).vectors[0],
    }));
    const run = await routine.start(
      { name: 'demo', args: constants, columns, partition },
      {
        ...diagnostics,
        setColumns: (set) => Object.assign(result, { columns: set }),
        emit: emit ?? ((batch) => result.batches.push(batch)),
      },
    );
    return { run, columns, result };
  }

  /** `starts` are the rows that begin a group. The rows are pushed `step` at a time. */
  async function procedure(source, options = {}) {
    const { run, columns, result } = await startProcedure(source, options);
    const { rows = [[1]], input = batchOf(columns, rows), starts = [0], step = input.rows } = options;
    try {
      for (let at = 0; at < input.rows; at += step) {
        const end = Math.min(at + step, input.rows);
        const inside = starts.filter((row) => row >= at && row < end).map((row) => row - at);
        if (!run.push(sliceBatch(input, at, end), inside)) break;
      }
      run.finish();
    } finally {
      run.close();
    }
    return { ...result, rows: result.batches.flatMap((batch) => batchValues(batch, result.columns)) };
  }

  return { name, isLua, pick, messages, load, startFunction, startProcedure, scalar, aggregate, procedure };
}

export const LUA_ENGINES = ['wasmoon', 'fengari'];
export const JS_ENGINES = ['quickjs', 'v8'];
export const ENGINES = [...LUA_ENGINES, ...JS_ENGINES];

/** The code and the message of the error that must come. */
export const failure = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => `${error.code} ${error.message}`,
  );

export function eachEngine(title, suite, names = ENGINES) {
  for (const name of names) describe(`${title} (${name})`, () => suite(engineOf(name)));
}
