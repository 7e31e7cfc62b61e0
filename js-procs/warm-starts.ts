import type { MemoryImage } from '../procedures/sandbox/memory-image.js';
import type { Told } from './guest-requests.js';
import type { Linker } from './modules/linker.js';

/** For all routines of a runner together. */
const MAX_KEPT_BYTES = 64 << 20;

/** The steps of a load, in their order. Only compiling is sure to come out the same each time. */
export const LOAD_STEPS = ['compile', 'imports', 'main'] as const;

export type LoadStep = (typeof LOAD_STEPS)[number];

/** An interpreter's memory after a step of loading, before any row. Copying it back skips that work. */
export interface WarmStart {
  readonly step: LoadStep;
  readonly image: MemoryImage;
  /** What the script had told the host by then. */
  readonly told: readonly Told[];
}

/** In the order of their last use. */
const starts = new Map<Linker, WarmStart>();

export function warmStartOf(linker: Linker): WarmStart | undefined {
  const start = starts.get(linker);
  if (start) keepWarmStart(linker, start);
  return start;
}

export function keepWarmStart(linker: Linker, start: WarmStart): void {
  starts.delete(linker);
  if (start.image.byteLength > MAX_KEPT_BYTES) return;
  starts.set(linker, start);
  let bytes = [...starts.values()].reduce((sum, { image }) => sum + image.byteLength, 0);
  for (const [oldest, { image }] of starts) {
    if (bytes <= MAX_KEPT_BYTES) return;
    starts.delete(oldest);
    bytes -= image.byteLength;
  }
}
