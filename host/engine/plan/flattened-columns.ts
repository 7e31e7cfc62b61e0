import { notSupported } from '../../../core/errors.js';
import { type Token, tokenize } from '../../../core/sql/lexer.js';
import { type Node, textOf } from '../syntax/node.js';
import { takesJsonValue } from './json-values.js';
import { type OwnTypes, type Planner, type Scope, withTables } from './planner.js';

const CLAUSES = new Set(['SELECT', 'FROM', 'WHERE', 'GROUP', 'HAVING', 'ORDER', 'LIMIT']);
const READS_NUMBER = new Set(['+', '-', '*', '/', '%', 'DIV', 'MOD', '&', '|', 'SUM', 'AVG']);

/** Where a token stands within one pair of parentheses. */
interface Place {
  readonly name: string;
  argument: number;
  clause: string;
}

/**
 * Staging cannot always give a nested query's ENUM or JSON column its type back. This refuses a statement that goes on to
 * use such a column where text would act differently. The query around may not have been parsed, so it reads tokens.
 */
export async function refuseFlattened(
  { execution, tokens }: Planner,
  scope: Scope,
  query: Node,
  sql: string,
  types: OwnTypes,
): Promise<void> {
  const own = tokenize(textOf(query), execution.session.sqlMode).tokens;
  for (const [index, { name, type }] of types.entries()) {
    if (type !== 'ENUM' && type !== 'JSON') continue;
    if (typedUses(tokens, name, type) <= typedUses(own, name, type)) continue;
    const columns = await execution.describe(withTables(scope, `SELECT * FROM (${sql}) AS rowhook_nested`));
    if (['ENUM', 'SET', 'JSON'].includes(columns[index]!.type.name)) continue;
    const wayRound = type === 'ENUM' ? `select ${name} + 0 there too` : `write JSON_EXTRACT(${name}, '$')`;
    throw notSupported(`this use of the ${type} ${name} from a nested query with calls`, wayRound);
  }
}

function typedUses(tokens: readonly Token[], name: string, type: 'ENUM' | 'JSON'): number {
  const places: Place[] = [{ name: '', argument: 0, clause: '' }];
  let uses = 0;
  tokens.forEach(({ kind, keyword, value }, index) => {
    const place = places.at(-1)!;
    if (keyword === '(') places.push({ name: tokens[index - 1]?.keyword ?? '', argument: 0, clause: '' });
    else if (keyword === ')' && places.length > 1) places.pop();
    else if (keyword === ',') place.argument++;
    else if (CLAUSES.has(keyword)) place.clause = keyword;
    else if ((kind === 'word' || kind === 'name') && value.toLowerCase() === name.toLowerCase()) {
      const before = tokens[index - (tokens[index - 1]?.keyword === '.' ? 3 : 1)]?.keyword ?? '';
      const around = [before, tokens[index + 1]?.keyword ?? '', place.name];
      const isNumber = place.clause === 'ORDER' || around.some((word) => READS_NUMBER.has(word));
      uses += Number(type === 'ENUM' ? isNumber : takesJsonValue(place.name, place.argument));
    }
  });
  return uses;
}
