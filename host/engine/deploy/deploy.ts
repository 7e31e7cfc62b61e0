import type { Session } from '../../../core/backend.js';
import { sqlError } from '../../../core/errors.js';
import { type CatalogObject, isRoutine, KIND_WORDS, labelOf } from '../../../planner/definitions/catalog-object.js';
import { admitCode, remarksOn } from '../catalog/admit-object.js';
import { keyOf, newRevision, type Stored } from '../catalog/catalog-row.js';
import { deleteStored, MAX_ROUTINES, readStoredOrNone, writeStored } from '../catalog/catalog-table.js';
import { RoutineDirectory } from '../catalog/routine-directory.js';
import { findLibrary, type ObjectLookup, type RoutineStore } from '../catalog/routine-store.js';
import { writeCatalog } from '../catalog/write-catalog.js';
import { admitRule, namesCalledBy, type RuleParts, tryRule } from '../rules/check-rule.js';
import { type FindRoutine, storedFinder } from '../rules/prepare-rule.js';
import { writeRules } from '../rules/write-rules.js';
import { type DeployAction, type DeployStep, isChange, planDeploy } from './plan-deploy.js';
import { atPlace, readProject } from './read-project.js';

export interface DeployOptions {
  /** Drops what the folder lacks, in the databases that it names. */
  readonly prune?: boolean | undefined;
  /** Compiles and compares, and changes nothing. */
  readonly dryRun?: boolean | undefined;
  readonly signal?: AbortSignal | undefined;
}

export interface DeployReport {
  /** `type` is such as `AGGREGATE FUNCTION`, and `name` such as `shop.tax`. */
  readonly objects: readonly { readonly action: DeployAction; readonly type: string; readonly name: string }[];
  /** Whether the catalog was changed, or would be without `dryRun`. */
  readonly hasChanges: boolean;
  readonly warnings: readonly string[];
}

/** Makes the catalog match the .sql files of a folder: it compiles everything, and then writes in one transaction. */
export async function deploy(
  parts: RuleParts,
  folder: string,
  { prune = false, dryRun = false, signal = new AbortController().signal }: DeployOptions,
): Promise<DeployReport> {
  const { session, store } = parts;
  const project = await readProject(folder, store);
  const stored = await readStoredOrNone(session);
  const steps = planDeploy(project, stored, prune);
  const warnings = await checkSteps(parts, { steps, stored }, signal);
  const changes = steps.filter(isChange);
  signal.throwIfAborted();
  if (!dryRun && changes.length > 0) {
    const write = (): Promise<Map<string, Stored | undefined>> =>
      session.atomically(() => writeSteps(session, changes));
    const commit = changes.some(({ object }) => object.kind === 'rule') ? writeRules : writeCatalog;
    store.catalog.record(await commit(session, store.catalog, write));
  }
  const objects = steps.map(({ action, object }) => ({ action, type: KIND_WORDS[object.kind], name: labelOf(object) }));
  return { objects, hasChanges: changes.length > 0, warnings };
}

/** Checks the folder's objects, and the other users of its libraries, against the catalog as it will be. */
async function checkSteps(
  parts: RuleParts,
  { steps, stored }: { readonly steps: readonly DeployStep[]; readonly stored: readonly Stored[] },
  signal: AbortSignal,
): Promise<string[]> {
  const { session, store } = parts;
  const before = new Map(stored.map(({ key, object }) => [key, object]));
  const after = new Map(before);
  for (const { action, key, object } of steps.filter(isChange)) {
    if (action === 'drop') after.delete(key);
    else after.set(key, object);
  }
  if (after.size > MAX_ROUTINES)
    throw sqlError('outOfResources', `The catalog may hold ${MAX_ROUTINES} routines at most`);
  const lookUp = (key: string): CatalogObject | undefined => after.get(key);
  const warnings: string[] = [];
  // A fault in a routine is reported at the routine, and not at the rule that calls it.
  const isRule = ({ object }: DeployStep): number => Number(object.kind === 'rule');
  for (const { action, object, place } of steps.toSorted((a, b) => isRule(a) - isRule(b))) {
    if (place === undefined) continue;
    await atPlace(place, async () => {
      if (object.kind === 'rule') {
        const remarks = await admitRule(parts, object, after.values());
        warnings.push(...remarks.map((message) => `${place}: ${message}`));
        return tryRule(parts, object, signal, futureFinder(store, lookUp));
      }
      await admitCode(session, store, object);
      await store.check(object, signal, lookUp);
      const remarks = action !== 'keep' && isRoutine(object) ? await remarksOn(session, object) : [];
      warnings.push(...remarks.map(({ message }) => `${place}: ${message}`));
    });
  }
  const inFolder = new Set(steps.filter(({ place }) => place !== undefined).map(({ key }) => key));
  const changed = new Set(steps.filter(isChange).map(({ object }) => object.name.toLowerCase()));
  for (const [key, user] of after) {
    if (user?.kind === 'rule' && !inFolder.has(key) && namesCalledBy(user).some((name) => changed.has(name))) {
      await atPlace(`It would break the rule '${user.name}'`, () =>
        tryRule(parts, user, signal, futureFinder(store, lookUp)),
      );
    }
    if (inFolder.has(key) || !isRoutine(user)) continue;
    const isAffected = user.using?.some(
      (use) => findLibrary(user, use, lookUp) !== findLibrary(user, use, (other) => before.get(other)),
    );
    if (isAffected) await atPlace(`It would break '${labelOf(user)}'`, () => store.check(user, signal, lookUp));
  }
  return warnings;
}

/** Finds the routines of a rule in the catalog as it will be. */
function futureFinder(store: RoutineStore, lookUp: ObjectLookup): FindRoutine {
  const findNow = storedFinder(new RoutineDirectory(store));
  return (call, current) => {
    const { name, database, isProcedure } = call;
    const found = (database === undefined ? [current, undefined] : [store.catalog.fold(database)])
      .map((place) => lookUp(keyOf('routine', { database: place, name })))
      .filter(isRoutine)
      .find(({ kind }) => (kind === 'procedure') === isProcedure);
    if (found) return store.handleOf(found, lookUp);
    const unstored = findNow(call, current);
    return unstored && 'definition' in unstored.source ? undefined : unstored;
  };
}

async function writeSteps(session: Session, changes: readonly DeployStep[]): Promise<Map<string, Stored | undefined>> {
  const written = new Map<string, Stored | undefined>();
  // Two deploys that lock their rows in one order do not deadlock.
  for (const { action, key, object } of changes.toSorted((a, b) => (a.key < b.key ? -1 : 1))) {
    const row = action === 'drop' ? undefined : newRevision(object);
    if (row) await writeStored(session, row, 'REPLACE');
    else await deleteStored(session, key);
    written.set(key, row);
  }
  return written;
}
