import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import {
  type EitherFFI,
  type JSContextPointer,
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSContext,
  type QuickJSHandle,
  RELEASE_SYNC,
} from 'quickjs-emscripten';
import { MemoryImage } from '../procedures/sandbox/memory-image.js';
import { OutOfMemory } from '../procedures/sandbox/sandbox.js';
import { QuickJsHeap, type Slot } from './quickjs-heap.js';

const PAGE_BYTES = 1 << 16;
/** These four are fixed by the build. */
const INITIAL_PAGES = 256;
const MAX_PAGES = 32768;
const C_STACK_BYTES = 5 << 20;
/** Where `sbrk` keeps the end of the heap. */
const HEAP_END_ADDRESS = 86_864;
/** With more, Node's own stack would overflow first. It is enough for about 1,400 nested calls. */
const SCRIPT_STACK_BYTES = 256 << 10;
/** More than all that is allocated before the runtime. */
const HEAP_MARGIN_BYTES = 1 << 12;

const TM_GMTOFF = 36;

const fromQuickJs = createRequire(createRequire(import.meta.url).resolve('quickjs-emscripten'));
const WASM_MODULE = new WebAssembly.Module(
  readFileSync(fromQuickJs.resolve('@jitl/quickjs-wasmfile-release-sync/wasm')),
);

/** QuickJS's own memory limit does not bound the total in this build. A maximum on the memory does. */
class CappedMemory extends WebAssembly.Memory {
  wasRefused = false;

  override grow(pages: number): number {
    // Emscripten asks again for less, so only the last answer counts.
    this.wasRefused = true;
    const previous = super.grow(pages);
    this.wasRefused = false;
    return previous;
  }
}

interface HostLink {
  /** Takes the context and the arguments' address, and returns the address of a new value, or 0 for `undefined`. */
  onCall(context: JSContextPointer, args: number): number;
  hasReadClock: boolean;
  /** Emscripten's way to grow the memory, which also renews its views. */
  resize(bytes: number): boolean;
}

/** Replaces three of the functions that the WebAssembly module imports, under the names that they have in this build. */
function ownImports(memory: WebAssembly.Memory, link: HostLink): Record<string, unknown> {
  return {
    // `localtime`, of which QuickJS reads only the offset. In any zone but UTC, `new Date(cell)` depends on the machine.
    m: (_: bigint, fields: number) => new DataView(memory.buffer).setInt32(fields + TM_GMTOFF, 0),
    p: () => {
      link.hasReadClock = true;
      return Date.now();
    },
    // The call to a host function. The library's takes microseconds, and lets the script catch what the host throws.
    s: (context: JSContextPointer, _this: number, _count: number, args: number) => link.onCall(context, args),
  };
}

/** A QuickJS context with a WebAssembly memory of its own. */
export class QuickJsInstance {
  readonly context: QuickJSContext;
  readonly memory: CappedMemory;
  readonly heap: QuickJsHeap;
  readonly #ffi: EitherFFI;
  readonly #link: HostLink;
  readonly #firstAllocation: number;

  static async create(memoryBytes: number): Promise<QuickJsInstance> {
    const pages = Math.ceil((C_STACK_BYTES + memoryBytes) / PAGE_BYTES);
    const maximum = Math.min(Math.max(pages, INITIAL_PAGES + 1), MAX_PAGES);
    const wasmMemory = new CappedMemory({ initial: INITIAL_PAGES, maximum });
    const link: HostLink = { onCall: () => 0, hasReadClock: false, resize: () => false };
    const module = await newQuickJSWASMModuleFromVariant(
      newVariant(RELEASE_SYNC, {
        wasmMemory,
        emscriptenModule: {
          instantiateWasm(imports, onSuccess) {
            link.resize = imports.a!.k as HostLink['resize'];
            const instance = new WebAssembly.Instance(WASM_MODULE, {
              a: { ...imports.a, ...ownImports(wasmMemory, link) },
            });
            onSuccess(instance);
            return instance.exports;
          },
        },
      }),
    );
    const ffi = module.getFFI();
    const firstAllocation = ffi.QTS_NewRuntime();
    ffi.QTS_FreeRuntime(firstAllocation);
    const runtime = module.newRuntime({ maxStackSizeBytes: SCRIPT_STACK_BYTES });
    return new QuickJsInstance(runtime.newContext(), wasmMemory, { ffi, link, firstAllocation });
  }

  private constructor(
    context: QuickJSContext,
    memory: CappedMemory,
    parts: { ffi: EitherFFI; link: HostLink; firstAllocation: number },
  ) {
    this.context = context;
    this.memory = memory;
    this.heap = new QuickJsHeap(memory);
    this.#ffi = parts.ffi;
    this.#link = parts.link;
    this.#firstAllocation = parts.firstAllocation;
  }

  /** The instance's one host function. What `serve` throws ends the whole call into QuickJS, which is then unusable. */
  newHostFunction(serve: (firstArgument: Slot) => QuickJSHandle | undefined): QuickJSHandle {
    this.#link.onCall = (context, args) => {
      const result = serve(this.heap.slotAt(args));
      return result ? result.consume(({ value }) => this.#ffi.QTS_DupValuePointer(context, value)) : 0;
    };
    return this.context.newFunction('host', () => {});
  }

  /** Whether the clock was read since the last `restore`. */
  get hasReadClock(): boolean {
    return this.#link.hasReadClock;
  }

  get heapEnd(): number {
    return new DataView(this.memory.buffer).getUint32(HEAP_END_ADDRESS, true);
  }

  /** Handles made before this stay good after a restore. Those made later are simply dropped. */
  image(): MemoryImage {
    const first = this.#firstAllocation;
    const { heapEnd } = this;
    return new MemoryImage(this.memory, {
      dataEnd: first - C_STACK_BYTES,
      heapStart: first - HEAP_MARGIN_BYTES,
      heapEnd,
    });
  }

  restore(image: MemoryImage): void {
    if (image.end > this.memory.buffer.byteLength && !this.#link.resize(image.end)) throw new OutOfMemory();
    image.copyTo(this.memory);
    this.#link.hasReadClock = false;
  }
}
