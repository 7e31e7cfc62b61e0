import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { sqlError } from '../core/errors.js';
import type { LuaEngineName } from '../procedures/language.js';
import type { PoolSettings } from './runner/runner-pool.js';

export interface RoutineOptions {
  /** The only folder from which scripts, modules and C libraries are read. */
  readonly pluginDir?: string | undefined;
  /** `wasmoon` unless given. */
  readonly luaEngine?: LuaEngineName | undefined;
  /** The seconds that one statement's routines may run. 60 unless given; 0 is no limit. */
  readonly routineTimeout?: number | undefined;
  /** The MiB that one use of a routine may hold. 256 unless given. */
  readonly routineMemory?: number | undefined;
  /** The most runner processes at one time. 64 unless given. */
  readonly maxRunners?: number | undefined;
  /** Loads a C function that has none of `_init`, `_deinit`, `_clear`, `_add` and `_reset`. */
  readonly allowSuspiciousUdfs?: boolean | undefined;
  /** Leaves the stored routines unloaded. They can still be dropped or replaced. */
  readonly skipRoutines?: boolean | undefined;
}

export function routineSettings(options: RoutineOptions): PoolSettings {
  const { pluginDir, luaEngine = 'wasmoon', routineTimeout = 60, routineMemory = 256, maxRunners = 64 } = options;
  const demand = (isValid: boolean, message: string): void => {
    if (!isValid) throw sqlError('wrongArguments', message);
  };
  const isFolder = pluginDir === undefined || statSync(pluginDir, { throwIfNoEntry: false })?.isDirectory() === true;
  demand(isFolder, `--plugin-dir must name a folder, and '${pluginDir}' is none`);
  demand(luaEngine === 'wasmoon' || luaEngine === 'fengari', '--lua-engine must be wasmoon or fengari');
  demand(routineTimeout >= 0, '--routine-timeout must be a number of seconds, or 0 for no limit');
  demand(routineMemory >= 1 && routineMemory <= 2000, '--routine-memory must be from 1 to 2000 MiB');
  demand(Number.isInteger(maxRunners) && maxRunners >= 1, '--max-runners must be a whole number, 1 or more');
  return {
    pluginDir: pluginDir === undefined ? undefined : resolve(pluginDir),
    luaEngine,
    timeoutMs: routineTimeout * 1000,
    memoryBytes: Math.round(routineMemory * 2 ** 20),
    maxRunners,
    allowSuspiciousUdfs: options.allowSuspiciousUdfs ?? false,
  };
}
