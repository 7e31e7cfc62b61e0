import type { QuickJSContext, QuickJSHandle } from 'quickjs-emscripten';
import type { MemoryImage } from '../procedures/sandbox/memory-image.js';
import {
  type DriverArgument,
  type DriverEntry,
  MAIN_CHUNK,
  OutOfMemory,
  type Sandbox,
  type SandboxHost,
} from '../procedures/sandbox/sandbox.js';
import { Spares } from '../procedures/sandbox/spares.js';
import { encodeArguments } from './encode-arguments.js';
import { readGuestFile, resolveGuestFile } from './guest-files.js';
import { GuestRequests, type JsScript } from './guest-requests.js';
import { HostCalls } from './host-calls.js';
import type { Linker } from './modules/linker.js';
import type { Slot } from './quickjs-heap.js';
import { QuickJsInstance } from './quickjs-instance.js';
import { faultOf, leftPromise, unsettledTopLevel, unshowable } from './thrown.js';
import { keepWarmStart, LOAD_STEPS, type LoadStep, warmStartOf } from './warm-starts.js';

/** The module that imports what the script does, ahead of it. */
const IMPORTS_CHUNK = 'imports';
/** A step that is quicker than this is not worth an image. */
const SLOW_STEP_MS = 3;
/** An interpreter is kept unless its rows have made it grow by more than this. */
const KEPT_GROWTH_BYTES = 16 << 20;

const spares = new Spares<QuickJsSandbox>();
/** For a script whose imports read the clock or draw random numbers, and so must run anew: its CommonJS files. */
const unrepeatable = new WeakMap<Linker, readonly string[]>();

interface Use extends JsScript {
  readonly requests: GuestRequests;
  readonly calls: HostCalls;
  readonly compiledFiles: string[];
}

export async function openQuickJsSandbox(script: JsScript, host: SandboxHost, memoryBytes: number): Promise<Sandbox> {
  const sandbox =
    spares.take(memoryBytes) ?? new QuickJsSandbox(await QuickJsInstance.create(memoryBytes), memoryBytes);
  sandbox.connect(script, host);
  return sandbox;
}

class QuickJsSandbox implements Sandbox {
  readonly memoryBytes: number;
  #use: Use | undefined;
  readonly #instance: QuickJsInstance;
  readonly #context: QuickJSContext;
  readonly #driver: QuickJSHandle;
  readonly #fresh: MemoryImage;
  #loadedEnd = 0;
  /** The library hands the module loader's exceptions to the script, so they are kept here, and interrupt it. */
  #failure: { readonly error: unknown } | undefined;
  #isIdle = true;

  /** Every instance takes the same steps here, so that handles are equal in all, and an image of one fits another. */
  constructor(instance: QuickJsInstance, memoryBytes: number) {
    const { context } = instance;
    this.memoryBytes = memoryBytes;
    this.#instance = instance;
    this.#context = context;
    context.runtime.setModuleLoader(readGuestFile, resolveGuestFile);
    this.#driver = context.unwrapResult(context.evalCode(readGuestFile('driver'), 'driver', { type: 'module' }));
    const host = instance.newHostFunction((first) => this.#serve(first));
    context.unwrapResult(context.callMethod(this.#driver, 'connect', [host]));
    context.runtime.setModuleLoader(
      (id) => this.#guarded(() => this.#connected().linker.moduleCode(id)),
      (importer, specifier) =>
        this.#guarded(() =>
          this.#connected().linker.resolveImport(importer === IMPORTS_CHUNK ? MAIN_CHUNK : importer, specifier),
        ),
    );
    context.runtime.setInterruptHandler(() => this.#failure !== undefined || instance.memory.wasRefused);
    this.#fresh = instance.image();
    instance.restore(this.#fresh);
  }

  connect(script: JsScript, host: SandboxHost): void {
    const requests = new GuestRequests(host, script.linker);
    this.#use = { ...script, requests, calls: new HostCalls(this.#instance.heap, requests), compiledFiles: [] };
  }

  load(): void {
    const { linker, requests, compiledFiles } = this.#connected();
    const warm = warmStartOf(linker);
    if (warm) {
      this.#guarded(() => this.#instance.restore(warm.image));
      for (const [name, texts] of warm.told) requests.request(name, texts);
    }
    let since = performance.now();
    for (const step of LOAD_STEPS.slice(warm ? LOAD_STEPS.indexOf(warm.step) + 1 : 0)) {
      if (!this.#run(() => this.#take(step))) continue;
      if (!requests.isRepeatable || this.#instance.hasReadClock) {
        if (step === 'imports' && !unrepeatable.has(linker)) unrepeatable.set(linker, compiledFiles);
      } else if (performance.now() - since > SLOW_STEP_MS) {
        keepWarmStart(linker, { step, image: this.#instance.image(), told: [...requests.told] });
        since = performance.now();
      }
    }
    this.#loadedEnd = this.#instance.heapEnd;
  }

  call(entry: DriverEntry, ...args: DriverArgument[]): boolean {
    return this.#run(() => this.#encode([entry, ...args]).consume((list) => this.#invoke('dispatch', [list])));
  }

  close(): void {
    this.#use = undefined;
    if (!this.#isIdle || this.#failure || this.#instance.heapEnd > this.#loadedEnd + KEPT_GROWTH_BYTES) return;
    this.#instance.restore(this.#fresh);
    spares.keep(this);
  }

  /** Returns whether there was anything to do. */
  #take(step: LoadStep): boolean {
    const context = this.#context;
    const { linker, definition } = this.#connected();
    if (step === 'main') {
      const exports = this.#evaluate(linker.moduleCode(MAIN_CHUNK), MAIN_CHUNK);
      this.#invoke('load', [exports, context.newString(definition.kind)]);
      return true;
    }
    const imports = linker.importsOf(MAIN_CHUNK).filter(({ isStatic }) => isStatic);
    const code = imports.map(({ specifier }) => `import ${JSON.stringify(specifier)};`).join('');
    if (step === 'imports') {
      if (definition.typedValues) this.#invoke('useTypedValues', []);
      if (code !== '') this.#evaluate(code, IMPORTS_CHUNK);
      return code !== '';
    }
    const files = unrepeatable.get(linker);
    if (!files) return false;
    this.#valueOf(context.evalCode(code, IMPORTS_CHUNK, { type: 'module', compileOnly: true }), 'load');
    for (const id of files) this.#invoke('compile', [context.newString(id)]);
    return true;
  }

  #evaluate(code: string, name: string): QuickJSHandle {
    const context = this.#context;
    const result = this.#valueOf(context.evalCode(code, name, { type: 'module' }), 'load');
    context.runtime.executePendingJobs();
    const state = context.getPromiseState(result);
    if (state.type === 'pending') throw unsettledTopLevel();
    return state.type === 'rejected' ? this.#report(state.error, 'load') : state.value;
  }

  #run(work: () => boolean): boolean {
    this.#isIdle = false;
    const result = this.#guarded(work);
    if (this.#context.runtime.hasPendingJob()) {
      throw leftPromise();
    }
    this.#isIdle = true;
    return result;
  }

  #invoke(name: string, args: QuickJSHandle[]): boolean {
    const result = this.#valueOf(this.#context.callMethod(this.#driver, name, args), 'run');
    return result.consume((value) => this.#context.eq(value, this.#context.true));
  }

  #valueOf(result: ReturnType<QuickJSContext['evalCode']>, phase: 'load' | 'run'): QuickJSHandle {
    return result.error ? this.#report(result.error, phase) : result.value;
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
    if (described.error) throw unshowable();
    const { heap } = this.#instance;
    throw faultOf(heap.texts(heap.slotAt(described.value.value)), phase);
  }

  #serve(firstArgument: Slot): QuickJSHandle | undefined {
    this.#check();
    const answer = this.#connected().calls.serve(firstArgument);
    if (answer === true) return undefined;
    if (typeof answer === 'string') return this.#compile(answer);
    return answer ? this.#encode(answer) : this.#context.true;
  }

  #compile(id: string): QuickJSHandle {
    const { linker, compiledFiles } = this.#connected();
    compiledFiles.push(id);
    return this.#valueOf(this.#context.evalCode(linker.commonJsCode(id), id, { type: 'global' }), 'load');
  }

  #encode(values: readonly DriverArgument[]): QuickJSHandle {
    const buffer = this.#context.newArrayBuffer(encodeArguments(values));
    this.#check();
    const list = buffer.consume((bytes) => this.#context.decodeBinaryJSON(bytes));
    this.#check();
    return list;
  }

  #connected(): Use {
    if (!this.#use) throw new Error('The JavaScript driver called the host outside a statement');
    return this.#use;
  }
}
