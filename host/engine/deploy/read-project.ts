import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { messageOf, SqlError, sqlError } from '../../../core/errors.js';
import { decodeScript } from '../../../core/sql/script-decoder.js';
import { ScriptSplitter } from '../../../core/sql/script-splitter.js';
import { TokenCursor } from '../../../core/sql/token-cursor.js';
import type { CatalogObject } from '../../../planner/definitions/catalog-object.js';
import { isOurCreate, readCreate } from '../../../planner/definitions/read-create.js';
import { readScriptFile } from '../../../procedures/plugin-file.js';
import { bundleScript } from '../../runner/bundle-script.js';
import { canonical } from '../catalog/admit-object.js';
import type { RoutineStore } from '../catalog/routine-store.js';

const MAX_FILE_BYTES = 256 << 20;

/** What one CREATE statement of a project makes, with its files bundled. */
export interface ProjectObject {
  readonly object: CatalogObject;
  /** Such as `billing/tax.sql:3`. */
  readonly place: string;
}

/** The objects of every .sql file in a folder and below it, in the order of the files' names. */
export async function readProject(folder: string, store: RoutineStore): Promise<ProjectObject[]> {
  const root = resolve(folder);
  if (!statSync(root, { throwIfNoEntry: false })?.isDirectory()) {
    throw sqlError('fileNotFound', `'${folder}' is not a folder`);
  }
  const files = [...sqlFiles(root, new Set())];
  if (files.length === 0) throw sqlError('fileNotFound', `There is no .sql file in '${folder}'`);
  const objects: ProjectObject[] = [];
  for (const path of files) {
    const name = nameIn(root, path);
    const splitter = new ScriptSplitter();
    splitter.push(readSql(path, name));
    splitter.end();
    for (let next = splitter.next(); next; next = splitter.next()) {
      const { sql, line } = next;
      const place = `${name}:${line}`;
      objects.push({ place, object: await atPlace(place, () => readObject(sql, { path, root }, store)) });
    }
  }
  return objects;
}

/** Puts the file and line before the message of an error. */
export async function atPlace<T>(place: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    throw new SqlError(error.code, error.sqlState, `${place}: ${error.message}`, { cause: error });
  }
}

function* sqlFiles(folder: string, seen: Set<string>): Generator<string> {
  const real = realpathSync(folder);
  if (seen.has(real)) return;
  seen.add(real);
  for (const name of reading(folder, () => readdirSync(folder)).sort()) {
    if (name.startsWith('.') || name === 'node_modules') continue;
    const path = join(folder, name);
    if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) yield* sqlFiles(path, seen);
    else if (/\.sql$/i.test(name)) yield path;
  }
}

function readSql(path: string, name: string): string {
  if (reading(name, () => statSync(path)).size > MAX_FILE_BYTES) {
    throw sqlError('cannotReadFile', `'${name}' is larger than ${MAX_FILE_BYTES >> 20} MiB`);
  }
  const bytes = reading(name, () => readFileSync(path));
  return decodeScript(bytes, name);
}

function reading<T>(name: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw sqlError('cannotReadFile', `Cannot read '${name}': ${messageOf(error)}`, error);
  }
}

async function readObject(
  sql: string,
  { path, root }: { readonly path: string; readonly root: string },
  store: RoutineStore,
): Promise<CatalogObject> {
  if (!isOurCreate(TokenCursor.of(sql))) {
    const wanted = "only CREATE statements of rowhook's routines, libraries and rules. Name a database as db.name";
    throw sqlError('notSupported', `A deployed file may hold ${wanted}`);
  }
  const statement = readCreate(TokenCursor.of(sql));
  const object = canonical(store, statement.object);
  // With a bundle or FROM FILE it comes from an export, and is stored as it was.
  if (object.kind === 'rule' || object.bundle !== undefined) return object;
  if (!statement.readsFile) {
    if (object.file !== undefined) return object;
    const bundle = await bundleScript(object, { path, root });
    // A body that imports nothing is stored as CREATE would store it.
    return bundle === (await bundleScript({ ...object, body: '' }, { path, root })) ? object : { ...object, bundle };
  }
  if (isAbsolute(object.file!)) throw sqlError('udfPath', `Give '${object.file}' relative to the .sql file`);
  const source = resolve(dirname(path), object.file!);
  const file = nameIn(root, source);
  if (!statSync(source, { throwIfNoEntry: false })?.isFile())
    throw sqlError('fileNotFound', `There is no file '${file}'`);
  const code = { ...object, file, body: readScriptFile(source, file) };
  return { ...code, bundle: await bundleScript(code, { path: source, root }) };
}

function nameIn(root: string, path: string): string {
  return relative(root, path).replaceAll(sep, '/');
}
