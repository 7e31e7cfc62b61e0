import type { RoutineHandle } from '../../runner/routine-handle.js';
import { RoutineDirectory } from '../catalog/routine-directory.js';

export const PRIVATE_PREFIX = 'rowhook_rule_';

/**
 * One connection's directory. The routines of rules have private names in it, so that a user cannot swap them by
 * choosing another current database.
 */
export class RuleDirectory extends RoutineDirectory {
  readonly #bound = new Map<string, RoutineHandle>();

  /** Gives the name under which the next statement can call the routine. */
  bind(handle: RoutineHandle): string {
    const name = `${PRIVATE_PREFIX}${this.#bound.size + 1}`;
    // The rule's author chose it, so its users need no privilege on its database.
    this.#bound.set(name, { ...handle, database: undefined, isTimedByBatch: true });
    return name;
  }

  unbindAll(): void {
    this.#bound.clear();
  }

  override hasFunctionNamed(name: string): boolean {
    return this.#bound.has(name) ? this.#bound.get(name)!.kind !== 'procedure' : super.hasFunctionNamed(name);
  }

  override resolveFunction(...call: Parameters<RoutineDirectory['resolveFunction']>): RoutineHandle | undefined {
    const bound = this.#bound.get(call[0]);
    return bound && bound.kind !== 'procedure' ? bound : super.resolveFunction(...call);
  }

  override findProcedure(...call: Parameters<RoutineDirectory['findProcedure']>): RoutineHandle | undefined {
    const bound = this.#bound.get(call[0]);
    return bound?.kind === 'procedure' ? bound : super.findProcedure(...call);
  }
}
