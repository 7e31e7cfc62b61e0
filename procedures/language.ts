import type { SqlType } from '../core/sql-type.js';
import type { AggregateFunction, ScalarFunction } from './function.js';
import type { Procedure } from './procedure.js';
import type { ImportedFiles } from './sandbox/bundle.js';
import type { SourceFolder } from './sandbox/source-folder.js';

export type Routine = (Procedure | ScalarFunction | AggregateFunction) & {
  /** With these, the host counts the arguments and converts them. Without, the routine gets them as they come. */
  readonly parameters?: readonly Parameter[] | undefined;
};

export type RoutineKind = Routine['kind'];

export interface Parameter {
  readonly name: string;
  readonly type: SqlType;
}

export type UdfReturnType = 'STRING' | 'INTEGER' | 'REAL' | 'DECIMAL';

/** What a CREATE statement says. */
export interface RoutineDefinition {
  readonly name: string;
  readonly kind: RoutineKind;
  /** In upper case: `LUA`, `JAVASCRIPT`, `TYPESCRIPT`, `C` or a registered one. */
  readonly language: string;
  /** Absent for C, and for a procedure that takes any arguments. */
  readonly parameters?: readonly Parameter[] | undefined;
  /** Of a function in a script language. */
  readonly returns?: SqlType | undefined;
  /** Of a function in C. */
  readonly udfReturns?: UdfReturnType | undefined;
  /** The source text. For C, the SONAME. */
  readonly body: string;
  /** The file of the plugin directory that the source was read from. */
  readonly file?: string | undefined;
  /** Every file that the source imports, as `bundleScript` packs them. With it, no file is read. */
  readonly bundle?: string | undefined;
  /** The USING list. */
  readonly libraries?: readonly Library[] | undefined;
  readonly typedValues?: boolean | undefined;
  readonly deterministic: boolean;
  readonly comment: string;
}

/** A stored library as one routine uses it. */
export interface Library extends Pick<RoutineDefinition, 'name' | 'language' | 'body' | 'file' | 'bundle'> {
  /** The variable that holds it in the routine's body. */
  readonly alias: string;
}

export type LuaEngineName = 'wasmoon' | 'fengari';

export type JsEngineName = 'quickjs' | 'v8';

export interface RoutineSettings {
  readonly pluginDir: string | undefined;
  readonly luaEngine: LuaEngineName;
  /** `v8` needs a process that was started with `--experimental-vm-modules`. */
  readonly jsEngine: JsEngineName;
  /** What one use of a routine may hold. */
  readonly memoryBytes: number;
  readonly allowSuspiciousUdfs: boolean;
}

export interface Language {
  /**
   * Compiles a definition, and throws a `SqlError` if it is faulty. This is the check that CREATE makes. The routine
   * is kept and started for many statements, of many users, several at a time.
   */
  load(definition: RoutineDefinition, settings: RoutineSettings): Routine | Promise<Routine>;
  /**
   * Follows a script's imports without running it, and throws a `SqlError` for one that is missing. `projectFile` is
   * where the script lies in a folder that is being bundled; the files that it needs from there are returned.
   */
  readImports?(definition: RoutineDefinition, folder: SourceFolder, projectFile?: string): ImportedFiles | undefined;
}
