import { promiseHooks } from 'node:v8';
import { type Context, constants, createContext, Script } from 'node:vm';

type RowsMaker = (columns: readonly ArrayLike<unknown>[], count: number) => object[];

/** Running any script makes a context run its promise jobs. */
const NOTHING = new Script('');
const OWN_BUILT_INS = new Script(
  '({ list: (items) => [...items], bytes: ((Bytes) => (data) => new Bytes(data))(Uint8Array), objectPrototype: Object.prototype })',
);

// A script's own promises must not end the runner.
process.on('unhandledRejection', (reason, promise) => {
  if (promise instanceof Promise) throw reason;
});

/** A `node:vm` context: fresh globals and prototypes, and no security boundary. It makes values that belong to it. */
export class Realm {
  /** Without DONT_CONTEXTIFY, which Node has from 20.18 on, each use of a global is a call into Node. */
  readonly context: Context = createContext(constants?.DONT_CONTEXTIFY, { microtaskMode: 'afterEvaluate' });
  readonly own: {
    list<Item>(items: Iterable<Item>): Item[];
    bytes(data: Uint8Array): Uint8Array;
    readonly objectPrototype: object;
  } = OWN_BUILT_INS.runInContext(this.context);
  #makeRows: RowsMaker | undefined;

  constructor() {
    // Dates are in UTC, as under QuickJS.
    if (process.env.TZ !== 'UTC') process.env.TZ = 'UTC';
  }

  /** A procedure's rows, whose names are the same in each batch. */
  rows(names: readonly string[], columns: readonly ArrayLike<unknown>[], count: number): object[] {
    this.#makeRows ??= rowsMaker(names).runInContext(this.context) as RowsMaker;
    return this.#makeRows(columns, count);
  }

  /** Runs the promise jobs that are waiting. `onJob` comes before each. */
  runJobs(onJob: () => void): void {
    const stop = promiseHooks.onBefore(onJob);
    try {
      NOTHING.runInContext(this.context);
    } finally {
      stop();
    }
  }
}

function rowsMaker(names: readonly string[]): Script {
  // A plain `"__proto__":` would set the prototype.
  const keyOf = (name: string): string => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name));
  const cells = names.map((name, index) => `${keyOf(name)}: columns[${index}][i]`);
  return new Script(`(columns, count) => {
    const rows = [];
    for (let i = 0; i < count; i++) rows[i] = { ${cells.join()} };
    return rows;
  }`);
}
