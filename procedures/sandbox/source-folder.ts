import { realpathSync, type Stats, statSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { checkPluginPath, readPluginScript, readScriptFile } from '../plugin-file.js';

/** A file may change again within one tick of its file system's clock, and keep its times. */
const CLOCK_TICK_MS = 2000;
/** A script can ask for any number of names that do not exist. */
const MAX_STAMPS = 50_000;

/** The files that imports are read from. It remembers what it has seen, and can tell whether any of that has changed. */
export class SourceFolder {
  /** False for a developer's folder, whose imports may lead anywhere. */
  readonly isConfined: boolean;
  readonly #root: string | undefined;
  readonly #stamps = new Map<string, { readonly path: string; readonly stats: Stats | undefined }>();
  readonly #texts = new Map<string, string>();
  /** Files that were read so soon after a change that their times prove nothing. */
  readonly #recent = new Set<string>();

  constructor(root: string | undefined, isConfined = true) {
    this.#root = root;
    this.isConfined = isConfined;
  }

  /** For messages. */
  get title(): string {
    return this.isConfined ? 'the plugin directory' : 'the project';
  }

  isFile(name: string): boolean {
    return this.#statsOf(name)?.isFile() ?? false;
  }

  isFolder(name: string): boolean {
    return this.#statsOf(name)?.isDirectory() ?? false;
  }

  /** The name without links. That is where a package that pnpm has linked finds its own packages. */
  realName(name: string): string {
    const root = realpathSync(this.#root!);
    const real = relative(root, realpathSync(join(root, name))).replaceAll(sep, '/');
    // Reading refuses a link that leads outside, and its message must not show where to.
    return this.isConfined && real.split('/')[0] === '..' ? name : real;
  }

  /** Whether the name lies in the root of the file system. */
  isAtTop(name: string): boolean {
    return join(this.#root!, name) === join(this.#root!, name, '..');
  }

  read(name: string): string {
    const known = this.#texts.get(name);
    if (known !== undefined) return known;
    const stats = this.#statsOf(name);
    const text = this.#readNow(name);
    this.#texts.set(name, text);
    if (stats && isRecent(stats)) this.#recent.add(name);
    return text;
  }

  hasChanged(): boolean {
    if (this.#stamps.size > MAX_STAMPS) return true;
    for (const { path, stats } of this.#stamps.values()) if (!isSame(stats, statsAt(path))) return true;
    for (const name of this.#recent) {
      if (!isRecent(this.#stamps.get(name)!.stats!)) this.#recent.delete(name);
      if (!this.#stillReads(name)) return true;
    }
    return false;
  }

  #stillReads(name: string): boolean {
    try {
      return this.#readNow(name) === this.#texts.get(name);
    } catch {
      return false;
    }
  }

  #readNow(name: string): string {
    return this.isConfined ? readPluginScript(this.#root, name) : readScriptFile(join(this.#root!, name), name);
  }

  #statsOf(name: string): Stats | undefined {
    const known = this.#stamps.get(name);
    if (known) return known.stats;
    const path = this.isConfined ? checkPluginPath(this.#root, name) : join(this.#root!, name);
    const stats = statsAt(path);
    this.#stamps.set(name, { path, stats });
    return stats;
  }
}

function statsAt(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function isRecent({ ctimeMs }: Stats): boolean {
  return Date.now() - ctimeMs < CLOCK_TICK_MS;
}

function isSame(a: Stats | undefined, b: Stats | undefined): boolean {
  if (!a || !b) return a === b;
  return (
    a.ino === b.ino && (a.isDirectory() || (a.size === b.size && a.ctimeMs === b.ctimeMs && a.mtimeMs === b.mtimeMs))
  );
}
