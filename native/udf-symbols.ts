import type { LibraryHandle } from 'koffi';
import { type SqlError, sqlError } from '../core/errors.js';
import type { RoutineDefinition, RoutineSettings, UdfReturnType } from '../procedures/language.js';
import { openSharedLibrary } from './shared-library.js';

/** Every parameter of the interface is a pointer. koffi passes one fastest as a plain number. */
export type CFunction<Result = void> = (...addresses: number[]) => Result;

export interface Udf {
  readonly name: string;
  readonly kind: RoutineDefinition['kind'];
  readonly soname: string;
  readonly library: LibraryHandle;
  readonly returns: UdfReturnType;
  /** Returns a double, an integer (a bigint beyond 2^53) or the address of a string. */
  readonly main: CFunction<number | bigint>;
  readonly init: CFunction<number> | undefined;
  readonly deinit: CFunction | undefined;
}

/** `reset` is MySQL 4.0's way to begin a group: it also adds the first row. */
export type AggregateHooks = { readonly add: CFunction } & (
  | { readonly clear: CFunction; readonly reset?: undefined }
  | { readonly clear?: undefined; readonly reset: CFunction }
);

const ADDRESS = 'uintptr_t';
const AUXILIARY_SUFFIXES = ['_init', '_deinit', '_clear', '_add', '_reset'];

const MAIN_SIGNATURES: Readonly<Record<UdfReturnType, readonly [result: string, parameters: number]>> = {
  STRING: [ADDRESS, 6],
  DECIMAL: [ADDRESS, 6],
  INTEGER: ['int64_t', 4],
  REAL: ['double', 4],
};

export function findUdf(definition: RoutineDefinition, settings: RoutineSettings): Udf {
  const { name, kind, body: soname, udfReturns: returns } = definition;
  if (!returns) throw sqlError('syntax', `The C function '${name}' must return STRING, INTEGER, REAL or DECIMAL`);
  const library = openSharedLibrary(soname, settings.pluginDir);
  const main = findFunction<number | bigint>(library, name, ...MAIN_SIGNATURES[returns]);
  if (!main) throw missingSymbol(name, soname);
  // Without this, any function that the library links to, such as the C library's exit(), could be made a UDF.
  const isSuspicious = !AUXILIARY_SUFFIXES.some((suffix) => findFunction(library, name + suffix, 'void', 0));
  if (isSuspicious && kind !== 'aggregate' && !settings.allowSuspiciousUdfs) {
    throw missingSymbol(`${name}_init`, soname, ': a function with no auxiliary symbol needs --allow-suspicious-udfs');
  }
  const init = findFunction<number>(library, `${name}_init`, 'uint8_t', 3);
  const deinit = findFunction(library, `${name}_deinit`, 'void', 1);
  return { name, kind, soname, library, returns, main, init, deinit };
}

export function findAggregateHooks({ name, soname, library }: Udf): AggregateHooks {
  const clear = findFunction(library, `${name}_clear`, 'void', 3);
  const reset = findFunction(library, `${name}_reset`, 'void', 4);
  const add = findFunction(library, `${name}_add`, 'void', 4);
  if (clear && add) return { clear, add };
  if (reset && add) return { reset, add };
  throw missingSymbol(clear || reset ? `${name}_add` : `${name}_clear`, soname);
}

function findFunction<Result = void>(
  library: LibraryHandle,
  symbol: string,
  result: string,
  parameters: number,
): CFunction<Result> | undefined {
  // C would read the name only up to a NUL, and so find one symbol under every suffix.
  if (symbol.includes('\0')) return undefined;
  try {
    return library.func(symbol, result, Array(parameters).fill(ADDRESS));
  } catch {
    return undefined;
  }
}

function missingSymbol(symbol: string, soname: string, advice = ''): SqlError {
  return sqlError('udfSymbol', `Can't find symbol '${symbol}' in library '${soname}'${advice}`);
}
