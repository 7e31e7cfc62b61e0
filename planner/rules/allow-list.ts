import { Refusal } from './refusal.js';
import { type Span, type TokenList, words } from './token-list.js';

export interface Allowed {
  /** The host must censor the rows of `warnings` and `processList`. */
  readonly kind: 'query' | 'explain' | 'show' | 'warnings' | 'processList' | 'other';
  /** The tokens from here on may hold expressions and read tables. */
  readonly codeStart: number;
}

const QUERY_STARTS = ['SELECT', 'WITH', '(', 'VALUES', 'TABLE'];

/** None of them shows a statement or a row, runs code, or changes what a mask means. */
const SESSION_VARIABLES = words(`
  autocommit big_tables character_set_client character_set_connection character_set_results collation_connection
  completion_type cte_max_recursion_depth foreign_key_checks group_concat_max_len information_schema_stats_expiry
  innodb_lock_wait_timeout interactive_timeout join_buffer_size lc_messages lc_time_names lock_wait_timeout
  max_execution_time max_join_size max_recursive_iterations max_statement_time net_read_timeout net_write_timeout
  optimizer_switch session_track_gtids session_track_schema session_track_state_change session_track_system_variables
  session_track_transaction_info show_create_table_skip_secondary_engine show_gipk_in_create_table_and_information_schema
  sort_buffer_size sql_auto_is_null sql_big_selects sql_buffer_result sql_mode sql_notes sql_quote_show_create
  sql_safe_updates sql_select_limit sql_warnings terminology_use_previous time_zone transaction_isolation
  transaction_read_only tx_isolation tx_read_only unique_checks wait_timeout wsrep_sync_wait
`);

const SHOW_OPTIONS = ['FULL', 'EXTENDED', 'GLOBAL', 'SESSION', 'LOCAL', 'STORAGE'];
const SHOWN = `CHARACTER SET, CHARSET, COLLATION, COLUMNS, FIELDS, DATABASES, SCHEMAS, ENGINES, EVENTS, GRANTS, INDEX,
  INDEXES, KEYS, PLUGINS, PRIVILEGES, STATUS, VARIABLES, TABLES, TABLE STATUS, TRIGGERS, FUNCTION STATUS, PROCEDURE STATUS,
  PACKAGE STATUS, PACKAGE BODY STATUS, MASTER STATUS, BINLOG STATUS, BINARY LOG STATUS, ROUTINES, CREATE DATABASE,
  CREATE SCHEMA, CREATE TABLE, CREATE VIEW, CREATE TRIGGER, CREATE EVENT, CREATE FUNCTION, CREATE PROCEDURE,
  CREATE PACKAGE, CREATE SEQUENCE`
  .split(',')
  .map((phrase) => phrase.trim().split(' '));

const TRANSACTION_WORDS = words(`
  START TRANSACTION COMMIT ROLLBACK WORK AND NO CHAIN RELEASE WITH CONSISTENT SNAPSHOT READ ONLY WRITE , SET SESSION
  LOCAL ISOLATION LEVEL REPEATABLE COMMITTED UNCOMMITTED SERIALIZABLE
`);

/** The whole of a statement without expressions, with `x` for each name and `1` for each number. */
const FIXED_FORMS = [
  /^BEGIN( WORK)?$/,
  /^(SAVEPOINT|RELEASE SAVEPOINT|ROLLBACK( WORK)? TO( SAVEPOINT)?|USE) x$/,
  /^UNLOCK TABLES?$/,
  /^KILL( QUERY| CONNECTION)? 1$/,
  /^(DESC|DESCRIBE|EXPLAIN) x( \. x)?( x)?$/,
  /^SET ROLE x( , x)*$/,
];
const READ_LOCK = /^x( \. x)?( AS x| x)? READ( LOCAL)?$/;
const FORM_WORDS = words(`
  BEGIN WORK SAVEPOINT RELEASE ROLLBACK TO USE UNLOCK TABLE TABLES KILL QUERY CONNECTION DESC DESCRIBE EXPLAIN SET AS
  READ LOCAL WRITE LOW_PRIORITY FOR
`);
const MAX_FORM_TOKENS = 64;

/** Says what kind of statement an account under rules has sent, and refuses all that is not known to be harmless. */
export function allowStatement(list: TokenList): Allowed {
  const other = { kind: 'other', codeStart: list.end } as const;
  if (list.is(0, ...QUERY_STARTS)) return { kind: 'query', codeStart: 0 };
  if (list.is(0, 'EXPLAIN', 'DESC', 'DESCRIBE') && list.is(1, ...QUERY_STARTS))
    return { kind: 'explain', codeStart: 1 };
  if (list.is(0, 'DO')) return { kind: 'other', codeStart: 1 };
  if (list.is(0, 'SHOW')) return allowShow(list);
  if (isTransactionControl(list) || isReadLock(list)) return other;
  const form = formOf(list, { start: 0, end: list.end });
  if (FIXED_FORMS.some((fixed) => fixed.test(form))) return other;
  if (!list.is(0, 'SET'))
    throw new Refusal(list.is(0, 'EXPLAIN') ? 'EXPLAIN of anything but a query' : headOf(list, 0));
  for (const { start } of list.split({ start: 1, end: list.end })) allowAssignment(list, start);
  return { kind: 'other', codeStart: 1 };
}

function headOf(list: TokenList, start: number): string {
  return list.text({ start: 0, end: Math.min(start + 1, list.end) }).slice(0, 80);
}

function formOf(list: TokenList, { start, end }: Span): string {
  if (end - start > MAX_FORM_TOKENS) return '';
  const parts = list.tokens.slice(start, end).map(({ kind, keyword }, index) => {
    if (kind === 'symbol' || FORM_WORDS.has(keyword) || (keyword === 'ROLE' && list.is(start + index - 1, 'SET'))) {
      return keyword;
    }
    return kind === 'number' ? '1' : ['word', 'name', 'string'].includes(kind) ? 'x' : kind;
  });
  return parts.join(' ');
}

function isTransactionControl(list: TokenList): boolean {
  const isControl = list.is(0, 'COMMIT', 'ROLLBACK') || list.is(1, 'TRANSACTION') || list.is(2, 'TRANSACTION');
  return isControl && list.tokens.slice(0, -1).every(({ keyword }) => TRANSACTION_WORDS.has(keyword));
}

function isReadLock(list: TokenList): boolean {
  if (!list.is(0, 'LOCK') || !list.is(1, 'TABLE', 'TABLES')) return false;
  return list.split({ start: 2, end: list.end }).every((lock) => READ_LOCK.test(formOf(list, lock)));
}

function allowShow(list: TokenList): Allowed {
  let start = 1;
  while (list.is(start, ...SHOW_OPTIONS)) start++;
  if (list.is(start, 'PROCESSLIST') && start + 1 === list.end) return { kind: 'processList', codeStart: list.end };
  const counted = list.sees(start, 'COUNT', '(', '*', ')') ? start + 4 : start;
  if (list.is(counted, 'WARNINGS', 'ERRORS'))
    return { kind: counted > start ? 'show' : 'warnings', codeStart: counted };
  const phrase = SHOWN.find((shown) => list.sees(start, ...shown));
  if (!phrase) throw new Refusal(headOf(list, start));
  // FROM names a table here, and reads none: it counts only after a SELECT.
  return { kind: 'show', codeStart: start + phrase.length };
}

function allowAssignment(list: TokenList, start: number): void {
  if (list.is(start, 'NAMES', 'CHARSET') || list.sees(start, 'CHARACTER', 'SET')) return;
  const target = list.is(start, 'SESSION', 'LOCAL') ? start + 1 : start;
  const { kind, value } = list.at(target);
  const isUsers = kind === 'variable' && !value.startsWith('@@');
  const name = value.toLowerCase().replace(/^@@(?:session\.|local\.)?/, '');
  if (list.is(target + 1, '=', ':=') && (isUsers || SESSION_VARIABLES.has(name))) return;
  throw new Refusal(`SET ${value.slice(0, 80)}`);
}
