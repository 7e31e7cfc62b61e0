import { sqlError } from '../../../core/errors.js';
import { type CatalogObject, labelOf, namespaceOf } from '../../../planner/definitions/catalog-object.js';
import { exportText } from '../../../planner/definitions/create-text.js';
import { keyOf, type Stored } from '../catalog/catalog-row.js';
import type { ProjectObject } from './read-project.js';

/** `keep`: the catalog has it as the folder does. `leave`: the folder lacks it, and `prune` would drop it. */
export type DeployAction = 'create' | 'replace' | 'keep' | 'leave' | 'drop';

export interface DeployStep {
  readonly action: DeployAction;
  readonly key: string;
  readonly object: CatalogObject;
  /** Undefined for what the folder lacks. */
  readonly place?: string | undefined;
}

/** Compares a folder with the catalog. Databases that the folder does not name get no step. */
export function planDeploy(
  project: readonly ProjectObject[],
  stored: readonly Stored[],
  prunes: boolean,
): DeployStep[] {
  const rows = new Map(stored.map((row) => [row.key, row]));
  const steps = new Map<string, DeployStep>();
  for (const { object, place } of project) {
    const key = keyOf(namespaceOf(object), object);
    const first = steps.get(key);
    if (first) throw sqlError('routineExists', `${place}: '${labelOf(object)}' is also created at ${first.place}`);
    const old = rows.get(key);
    const isSame = old?.object !== undefined && exportText(old.object) === exportText(object);
    steps.set(key, { action: isSame ? 'keep' : old ? 'replace' : 'create', key, object, place });
  }
  const scopes = new Set(project.map(({ object }) => scopeOf(object)));
  for (const { key, object } of stored) {
    if (!object || steps.has(key) || !scopes.has(scopeOf(object))) continue;
    steps.set(key, { action: prunes ? 'drop' : 'leave', key, object });
  }
  return [...steps.values()];
}

export function isChange({ action }: Pick<DeployStep, 'action'>): boolean {
  return action !== 'keep' && action !== 'leave';
}

/** Rules are a scope of their own, so that a folder of routines never lifts a mask. */
function scopeOf(object: CatalogObject): string {
  return object.kind === 'rule' ? `rules ${object.table.database}` : `code ${object.database ?? ''}`;
}
