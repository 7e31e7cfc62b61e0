// Node has WebAssembly, but TypeScript declares it only together with the DOM.
declare namespace WebAssembly {
  type Imports = Record<string, Record<string, unknown>>;
  type Exports = object;
  class Module {
    constructor(bytes: Uint8Array);
    static imports(module: Module): { module: string; name: string }[];
  }
  class Instance<Exported = Exports> {
    constructor(module: Module, imports: Imports);
    readonly exports: Exported;
  }
  class Memory {
    constructor(pages: { initial: number; maximum: number });
    readonly buffer: ArrayBuffer;
    grow(pages: number): number;
  }
  class Table {
    grow(count: number): number;
    get(index: number): (...args: number[]) => number;
    set(index: number, value: unknown): void;
  }
}
