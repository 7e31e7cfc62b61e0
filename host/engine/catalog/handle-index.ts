import type { RoutineHandle } from '../../runner/routine-handle.js';

const NONE: readonly RoutineHandle[] = [];

/** The stored routines, by the key of their row and by their name in any letter case. */
export class HandleIndex {
  readonly #byKey = new Map<string, RoutineHandle>();
  readonly #byName = new Map<string, readonly RoutineHandle[]>();

  /** The global routine of this name, and those of every database. */
  named(name: string): readonly RoutineHandle[] {
    return this.#byName.get(name.toLowerCase()) ?? NONE;
  }

  get(name: string, database: string | undefined): RoutineHandle | undefined {
    return this.named(name).find((handle) => handle.database === database);
  }

  set(key: string, handle: RoutineHandle): void {
    this.delete(key);
    this.#byKey.set(key, handle);
    this.#byName.set(handle.name.toLowerCase(), [...this.named(handle.name), handle]);
  }

  /** Gives the routine that had this key. */
  delete(key: string): RoutineHandle | undefined {
    const old = this.#byKey.get(key);
    if (!old) return undefined;
    this.#byKey.delete(key);
    const rest = this.named(old.name).filter((handle) => handle !== old);
    if (rest.length > 0) this.#byName.set(old.name.toLowerCase(), rest);
    else this.#byName.delete(old.name.toLowerCase());
    return old;
  }
}
