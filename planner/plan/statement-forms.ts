// What each kind of statement runs as, and how it can be run without changing anything.
import type { Span } from '../syntax/source.js';
import { columnName } from '../syntax/traits.js';
import type { Block, Query, Statement } from '../syntax/tree.js';
import { levelOf } from './collect-steps.js';
import type { Context } from './context.js';
import type { Plan, Sql, Trace } from './plan.js';
import { join, sql } from './sql.js';

/** Lifts `sql_select_limit`. Every backend takes this figure. */
export const NO_LIMIT = 'LIMIT 4611686018427387903';
const MAX_TRACED_VALUES = 1000;

export type Forms = Pick<Plan, 'statement' | 'traces' | 'effect' | 'write'>;

export function formsOf(context: Context, statement: Statement): Forms {
  const { source, text } = context;
  const whole = text.of(statement);
  const select = (form: Sql): Trace => ({ sql: form, isRehearsal: false });
  switch (statement.kind) {
    case 'query': {
      const into = intoOf(statement.query);
      const traced = into ? text.of(statement, [{ ...into, make: () => [] }]) : whole;
      return { statement: whole, traces: [select(traced)], effect: into ? 'other' : 'read', write: undefined };
    }
    case 'values': {
      const { block } = statement;
      const isDo = source.keyword(statement.start) === 'DO';
      const form = isDo
        ? sql`SELECT ${join(
            block.items.map((item) => text.of(item)),
            ', ',
          )} LIMIT 1`
        : whole;
      return { statement: form, traces: [select(valuesQuery(context, block))], effect: 'other', write: undefined };
    }
    case 'change': {
      const tables = (statement.block.from?.tables ?? []).flatMap((table) => tableName(context, table));
      const traces = [{ ...rehearsal(context, statement, statement.verb), instead: changeQuery(context, statement) }];
      return { statement: whole, traces, effect: 'write', write: { tables, buffered: undefined } };
    }
    default:
      return insertForms(context, statement);
  }
}

function insertForms(context: Context, statement: Extract<Statement, { target: Span }>): Forms {
  const { source, text } = context;
  const { rows, updates, returning, target } = statement;
  const query = rows.kind === 'query' ? text.of(rows) : valuesQuery(context, rows);
  const traces = [{ sql: query, isRehearsal: false }];
  if (statement.kind === 'create') return { statement: text.of(statement), traces, effect: 'other', write: undefined };
  const hasLaterCalls = [updates, returning].some((block) => block && source.hasCalls(block));
  const buffered = hasLaterCalls ? undefined : bufferedForm(context, statement, rows);
  return {
    statement: text.of(statement),
    traces: [...(hasLaterCalls ? [] : traces), rehearsal(context, statement, statement.start)],
    effect: 'write',
    write: { tables: [source.text(target)], buffered },
  };
}

function bufferedForm({ source, text }: Context, statement: Statement, rows: Query | Block): Sql | undefined {
  if (rows.kind === 'block') return undefined;
  const [block, ...others] = rows.terms;
  if (block?.kind !== 'block' || others.length > 0 || !block.isSelect)
    return text.of(statement, [{ ...rows, make: () => sql`SELECT * FROM (${text.of(rows)}) AS rowhook_rows` }]);
  const verb = { start: block.start, end: block.start + 1 };
  return text.of(statement, [{ ...verb, make: () => [`${source.text(verb)} SQL_BUFFER_RESULT`] }]);
}

/** With IGNORE, the NULL that stands in for a missing answer does not end the run. */
function rehearsal({ source, text }: Context, statement: Statement, verb: number): Trace {
  const last = verb + Number(/PRIORITY|DELAYED/.test(source.keyword(verb + 1)));
  const hasIgnore =
    source.keyword(verb) === 'REPLACE' || source.some({ start: last, end: last + 3 }, (w) => w === 'IGNORE');
  const word = { start: last, end: last + 1 };
  const edits = hasIgnore ? [] : [{ ...word, make: () => [`${source.text(word)} IGNORE`] }];
  return { sql: text.of(statement, edits), isRehearsal: true };
}

/** The calls of an UPDATE or DELETE in a SELECT. */
function changeQuery(context: Context, statement: Extract<Statement, { kind: 'change' }>): Sql {
  const { text } = context;
  const { start, verb, block } = statement;
  const { from } = levelOf(context, block);
  const where = block.where ? sql` WHERE ${text.of(block.where)}` : [];
  return sql`${text.of({ start, end: verb })} SELECT ${valueList(context, block)}${from}${where} ${NO_LIMIT}`;
}

function valuesQuery(context: Context, block: Block): Sql {
  return sql`SELECT ${valueList(context, block)} LIMIT 1`;
}

/** Evaluates the values with calls. A select list is limited, so many of them share an item. */
function valueList({ source, text }: Context, block: Block): Sql {
  const values = block.items.filter((item) => source.hasCalls(item)).map((item) => sql`((${text.of(item)}) IS NULL)`);
  const sums: Sql[] = [];
  for (let start = 0; start < values.length; start += MAX_TRACED_VALUES)
    sums.push(sql`CONCAT(${join(values.slice(start, start + MAX_TRACED_VALUES), ', ')})`);
  return sums.length > 0 ? join(sums, ', ') : ['0'];
}

function intoOf({ terms }: Query): Span | undefined {
  return terms.map((term) => (term.kind === 'block' ? term.into : intoOf(term))).find((into) => into !== undefined);
}

function tableName({ source }: Context, { start }: Span): string[] {
  const name = { start, end: start + (source.keyword(start + 1) === '.' ? 3 : 1) };
  return columnName(source, name) === undefined || source.keyword(name.end) === '(' ? [] : [source.text(name)];
}
