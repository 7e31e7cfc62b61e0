import type { SqlMode } from '../../../core/sql/lexer.js';
import { quoteName, quoteString } from '../../../core/sql/quote.js';
import { formatType } from '../../../core/type-text.js';
import type { Parameter, RoutineDefinition, RoutineKind } from '../../../procedures/language.js';

export const KIND_WORDS: Readonly<Record<RoutineKind, string>> = {
  procedure: 'PROCEDURE',
  function: 'FUNCTION',
  aggregate: 'AGGREGATE FUNCTION',
};

export function parametersText(parameters: readonly Parameter[] | undefined): string | null {
  return parameters?.map(({ name, type }) => `${quoteName(name)} ${formatType(type)}`).join(', ') ?? null;
}

export function returnsText({ returns, udfReturns }: RoutineDefinition): string | null {
  return returns ? formatType(returns) : (udfReturns ?? null);
}

/** The statement that creates the routine again, as it is now. */
export function createStatement(definition: RoutineDefinition, mode: SqlMode): string {
  const { name, kind, language, parameters, body, deterministic, comment } = definition;
  const returns = returnsText(definition);
  const head = `CREATE ${KIND_WORDS[kind]} ${quoteName(name)}`;
  if (definition.udfReturns) return `${head} RETURNS ${returns} SONAME ${quoteString(body, mode)}`;
  let tag = '$$';
  for (let n = 1; `${body}${tag}`.indexOf(tag) < body.length; n++) tag = `$body${n}$`;
  return [
    head + (parameters ? `(${parametersText(parameters)})` : ''),
    returns && `RETURNS ${returns}`,
    deterministic && 'DETERMINISTIC',
    comment && `COMMENT ${quoteString(comment, mode)}`,
    `LANGUAGE ${language} AS ${tag}${body}${tag}`,
  ]
    .filter(Boolean)
    .join(' ');
}
