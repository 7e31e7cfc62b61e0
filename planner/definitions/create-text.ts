import { DEFAULT_MODE, type SqlMode } from '../../core/sql/lexer.js';
import { quoteName, quoteString } from '../../core/sql/quote.js';
import { formatType } from '../../core/type-text.js';
import {
  type CatalogObject,
  type DeclaredParameter,
  isRoutine,
  KIND_WORDS,
  type LibraryObject,
  type LibraryUse,
  quoteQualified,
  type RoutineObject,
  type RuleObject,
} from './catalog-object.js';

export function parametersText(parameters: readonly DeclaredParameter[] | undefined): string | null {
  return parameters?.map(({ name, type }) => `${quoteName(name)} ${formatType(type)}`).join(', ') ?? null;
}

export function returnsText({ returns, udfReturns }: RoutineObject): string | null {
  return returns ? formatType(returns) : (udfReturns ?? null);
}

/** `SET …` or `PROCEDURE …`. */
export function actionText({ masks, procedures }: RuleObject): string {
  return (
    procedures ?? `SET ${masks.map(({ column, expression }) => `${quoteName(column)} = ${expression}`).join(', ')}`
  );
}

/** For SHOW CREATE: the statement that creates the object again, with its body as it was written. */
export function createText(object: CatalogObject, mode: SqlMode): string {
  const source = (code: RoutineObject | LibraryObject): string =>
    dollarQuoted(code.body) + (code.bundle === undefined ? '' : originText(code, mode));
  return `CREATE ${objectText(object, mode, source)}`;
}

/**
 * A statement that holds all that is stored of the object, so two objects are the same exactly if these are. Its body
 * is a string literal, since the `mariadb` client would cut `$$…$$` at a semicolon.
 */
export function exportText(object: CatalogObject): string {
  const source = (code: RoutineObject | LibraryObject): string =>
    quoteString(code.body) + originText(code, DEFAULT_MODE);
  return `CREATE OR REPLACE ${objectText(object, DEFAULT_MODE, source)}`;
}

function objectText(
  object: CatalogObject,
  mode: SqlMode,
  source: (code: RoutineObject | LibraryObject) => string,
): string {
  const head = `${KIND_WORDS[object.kind]} ${quoteQualified(object)}`;
  if (object.kind === 'rule') {
    const users = object.users.map(quoteName).join(', ');
    return `${head} ON ${quoteQualified(object.table)} FOR ${users} ${actionText(object)}`;
  }
  const routine = isRoutine(object) ? object : undefined;
  if (routine?.udfReturns) return `${head} RETURNS ${routine.udfReturns} SONAME ${quoteString(object.body, mode)}`;
  const parts = [
    head + (routine?.parameters ? `(${parametersText(routine.parameters)})` : ''),
    routine?.returns && `RETURNS ${returnsText(routine)}`,
    routine?.deterministic && 'DETERMINISTIC',
    object.comment && `COMMENT ${quoteString(object.comment, mode)}`,
    routine?.typedValues && 'TYPED VALUES',
    `LANGUAGE ${object.language}`,
    routine?.using && `USING (${routine.using.map(useText).join(', ')})`,
    `AS ${source(object)}`,
  ];
  return parts.filter(Boolean).join(' ');
}

function useText(use: LibraryUse): string {
  return quoteQualified(use) + (use.alias === undefined ? '' : ` AS ${quoteName(use.alias)}`);
}

function originText({ file, bundle }: RoutineObject | LibraryObject, mode: SqlMode): string {
  const from = file === undefined ? '' : ` FROM FILE ${quoteString(file, mode)}`;
  return from + (bundle === undefined ? '' : ` BUNDLE ${quoteString(bundle, mode)}`);
}

function dollarQuoted(body: string): string {
  let tag = '$$';
  for (let n = 1; `${body}${tag}`.indexOf(tag) < body.length; n++) tag = `$body${n}$`;
  return `${tag}${body}${tag}`;
}
