import { sqlError } from '../../../core/errors.js';
import type { Token } from '../../../core/sql/lexer.js';
import type { TokenCursor } from '../../../core/sql/token-cursor.js';
import { readType } from '../../../core/type-text.js';
import type { Parameter, RoutineDefinition, UdfReturnType } from '../../../procedures/language.js';

export type RoutineWord = 'PROCEDURE' | 'FUNCTION';

export interface CreateRoutine {
  /** With `AS FILE`, it has the file's name and no body yet. */
  readonly definition: RoutineDefinition;
  readonly replaces: boolean;
  readonly ifNotExists: boolean;
}

export interface NamedRoutine {
  readonly word: RoutineWord;
  readonly name: string;
  readonly ifExists: boolean;
}

const UDF_TYPES: Readonly<Record<string, UdfReturnType>> = {
  ...{ STRING: 'STRING', INTEGER: 'INTEGER', INT: 'INTEGER', REAL: 'REAL', DECIMAL: 'DECIMAL' },
} as const;
const SQL_BODY_STARTS = new Set(['BEGIN', 'RETURN', 'SELECT', 'INSERT', 'UPDATE', 'DELETE', 'CALL', ';']);

/** Whether this creates a routine of ours: one with a bare name, and a SONAME or a language other than SQL. */
export function isCreateRoutine(cursor: TokenCursor): boolean {
  if (!cursor.accept('CREATE')) return false;
  cursor.accept('OR', 'REPLACE');
  cursor.accept('AGGREGATE');
  if (!cursor.accept('PROCEDURE') && !cursor.accept('FUNCTION')) return false;
  cursor.accept('IF', 'NOT', 'EXISTS');
  if (cursor.peek(1).keyword === '.') return false;
  if (cursor.peek(1).keyword === 'RETURNS' && cursor.peek(3).keyword === 'SONAME') return true;
  for (let depth = 0; !cursor.atEnd() && (depth > 0 || !SQL_BODY_STARTS.has(cursor.peek().keyword)); cursor.next()) {
    if (cursor.is('(', ')')) depth += cursor.is('(') ? 1 : -1;
    if (depth === 0 && namesLanguage(cursor.peek(), cursor.peek(1), cursor.peek(2))) return true;
  }
  return false;
}

function namesLanguage(first: Token, second: Token, third: Token): boolean {
  if (first.keyword !== 'LANGUAGE' || second.keyword === 'SQL') return false;
  return third.keyword === 'AS' || second.keyword === 'LUA' || second.keyword === 'JAVASCRIPT';
}

export function readCreateRoutine(cursor: TokenCursor): CreateRoutine {
  cursor.expect('CREATE');
  const replaces = cursor.accept('OR', 'REPLACE');
  const isAggregate = cursor.accept('AGGREGATE');
  const isProcedure = !isAggregate && cursor.accept('PROCEDURE');
  if (!isProcedure) cursor.expect('FUNCTION');
  const ifNotExists = cursor.accept('IF', 'NOT', 'EXISTS');
  if (replaces && ifNotExists) throw sqlError('wrongUsage', 'Incorrect usage of OR REPLACE and IF NOT EXISTS');
  const functionKind = isAggregate ? 'aggregate' : 'function';
  const named = { name: cursor.name(), kind: isProcedure ? 'procedure' : functionKind } as const;
  const rest = !isProcedure && cursor.accept('RETURNS') ? readLibrary(cursor) : readScript(cursor, isProcedure);
  cursor.expectEnd();
  return { definition: { ...named, ...rest }, replaces, ifNotExists };
}

type Unnamed = Omit<RoutineDefinition, 'name' | 'kind'>;

function readLibrary(cursor: TokenCursor): Unnamed {
  const udfReturns = UDF_TYPES[cursor.peek().keyword];
  if (!udfReturns) throw cursor.error('STRING, INTEGER, REAL or DECIMAL');
  cursor.next();
  cursor.expect('SONAME');
  return { language: 'C', udfReturns, body: cursor.string(), deterministic: false, comment: '' };
}

function readScript(cursor: TokenCursor, isProcedure: boolean): Unnamed {
  const parameters = isProcedure && !cursor.is('(') ? undefined : readParameters(cursor);
  if (!isProcedure) cursor.expect('RETURNS');
  const returns = isProcedure ? undefined : readType(cursor);
  let deterministic = false;
  let comment = '';
  for (;;) {
    if (cursor.accept('DETERMINISTIC')) deterministic = true;
    else if (cursor.accept('NOT', 'DETERMINISTIC')) deterministic = false;
    else if (cursor.accept('COMMENT')) comment = cursor.string();
    else if (!cursor.accept('NO', 'SQL')) break;
  }
  cursor.expect('LANGUAGE');
  if (cursor.is('C')) throw cursor.error("a script language (a C function is created with SONAME 'file.so')");
  const language = cursor.name().toUpperCase();
  cursor.expect('AS');
  const header = { language, parameters, returns, deterministic, comment };
  if (cursor.accept('FILE')) return { ...header, body: '', file: cursor.string() };
  if (cursor.peek().kind === 'unclosed') {
    throw cursor.error('the end of the body (the mariadb client cuts $$…$$ at a semicolon: use a string or AS FILE)');
  }
  return { ...header, body: cursor.peek().kind === 'body' ? cursor.next().value : cursor.string() };
}

export function readParameters(cursor: TokenCursor): Parameter[] {
  const names = new Set<string>();
  const readParameter = (): Parameter => {
    cursor.accept('IN');
    const name = cursor.name();
    if (names.has(name.toLowerCase())) throw sqlError('duplicateParameter', `Duplicate parameter: ${name}`);
    names.add(name.toLowerCase());
    return { name, type: readType(cursor) };
  };
  cursor.expect('(');
  const parameters = cursor.is(')') ? [] : cursor.list(readParameter);
  cursor.expect(')');
  return parameters;
}

/** What follows DROP or SHOW CREATE, if it is a routine's bare name. */
export function readNamedRoutine(cursor: TokenCursor): NamedRoutine | undefined {
  if (!cursor.is('PROCEDURE', 'FUNCTION')) return undefined;
  const word = cursor.next().keyword === 'PROCEDURE' ? 'PROCEDURE' : 'FUNCTION';
  const ifExists = cursor.accept('IF', 'EXISTS');
  const { kind, value } = cursor.next();
  return (kind === 'word' || kind === 'name') && cursor.atEnd() ? { word, name: value, ifExists } : undefined;
}
