import { notSupported, sqlError } from '../../core/errors.js';
import type { TokenCursor } from '../../core/sql/token-cursor.js';
import type { SqlType } from '../../core/sql-type.js';
import { readType } from '../../core/type-text.js';
import type {
  CatalogObject,
  DeclaredParameter,
  LibraryObject,
  LibraryUse,
  QualifiedName,
  RoutineObject,
} from './catalog-object.js';
import { readAccount, readQualifiedName, seesName } from './read-name.js';
import { readRule } from './read-rule.js';

export interface CreateStatement {
  readonly object: CatalogObject;
  /** With `AS FILE`, the object has the file's name and no body yet. */
  readonly readsFile: boolean;
  readonly replaces: boolean;
  readonly ifNotExists: boolean;
}

type Created = Pick<CreateStatement, 'object' | 'readsFile'>;
type Characteristics = Pick<RoutineObject, 'language' | 'deterministic' | 'comment' | 'typedValues' | 'using'>;
type Source = Pick<LibraryObject, 'body' | 'file' | 'bundle'>;

const UDF_TYPES: ReadonlyMap<string, RoutineObject['udfReturns']> = new Map([
  ['STRING', 'STRING'],
  ['INTEGER', 'INTEGER'],
  ['INT', 'INTEGER'],
  ['REAL', 'REAL'],
  ['DECIMAL', 'DECIMAL'],
]);
const SQL_BODY_STARTS = new Set(['BEGIN', 'RETURN', 'SELECT', 'INSERT', 'UPDATE', 'DELETE', 'CALL', 'SET', 'DO', ';']);
const SCRIPT_LANGUAGES = new Set(['LUA', 'JAVASCRIPT', 'JS', 'TYPESCRIPT', 'WASM']);
/** A script reads and writes no table, so these change nothing. */
const IGNORED_CHARACTERISTICS = [
  ['NO', 'SQL'],
  ['CONTAINS', 'SQL'],
  ['READS', 'SQL', 'DATA'],
  ['MODIFIES', 'SQL', 'DATA'],
  ['SQL', 'SECURITY', 'DEFINER'],
  ['SQL', 'SECURITY', 'INVOKER'],
];

/** Whether this creates a rule, a library, or a routine with a SONAME or a language other than SQL. */
export function isOurCreate(cursor: TokenCursor): boolean {
  if (!cursor.accept('CREATE')) return false;
  cursor.accept('OR', 'REPLACE');
  if (cursor.is('LIBRARY', 'RULE')) return true;
  if (cursor.accept('DEFINER', '=')) {
    while (!cursor.atEnd() && !cursor.is('AGGREGATE', 'PROCEDURE', 'FUNCTION', 'VIEW', 'TRIGGER', 'EVENT'))
      cursor.next();
  }
  cursor.accept('AGGREGATE');
  if (!cursor.accept('PROCEDURE') && !cursor.accept('FUNCTION')) return false;
  cursor.accept('IF', 'NOT', 'EXISTS');
  cursor.next();
  if (cursor.accept('.')) cursor.next();
  if (cursor.is('RETURNS') && cursor.peek(2).keyword === 'SONAME') return true;
  for (let depth = 0; !cursor.atEnd() && (depth > 0 || !seesSqlBody(cursor)); cursor.next()) {
    if (cursor.is('(', ')')) depth += cursor.is('(') ? 1 : -1;
    if (depth === 0 && cursor.is('LANGUAGE') && seesName(cursor, 1)) {
      const language = cursor.peek(1).value.toUpperCase();
      return SCRIPT_LANGUAGES.has(language) || (language !== 'SQL' && cursor.peek(2).keyword === 'AS');
    }
  }
  return false;
}

function seesSqlBody({ tokens, position }: TokenCursor): boolean {
  // In `RETURNS SET('a')` and `CHARACTER SET latin1`, SET starts no statement.
  const isInType = ['RETURNS', 'CHARACTER', 'CHAR'].includes(tokens[position - 1]!.keyword);
  return SQL_BODY_STARTS.has(tokens[position]!.keyword) && !isInType;
}

export function readCreate(cursor: TokenCursor): CreateStatement {
  cursor.expect('CREATE');
  const replaces = cursor.accept('OR', 'REPLACE');
  if (cursor.accept('DEFINER', '=')) readAccount(cursor);
  const kind = readKind(cursor);
  const ifNotExists = cursor.accept('IF', 'NOT', 'EXISTS');
  if (replaces && ifNotExists) throw sqlError('wrongUsage', 'Incorrect usage of OR REPLACE and IF NOT EXISTS');
  const created = readObject(cursor, kind);
  cursor.expectEnd();
  return { ...created, replaces, ifNotExists };
}

function readKind(cursor: TokenCursor): CatalogObject['kind'] {
  if (cursor.accept('AGGREGATE', 'FUNCTION')) return 'aggregate';
  for (const kind of ['function', 'procedure', 'library', 'rule'] as const) {
    if (cursor.accept(kind.toUpperCase())) return kind;
  }
  throw cursor.error('FUNCTION, AGGREGATE FUNCTION, PROCEDURE, LIBRARY or RULE');
}

function readObject(cursor: TokenCursor, kind: CatalogObject['kind']): Created {
  if (kind === 'rule') return { object: readRule(cursor), readsFile: false };
  const name = readQualifiedName(cursor);
  if (kind === 'library') return readLibrary(cursor, name);
  if (kind !== 'procedure' && cursor.accept('RETURNS')) {
    return { object: { ...name, kind, ...readSharedObject(cursor) }, readsFile: false };
  }
  const parameters = kind === 'procedure' && !cursor.is('(') ? undefined : readParameters(cursor);
  if (kind !== 'procedure') cursor.expect('RETURNS');
  const returns = kind === 'procedure' ? undefined : readDeclaredType(cursor);
  const characteristics = readCharacteristics(cursor);
  const readsFile = cursor.is('FILE');
  return { object: { ...name, kind, parameters, returns, ...characteristics, ...readSource(cursor) }, readsFile };
}

function readLibrary(cursor: TokenCursor, name: QualifiedName): Created {
  const { language, comment, using, typedValues } = readCharacteristics(cursor);
  if (using) throw notSupported('USING in a library', 'name both libraries in the USING of the routine');
  if (typedValues) throw notSupported('TYPED VALUES in a library', 'give it to the routines that use the library');
  const readsFile = cursor.is('FILE');
  return { object: { ...name, kind: 'library', language, comment, ...readSource(cursor) }, readsFile };
}

function readSharedObject(cursor: TokenCursor): Omit<RoutineObject, 'name' | 'kind'> {
  const udfReturns = UDF_TYPES.get(cursor.peek().keyword);
  if (!udfReturns) throw cursor.error('STRING, INTEGER, REAL or DECIMAL');
  cursor.next();
  cursor.expect('SONAME');
  return { language: 'C', udfReturns, body: cursor.string(), deterministic: false, comment: '' };
}

/** Reads up to the AS before the body, and that too. */
function readCharacteristics(cursor: TokenCursor): Characteristics {
  let read: Characteristics = { language: '', deterministic: false, comment: '' };
  for (;;) {
    if (cursor.accept('DETERMINISTIC')) read = { ...read, deterministic: true };
    else if (cursor.accept('NOT', 'DETERMINISTIC')) read = { ...read, deterministic: false };
    else if (cursor.accept('COMMENT')) read = { ...read, comment: cursor.string() };
    else if (cursor.accept('TYPED', 'VALUES')) read = { ...read, typedValues: true };
    else if (!read.language && cursor.accept('LANGUAGE')) read = { ...read, language: readLanguage(cursor) };
    else if (!read.using && cursor.accept('USING')) read = { ...read, using: readUsing(cursor) };
    else if (!IGNORED_CHARACTERISTICS.some((words) => cursor.accept(...words))) break;
  }
  if (!read.language) throw cursor.error('LANGUAGE');
  cursor.expect('AS');
  return read;
}

function readLanguage(cursor: TokenCursor): string {
  if (seesName(cursor) && cursor.peek().value.toUpperCase() === 'C') {
    throw cursor.error("a script language (a C function is created with SONAME 'file.so')");
  }
  return cursor.name().toUpperCase();
}

function readUsing(cursor: TokenCursor): LibraryUse[] {
  cursor.expect('(');
  const uses = cursor.list(() => {
    const library = readQualifiedName(cursor);
    return cursor.accept('AS') || seesName(cursor) ? { ...library, alias: cursor.name() } : library;
  });
  cursor.expect(')');
  return uses;
}

function readSource(cursor: TokenCursor): Source {
  if (cursor.accept('FILE')) return { body: '', file: cursor.string() };
  if (cursor.peek().kind === 'unclosed') {
    throw cursor.error('the end of the body (the mariadb client cuts $$…$$ at a semicolon: use a string or AS FILE)');
  }
  if (cursor.peek().kind === 'binary') {
    throw notSupported('a body in binary, as of LANGUAGE WASM', 'write it in JavaScript or Lua, or as a C function');
  }
  const body = cursor.peek().kind === 'body' ? cursor.next().value : cursor.string();
  const file = cursor.accept('FROM', 'FILE') ? cursor.string() : undefined;
  return { body, file, bundle: cursor.accept('BUNDLE') ? cursor.string() : undefined };
}

export function readParameters(cursor: TokenCursor): DeclaredParameter[] {
  const names = new Set<string>();
  const readParameter = (): DeclaredParameter => {
    if (cursor.is('OUT', 'INOUT') && !isNameAndType(cursor)) {
      throw notSupported('OUT and INOUT parameters', 'return the value from a function, or emit it as a row');
    }
    cursor.accept('IN');
    const name = cursor.name();
    if (names.has(name.toLowerCase())) throw sqlError('duplicateParameter', `Duplicate parameter: ${name}`);
    names.add(name.toLowerCase());
    return { name, type: readDeclaredType(cursor) };
  };
  cursor.expect('(');
  const parameters = cursor.is(')') ? [] : cursor.list(readParameter);
  cursor.expect(')');
  return parameters;
}

/** A routine's text is always Unicode, so a type may say so and nothing else. */
function readDeclaredType(cursor: TokenCursor): SqlType {
  const type = readType(cursor);
  if ((cursor.accept('CHARACTER', 'SET') || cursor.accept('CHARSET')) && !/^utf8(?:mb4)?$/i.test(cursor.next().value)) {
    throw notSupported(
      "a character set other than utf8mb4 in a routine's types",
      'use CONVERT(… USING …) on the result',
    );
  }
  if (cursor.is('COLLATE')) throw notSupported("COLLATE in a routine's types", 'put COLLATE after the call');
  return type;
}

/** In `(out INT)`, `out` is the parameter's name. */
function isNameAndType(cursor: TokenCursor): boolean {
  const { position } = cursor;
  try {
    cursor.next();
    readType(cursor);
    return cursor.is(',', ')');
  } catch {
    return false;
  } finally {
    cursor.position = position;
  }
}
