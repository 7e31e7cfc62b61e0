import { readFileSync } from 'node:fs';
import type { QuickJSContext, QuickJSHandle } from 'quickjs-emscripten';
import type { MemorySnapshot } from '../procedures/sandbox/memory-snapshot.js';
import {
  type DriverArgument,
  type DriverEntry,
  EngineLimit,
  MAIN_CHUNK,
  OutOfMemory,
  type Sandbox,
  type SandboxHost,
  type ScriptSource,
} from '../procedures/sandbox/sandbox.js';
import { Spares } from '../procedures/sandbox/spares.js';
import { encodeArguments } from './encode-arguments.js';
import { HostCalls } from './host-calls.js';
import { functionModule, moduleFile } from './module-source.js';
import type { Slot } from './quickjs-heap.js';
import { QuickJsInstance } from './quickjs-instance.js';
import { reportOf } from './thrown.js';

const IDENTIFIER = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;
const spares = new Spares<QuickJsSandbox>();

export async function openQuickJsSandbox(host: SandboxHost, memoryBytes: number): Promise<Sandbox> {
  const sandbox =
    spares.take(memoryBytes) ?? new QuickJsSandbox(await QuickJsInstance.create(memoryBytes), memoryBytes);
  sandbox.connect(host);
  return sandbox;
}

class QuickJsSandbox implements Sandbox {
  readonly memoryBytes: number;
  #calls: HostCalls | undefined;
  readonly #instance: QuickJsInstance;
  readonly #context: QuickJSContext;
  readonly #driver: QuickJSHandle;
  readonly #snapshot: MemorySnapshot;
  readonly #sources = new Map<string, string>();
  /** The library hands the module loader's exceptions to the script, so they are kept here, and interrupt it. */
  #failure: { readonly error: unknown } | undefined;
  #isIdle = true;

  constructor(instance: QuickJsInstance, memoryBytes: number) {
    const { context } = instance;
    this.memoryBytes = memoryBytes;
    this.#instance = instance;
    this.#context = context;
    // No import of a script can name these modules, since `moduleFile` gives every name an extension.
    context.runtime.setModuleLoader(readGuestFile, (_, specifier) => specifier.replace(/^\.\/|\.js$/g, ''));
    this.#driver = context.unwrapResult(context.evalCode(readGuestFile('driver'), 'driver', { type: 'module' }));
    const host = instance.newHostFunction((first) => this.#serve(first));
    context.unwrapResult(context.callMethod(this.#driver, 'connect', [host]));
    context.runtime.setModuleLoader(
      (file) => this.#sources.get(file) ?? '',
      (importer, specifier) => this.#guarded(() => this.#findModule(importer, specifier)),
    );
    context.runtime.setInterruptHandler(() => this.#failure !== undefined || instance.memory.wasRefused);
    this.#snapshot = instance.snapshot();
  }

  connect(host: SandboxHost): void {
    this.#calls = new HostCalls(this.#instance.heap, host);
  }

  load({ kind, body, parameters }: ScriptSource): void {
    this.#run(() => {
      const context = this.#context;
      const refused = kind === 'function' && parameters.find((name) => !IDENTIFIER.test(name));
      if (refused) this.#refuseParameter(refused);
      this.#sources.set(MAIN_CHUNK, body);
      const source = kind === 'function' ? functionModule(body, parameters) : body;
      const result = context.evalCode(source, MAIN_CHUNK, { type: 'module' });
      if (result.error) {
        this.#check();
        const isReserved = (name: string): boolean =>
          !!context.evalCode(`let ${name}`, 'name', { type: 'module' }).error;
        const reserved = kind === 'function' && parameters.find(isReserved);
        if (reserved) this.#refuseParameter(reserved);
        this.#report(result.error, 'load');
      }
      context.runtime.executePendingJobs();
      const state = context.getPromiseState(result.value);
      if (state.type === 'pending') throw new EngineLimit('its top level waits for a promise that never settles');
      if (state.type === 'rejected') this.#report(state.error, 'load');
      return this.#invoke('load', [state.value, context.newString(kind)]);
    });
  }

  call(entry: DriverEntry, ...args: DriverArgument[]): boolean {
    return this.#run(() => this.#encode([entry, ...args]).consume((list) => this.#invoke('dispatch', [list])));
  }

  close(): void {
    this.#calls = undefined;
    if (!this.#isIdle || this.#snapshot.hasGrown) return;
    this.#sources.clear();
    this.#snapshot.restore();
    spares.keep(this);
  }

  #run(work: () => boolean): boolean {
    this.#isIdle = false;
    const result = this.#guarded(work);
    if (this.#context.runtime.hasPendingJob()) {
      throw new EngineLimit('it left a promise to settle later, but routines are synchronous');
    }
    this.#isIdle = true;
    return result;
  }

  #invoke(name: string, args: QuickJSHandle[]): boolean {
    const result = this.#context.callMethod(this.#driver, name, args);
    if (result.error) this.#report(result.error, 'run');
    return result.value.consume((value) => this.#context.eq(value, this.#context.true));
  }

  /** The first failure is the cause of any that follow. */
  #guarded<Result>(work: () => Result): Result {
    try {
      this.#check();
      const result = work();
      this.#check();
      return result;
    } catch (error) {
      this.#failure ??= { error: this.#instance.memory.wasRefused ? new OutOfMemory() : error };
      throw this.#failure.error;
    }
  }

  #check(): void {
    if (this.#failure) throw this.#failure.error;
    if (this.#instance.memory.wasRefused) throw new OutOfMemory();
  }

  #report(thrown: QuickJSHandle, phase: 'load' | 'run'): never {
    this.#check();
    const described = this.#context.callMethod(this.#driver, 'describe', [thrown]);
    if (described.error) throw new EngineLimit('it threw something that cannot be shown');
    const { heap } = this.#instance;
    const texts = heap.texts(heap.slotAt(described.value.value));
    const isSyntax = texts[0] === 'SyntaxError' && phase === 'load';
    const [message = '', ...frames] = reportOf(texts, isSyntax);
    this.#fail(isSyntax ? 'syntaxError' : 'runtimeError', message, frames);
  }

  #refuseParameter(name: string): never {
    this.#fail('syntaxError', `the parameter '${name}' needs another name: this one is not a name in JavaScript`, []);
  }

  #fail(kind: 'syntaxError' | 'runtimeError', message: string, frames: readonly string[]): never {
    this.#connected().host.request(kind, [message, ...frames]);
    throw new Error(`The host did not raise: ${message}`);
  }

  #serve(firstArgument: Slot): QuickJSHandle | undefined {
    this.#check();
    const answer = this.#connected().serve(firstArgument);
    if (answer === true) return undefined;
    return answer ? this.#encode(answer) : this.#context.true;
  }

  #findModule(importer: string, specifier: string): string {
    const file = moduleFile(importer, specifier);
    if (this.#sources.has(file)) return file;
    const [problem, source = ''] = this.#connected().host.request('module', [file]);
    if (problem) {
      const lines = this.#sources.get(importer)?.split('\n') ?? [];
      const line = 1 + lines.findIndex((text) => text.includes(`'${specifier}'`) || text.includes(`"${specifier}"`));
      this.#fail('runtimeError', problem, [importer, String(line), '']);
    }
    this.#sources.set(file, source);
    return file;
  }

  #encode(values: readonly DriverArgument[]): QuickJSHandle {
    const buffer = this.#context.newArrayBuffer(encodeArguments(values));
    this.#check();
    const list = buffer.consume((bytes) => this.#context.decodeBinaryJSON(bytes));
    this.#check();
    return list;
  }

  #connected(): HostCalls {
    if (!this.#calls) throw new Error('The JavaScript driver called the host outside a statement');
    return this.#calls;
  }
}

function readGuestFile(name: string): string {
  return readFileSync(new URL(`guest/${name}.js`, import.meta.url), 'utf8');
}
