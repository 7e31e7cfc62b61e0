import { quoteName } from '../../core/sql/quote.js';
import type { SqlType } from '../../core/sql-type.js';

/** Without a database, the name is global. */
export interface QualifiedName {
  readonly database?: string | undefined;
  readonly name: string;
}

/** An item of USING. */
export interface LibraryUse extends QualifiedName {
  readonly alias?: string | undefined;
}

export interface DeclaredParameter {
  readonly name: string;
  readonly type: SqlType;
}

interface Code extends QualifiedName {
  /** In upper case. */
  readonly language: string;
  /** The source text. For C, the SONAME. */
  readonly body: string;
  /** The file that the source was read from. */
  readonly file?: string | undefined;
  /** Every file that the source imports, as `rowhook deploy` packed them. */
  readonly bundle?: string | undefined;
  readonly comment: string;
}

export interface RoutineObject extends Code {
  readonly kind: 'procedure' | 'function' | 'aggregate';
  /** Absent for C, and for a procedure that takes any arguments. */
  readonly parameters?: readonly DeclaredParameter[] | undefined;
  readonly returns?: SqlType | undefined;
  readonly udfReturns?: 'STRING' | 'INTEGER' | 'REAL' | 'DECIMAL' | undefined;
  readonly deterministic: boolean;
  readonly typedValues?: boolean | undefined;
  readonly using?: readonly LibraryUse[] | undefined;
}

export interface LibraryObject extends Code {
  readonly kind: 'library';
}

export interface Mask {
  readonly column: string;
  readonly expression: string;
}

/** Its SQL is spelt for the default SQL mode, whatever the mode of its CREATE. */
export interface RuleObject {
  readonly kind: 'rule';
  readonly name: string;
  /** A rule's own name is always global. */
  readonly database?: undefined;
  readonly table: { readonly database: string; readonly name: string };
  readonly users: readonly string[];
  /** Empty for a rule with procedures. */
  readonly masks: readonly Mask[];
  /** The clauses, from the first word PROCEDURE on. */
  readonly procedures?: string | undefined;
}

/** What one CREATE statement makes, and one row of the catalog holds. */
export type CatalogObject = RoutineObject | LibraryObject | RuleObject;

/** Procedures, functions and aggregates share their names. Libraries and rules each have their own. */
export type Namespace = 'routine' | 'library' | 'rule';

export const KIND_WORDS: Readonly<Record<CatalogObject['kind'], string>> = {
  procedure: 'PROCEDURE',
  function: 'FUNCTION',
  aggregate: 'AGGREGATE FUNCTION',
  library: 'LIBRARY',
  rule: 'RULE',
};

export function isRoutine(object: CatalogObject | undefined): object is RoutineObject {
  return object !== undefined && namespaceOf(object) === 'routine';
}

export function namespaceOf({ kind }: Pick<CatalogObject, 'kind'>): Namespace {
  return kind === 'library' || kind === 'rule' ? kind : 'routine';
}

/** For messages and lists: `shop.tax`. */
export function labelOf({ database, name }: QualifiedName): string {
  return database === undefined ? name : `${database}.${name}`;
}

export function quoteQualified({ database, name }: QualifiedName): string {
  return database === undefined ? quoteName(name) : `${quoteName(database)}.${quoteName(name)}`;
}
