import { sqlError } from '../../core/errors.js';

export const MAX_BUNDLE_BYTES = 8 << 20;
const VERSION = 1;
const FILE_NAME = /\.\w+$/;

/** All that a script imports, with each import already resolved. Its text is stored in the catalog. */
export interface Bundle {
  /** The file that the script itself came from, for messages. */
  readonly entry: string | undefined;
  readonly files: ReadonlyMap<string, BundledFile>;
  /** The file that each import leads to, by a key that the language makes. */
  readonly links: ReadonlyMap<string, string>;
}

export type ImportedFiles = Omit<Bundle, 'entry'>;

export interface BundledFile {
  readonly format: string;
  readonly source: string;
}

/** Where a script stands in a developer's project. Both paths are absolute. */
export interface ScriptPlace {
  /** The file that holds the script: imports are relative to it. */
  readonly path: string;
  /** Names in the bundle are relative to this folder. */
  readonly root: string;
}

/** Equal files give equal text. */
export function packBundle({ entry, files, links }: Bundle): string {
  const byName = <Value>(map: ReadonlyMap<string, Value>): [string, Value][] =>
    [...map].sort(([a], [b]) => (a < b ? -1 : 1));
  const text = JSON.stringify({
    version: VERSION,
    entry,
    files: byName(files).map(([name, { format, source }]) => [name, format, source]),
    links: byName(links),
  });
  if (Buffer.byteLength(text) <= MAX_BUNDLE_BYTES) return text;
  throw sqlError('tooLong', `The imports are larger than ${MAX_BUNDLE_BYTES >> 20} MiB: import only the parts in use`);
}

/** The text may have been written by anyone who can create a routine. */
export function unpackBundle(text: string, owner: string): Bundle {
  const damaged = (cause?: unknown): Error =>
    sqlError('syntax', `The bundle of '${owner}' is damaged, or comes from a later release: deploy it again`, cause);
  let data: Record<string, unknown> | null;
  try {
    data = JSON.parse(text);
  } catch (error) {
    throw damaged(error);
  }
  const { version, entry, files, links } = data ?? {};
  if (version !== VERSION || !isTable(files, 3) || !isTable(links, 2)) throw damaged();
  if (!files.every(([name]) => FILE_NAME.test(name!))) throw damaged();
  const bundled = new Map(files.map(([name, format, source]) => [name!, { format: format!, source: source! }]));
  if (!links.every(([, name]) => bundled.has(name!))) throw damaged();
  return {
    entry: typeof entry === 'string' ? entry : undefined,
    files: bundled,
    links: new Map(links.map(([key, name]) => [key!, name!])),
  };
}

function isTable(value: unknown, width: number): value is string[][] {
  const isRow = (row: unknown): boolean =>
    Array.isArray(row) && row.length === width && row.every((cell) => typeof cell === 'string');
  return Array.isArray(value) && value.every(isRow);
}
