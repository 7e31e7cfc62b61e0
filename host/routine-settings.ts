import { statfsSync, statSync } from 'node:fs';
import { availableParallelism, tmpdir, totalmem } from 'node:os';
import { resolve } from 'node:path';
import type { Bytes } from '../core/budget.js';
import { sqlError } from '../core/errors.js';
import type { JsEngineName, LuaEngineName } from '../procedures/language.js';
import type { PoolSettings } from './runner/runner-pool.js';

export interface RoutineOptions {
  /** The only folder from which scripts, modules and C libraries are read. */
  readonly pluginDir?: string | undefined;
  /** `wasmoon` unless given. */
  readonly luaEngine?: LuaEngineName | undefined;
  /** `quickjs` unless given. `v8` is faster, and for trusted authors only: it is no security boundary. */
  readonly jsEngine?: JsEngineName | undefined;
  /** The seconds that one statement's routines may run. 60 unless given; 0 is no limit. */
  readonly routineTimeout?: number | undefined;
  /** The MiB that one use of a routine may hold. 256 unless given. */
  readonly routineMemory?: number | undefined;
  /** The most runner processes at one time. Unless given it is 64, or fewer with under 6 GiB of memory. */
  readonly maxRunners?: number | undefined;
  /** The most runners that share one routine's work. One per core unless given, up to 16. */
  readonly parallelRunners?: number | undefined;
  /** Loads a C function that has none of `_init`, `_deinit`, `_clear`, `_add` and `_reset`. */
  readonly allowSuspiciousUdfs?: boolean | undefined;
  /** Leaves the stored routines unloaded. They can still be dropped or replaced. */
  readonly skipRoutines?: boolean | undefined;
}

export interface BudgetOptions {
  /** The MiB that all statements together may hold in the host's process. A quarter of the memory unless given. */
  readonly maxMemory?: number | undefined;
  /** The MiB of temporary files of all statements together. Unless given, half of the free space, up to 16 GiB. */
  readonly maxTempDisk?: number | undefined;
}

const MIB = 2 ** 20;
const RUNNER_BYTES = 48 * MIB;
const [MIN_RUNNERS, MAX_RUNNERS] = [8, 64];
const DEFAULT_DISK_BYTES = 16 * 2 ** 30;

export function budgetLimits({ maxMemory, maxTempDisk }: BudgetOptions): Bytes {
  demand(maxMemory === undefined || maxMemory >= 1, '--max-memory must be a number of MiB, 1 or more');
  demand(maxTempDisk === undefined || maxTempDisk >= 0, '--max-temp-disk must be a number of MiB, 0 or more');
  return {
    memory: Math.floor(maxMemory === undefined ? usableMemory() / 4 : maxMemory * MIB),
    disk: Math.floor(maxTempDisk === undefined ? Math.min(freeTempBytes() / 2, DEFAULT_DISK_BYTES) : maxTempDisk * MIB),
  };
}

/** The limit of a container or a systemd unit, if there is one. */
function usableMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
}

/** As many idle runners as fit in half of the memory. A pipeline of procedures needs one for each. */
function defaultMaxRunners(): number {
  return Math.max(MIN_RUNNERS, Math.min(Math.floor(usableMemory() / 2 / RUNNER_BYTES), MAX_RUNNERS));
}

function freeTempBytes(): number {
  try {
    const { bavail, bsize, blocks } = statfsSync(tmpdir());
    return blocks > 0 ? bavail * bsize : Number.POSITIVE_INFINITY;
  } catch {
    // A missing folder gets its own error, from the first statement that needs it.
    return Number.POSITIVE_INFINITY;
  }
}

function demand(isValid: boolean, message: string): void {
  if (!isValid) throw sqlError('wrongArguments', message);
}

export function routineSettings(options: RoutineOptions): PoolSettings {
  const { pluginDir, luaEngine = 'wasmoon', jsEngine = 'quickjs', routineTimeout = 60, routineMemory = 256 } = options;
  const { maxRunners = defaultMaxRunners(), parallelRunners = Math.min(availableParallelism(), 16) } = options;
  const isFolder = pluginDir === undefined || statSync(pluginDir, { throwIfNoEntry: false })?.isDirectory() === true;
  demand(isFolder, `--plugin-dir must name a folder, and '${pluginDir}' is none`);
  demand(luaEngine === 'wasmoon' || luaEngine === 'fengari', '--lua-engine must be wasmoon or fengari');
  demand(jsEngine === 'quickjs' || jsEngine === 'v8', '--js-engine must be quickjs, or v8 for trusted authors only');
  demand(routineTimeout >= 0, '--routine-timeout must be a number of seconds, or 0 for no limit');
  demand(routineMemory >= 1 && routineMemory <= 2000, '--routine-memory must be from 1 to 2000 MiB');
  demand(Number.isInteger(maxRunners) && maxRunners >= 1, '--max-runners must be a whole number, 1 or more');
  demand(
    Number.isInteger(parallelRunners) && parallelRunners >= 1,
    '--parallel-runners must be a whole number, 1 or more',
  );
  return {
    pluginDir: pluginDir === undefined ? undefined : resolve(pluginDir),
    luaEngine,
    jsEngine,
    timeoutMs: routineTimeout * 1000,
    memoryBytes: Math.round(routineMemory * 2 ** 20),
    maxRunners,
    parallelRunners,
    allowSuspiciousUdfs: options.allowSuspiciousUdfs ?? false,
  };
}
