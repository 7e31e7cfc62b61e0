import { isProcedureClause, type MarkedSource } from './find-calls.js';

const QUERIES = ['SELECT', 'WITH', '(', 'TABLE', 'VALUES'];
const PLANNED = [...QUERIES, 'INSERT', 'REPLACE', 'UPDATE', 'DELETE', 'SET', 'DO', 'CALL'];
const STORED_OBJECTS: Readonly<Record<string, string>> = {
  ...{ VIEW: 'a view', TRIGGER: 'a trigger', EVENT: 'an event' },
  ...{ PROCEDURE: 'a stored procedure', FUNCTION: 'a stored function' },
};
/** The server runs these itself, and they can hold expressions. */
const UNPLANNED = ['BEGIN', 'IF', 'CASE', 'WHILE', 'REPEAT', 'LOOP', 'FOR', 'EXECUTE', 'LOAD', 'ANALYZE'];

export type PlaceOfRoutines =
  | { readonly kind: 'planned'; readonly start: number; readonly isExplain: boolean; readonly isDescribable: boolean }
  | { readonly kind: 'refused'; readonly construct: string; readonly wayRound: string };

/** Whether a statement uses rowhook's routines, and if so, whether it is of a kind that can. */
export function placeOfRoutines(source: MarkedSource): PlaceOfRoutines | undefined {
  const isExplain = ['EXPLAIN', 'DESCRIBE', 'DESC'].includes(source.keyword(0));
  const start = Number(isExplain);
  const verb = source.keyword(start);
  const rest = { start: isExplain ? 0 : firstExpressionToken(source), end: source.tokens.length };
  const hasProcedure = source.some(
    rest,
    (_, at) => isProcedureClause(source, at) && source.keyword(at - 1) !== 'CREATE',
  );
  if (!hasProcedure && !source.hasCalls(rest)) return undefined;

  const refused = (construct: string, wayRound: string): PlaceOfRoutines => ({ kind: 'refused', construct, wayRound });
  if (isExplain && !PLANNED.includes(verb)) return refused('options of EXPLAIN with its routines', 'use plain EXPLAIN');
  const object = STORED_OBJECTS[source.keyword(rest.start - 1)];
  if (object)
    return refused(
      `its routines in ${object}, which the server runs without it`,
      'call them in the query that uses it',
    );
  if (UNPLANNED.includes(verb)) return refused(`its routines in ${verb}`, 'compute the value with SET @variable first');
  if (verb === 'SET' && source.keyword(start + 1) === 'STATEMENT')
    return refused('its routines in SET STATEMENT', 'use SET SESSION first');
  if (source.flavor === 'mysql' && source.calls.size > 0 && setsVariables(source))
    return refused('the hint SET_VAR in a statement with calls', 'use SET SESSION first');
  return { kind: 'planned', start, isExplain, isDescribable: isExplain || (!hasProcedure && QUERIES.includes(verb)) };
}

/** Where calls can begin. Before that, and in most DDL, a name with parentheses is a key, a table or a type. */
function firstExpressionToken(source: MarkedSource): number {
  const { tokens } = source;
  const indexOf = (matches: (word: string) => boolean): number => {
    const index = tokens.findIndex(({ keyword }) => matches(keyword));
    return index < 0 ? tokens.length : index;
  };
  const verb = source.keyword(0);
  if (verb === 'LOAD') return indexOf((word) => word === 'SET');
  if (PLANNED.includes(verb) || UNPLANNED.includes(verb)) return 0;
  if (verb !== 'CREATE' && verb !== 'ALTER') return tokens.length;
  const object = indexOf((word) => Object.hasOwn(STORED_OBJECTS, word) || word === 'TABLE' || word === 'INDEX');
  if (source.keyword(object) === 'INDEX') return tokens.length;
  return source.keyword(object) === 'TABLE'
    ? indexOf((word) => word === 'SELECT')
    : Math.min(object + 1, tokens.length);
}

/** Such a hint would hold for the statement, and not for the runs that collect its arguments. */
function setsVariables({ sql, tokens }: MarkedSource): boolean {
  const gapAfter = (index: number): string => sql.slice(tokens[index]!.end, tokens[index + 1]?.start);
  return sql.includes('/*+') && tokens.some((_, index) => /\/\*\+.*\bSET_VAR\b/is.test(gapAfter(index)));
}
