import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  type DriverArgument,
  type DriverEntry,
  MAIN_CHUNK,
  type Sandbox,
  type SandboxHost,
  ScriptFault,
} from '../../procedures/sandbox/sandbox.js';
import { GuestRequests, HOST_CALLS, type JsScript } from '../guest-requests.js';
import { faultOf, leftPromise, unsettledTopLevel, unshowable } from '../thrown.js';
import { driverValue } from './input-values.js';
import { ModuleLoader } from './module-loader.js';
import { OutputCells } from './output-cells.js';
import { Realm } from './realm.js';

/** What guest/driver.js exports. */
interface Driver {
  connect(host: (...args: never[]) => unknown): void;
  useTypedValues(): void;
  load(exports: object, kind: string): void;
  dispatch(list: readonly unknown[]): unknown;
  describe(thrown: unknown): readonly string[];
}

const DRIVER_CODE = "import 'v8'; export * from 'driver'";
/** `exports` is set only once the script's top level has come to its end. */
const MAIN_CODE = `import * as all from '${MAIN_CHUNK}'; export var exports = all`;

/** Runs a script in a context of the runner's own engine. Only the runner process bounds its memory. */
export class V8Sandbox implements Sandbox {
  readonly #script: JsScript;
  readonly #realm = new Realm();
  readonly #modules: ModuleLoader;
  readonly #requests: GuestRequests;
  readonly #output: OutputCells;
  #driver!: Driver;
  /** A script can catch what the host throws, so it is kept here, and every later call to the host throws too. */
  #failure: { readonly error: unknown } | undefined;

  constructor(script: JsScript, host: SandboxHost, memoryBytes: number) {
    this.#script = script;
    this.#modules = new ModuleLoader(this.#realm.context, script.linker);
    this.#requests = new GuestRequests(host, script.linker);
    this.#output = new OutputCells(host, this.#realm.own.objectPrototype, memoryBytes);
  }

  async load(): Promise<void> {
    const { kind, typedValues } = this.#script.definition;
    const driver = (await this.#modules.run('<driver>', DRIVER_CODE)).namespace as Driver;
    this.#driver = driver;
    driver.connect(this.#serve.bind(this));
    if (typedValues) driver.useTypedValues();
    const main = await this.#modules.run('<main>', MAIN_CODE).catch((error: Error) => {
      throw error.name === 'SyntaxError' ? new ScriptFault('syntax', error.message, [], error) : error;
    });
    // Node's own wait for the top level is a job of the context too.
    this.#realm.runJobs(() => {});
    while (this.#modules.dynamicImports.length > 0) {
      await Promise.all(this.#modules.dynamicImports.splice(0));
      await nextTurn();
      this.#realm.runJobs(() => {});
    }
    this.#run('load', () => {
      if (main.status === 'errored') throw main.error;
    });
    const { exports } = main.namespace as { exports?: object };
    if (!exports) throw unsettledTopLevel();
    this.#run('run', () => driver.load(exports, kind));
  }

  call(entry: DriverEntry, ...args: DriverArgument[]): boolean {
    const list = [entry, ...args.map((argument) => driverValue(argument, this.#realm))];
    return this.#run('run', () => this.#driver.dispatch(list)) === true;
  }

  close(): void {
    this.#failure ??= { error: new Error('The JavaScript driver called the host outside a statement') };
  }

  #run(phase: 'load' | 'run', work: () => unknown): unknown {
    let result: unknown;
    try {
      result = work();
      this.#realm.runJobs(() => {
        this.#failure ??= { error: leftPromise() };
      });
    } catch (thrown) {
      this.#failure ??= { error: this.#faultOf(thrown, phase) };
    }
    if (this.#failure) throw this.#failure.error;
    return result;
  }

  #faultOf(thrown: unknown, phase: 'load' | 'run'): Error {
    let texts: readonly string[];
    try {
      texts = this.#driver.describe(thrown);
    } catch {
      return unshowable();
    }
    return faultOf(texts, phase);
  }

  /** Serves the calls that guest/host.js describes. */
  #serve(kind: number, subject: unknown, detail: unknown, layout: Record<string, number>): unknown {
    try {
      if (this.#failure) throw this.#failure.error;
      if (kind === HOST_CALLS.cell) return !this.#output.sendCell(subject, detail === true);
      if (kind === HOST_CALLS.row) return !this.#output.sendRow(subject, detail === true, layout);
      if (kind === HOST_CALLS.compile) return this.#modules.commonJs(String(subject));
      return this.#realm.own.list(this.#requests.request(String(subject), Array.from(detail as unknown[], String)));
    } catch (error) {
      // What a getter of an emitted row throws is the script's own.
      if (!(error instanceof Error)) throw error;
      this.#failure ??= { error };
      throw 'the statement has failed';
    }
  }
}
