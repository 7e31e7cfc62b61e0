import { Lexer, type SqlMode, type Token } from '../../../core/sql/lexer.js';
import { TokenCursor } from '../../../core/sql/token-cursor.js';

export interface DumpTarget {
  readonly database: string | undefined;
  readonly name: string;
}

/** What a statement of a dump is for. */
export type DumpStatement =
  /** CREATE or DROP of a table or view, and statements that change one. */
  | {
      readonly kind: 'define' | 'change';
      readonly targets: readonly DumpTarget[];
      readonly action?: 'createTable' | 'createView' | 'insert' | undefined;
    }
  | { readonly kind: 'createDatabase' | 'use'; readonly database: string }
  | { readonly kind: 'names'; readonly charset: string }
  /** Something that the embedded database has no place for, such as `trigger`. */
  | { readonly kind: 'leftOut'; readonly what: string }
  | { readonly kind: 'set' | 'housekeeping' | 'unknown' };

const HEAD_TOKENS = 40;
const HOUSEKEEPING = ['LOCK', 'UNLOCK', 'BEGIN', 'START', 'COMMIT', 'FLUSH', 'ANALYZE', 'OPTIMIZE', 'CHANGE', 'STOP'];
const LEFT_OUT = ['TRIGGER', 'PROCEDURE', 'FUNCTION', 'EVENT', 'SEQUENCE', 'PACKAGE', 'USER', 'ROLE'];
const SERVER_OBJECTS = ['TABLESPACE', 'LOGFILE', 'SERVER'];
const OBJECTS = ['TABLE', 'VIEW', 'INDEX', 'DATABASE', 'SCHEMA', ...LEFT_OUT, ...SERVER_OBJECTS];
/** Settings of the dumping server or its client, which mean nothing for the data. */
const SERVER_SETTING =
  /^(?:@@(?:session\.)?|@old_|@saved?_|@mysqldump_temp_)?(?:innodb_|log_output|general_log|slow_query_log|wsrep_|character_set_|collation_|cs_|col_|gtid_|sql_log_bin|log_bin|time_zone|unique_checks|sql_notes|note_verbosity|autocommit)/i;

export function classify(sql: string, mode: SqlMode): DumpStatement {
  const cursor = headOf(sql, mode);
  const verb = cursor.next().keyword;
  if (HOUSEKEEPING.includes(verb)) return { kind: 'housekeeping' };
  switch (verb) {
    case 'USE':
      return { kind: 'use', database: cursor.name() };
    case 'SET':
      return classifySetting(cursor);
    case 'INSERT':
    case 'REPLACE':
    case 'UPDATE':
    case 'DELETE':
    case 'TRUNCATE':
      while (cursor.is('LOW_PRIORITY', 'HIGH_PRIORITY', 'DELAYED', 'IGNORE', 'INTO', 'FROM', 'TABLE')) cursor.next();
      return {
        kind: 'change',
        targets: [readTarget(cursor)],
        action: verb === 'INSERT' || verb === 'REPLACE' ? 'insert' : undefined,
      };
    case 'CREATE':
    case 'DROP':
    case 'ALTER':
      return classifyDefinition(verb, cursor);
    case 'GRANT':
      return { kind: 'leftOut', what: 'grant' };
    case 'INSTALL':
      return { kind: 'leftOut', what: 'plugin' };
    default: {
      const isForSequenceOrRole = cursor.is('SETVAL') || cursor.sees('COALESCE', '(', 'CURRENT_ROLE');
      // Dumps use SQL in version comments to switch off the server's logs, as in `/*M!100203 EXECUTE IMMEDIATE …`.
      const isWrapped = /^\/\*M?!/.test(sql) && ['SELECT', 'PREPARE', 'EXECUTE', 'DEALLOCATE'].includes(verb);
      return { kind: isForSequenceOrRole || isWrapped ? 'housekeeping' : 'unknown' };
    }
  }
}

function classifySetting(cursor: TokenCursor): DumpStatement {
  if (cursor.accept('NAMES')) return { kind: 'names', charset: cursor.next().value.toLowerCase() };
  cursor.accept('SESSION');
  const { value } = cursor.peek();
  const isForServer = cursor.is('GLOBAL', 'PERSIST', 'ROLE', 'DEFAULT', 'PASSWORD') || /^@@global\./i.test(value);
  return { kind: isForServer || SERVER_SETTING.test(value) ? 'housekeeping' : 'set' };
}

function classifyDefinition(verb: string, cursor: TokenCursor): DumpStatement {
  while (!cursor.is(...OBJECTS) && !cursor.atEnd()) cursor.next();
  const object = cursor.next().keyword;
  if (SERVER_OBJECTS.includes(object)) return { kind: 'housekeeping' };
  if (LEFT_OUT.includes(object)) {
    return verb === 'CREATE' ? { kind: 'leftOut', what: object.toLowerCase() } : { kind: 'housekeeping' };
  }
  if (!cursor.accept('IF', 'EXISTS')) cursor.accept('IF', 'NOT', 'EXISTS');
  if (object === 'DATABASE' || object === 'SCHEMA') {
    // Dropping a database would take tables with it that the dump does not hold.
    return verb === 'CREATE' ? { kind: 'createDatabase', database: cursor.name() } : { kind: 'housekeeping' };
  }
  if (object === 'INDEX') {
    while (!cursor.atEnd() && !cursor.accept('ON')) cursor.next();
    return { kind: 'change', targets: [readTarget(cursor)] };
  }
  if (object !== 'TABLE' && object !== 'VIEW') return { kind: 'unknown' };
  const targets = verb === 'DROP' ? cursor.list(() => readTarget(cursor)) : [readTarget(cursor)];
  if (verb === 'DROP') return { kind: 'define', targets };
  if (verb === 'CREATE') return { kind: 'define', targets, action: object === 'VIEW' ? 'createView' : 'createTable' };
  if (cursor.sees('DISABLE', 'KEYS') || cursor.sees('ENABLE', 'KEYS')) return { kind: 'housekeeping' };
  return cursor.is('RENAME') ? { kind: 'unknown' } : { kind: 'change', targets };
}

function readTarget(cursor: TokenCursor): DumpTarget {
  const first = cursor.name();
  return cursor.accept('.') ? { database: first, name: cursor.name() } : { database: undefined, name: first };
}

/** Only the first tokens, since an INSERT may have a megabyte of them. */
function headOf(sql: string, mode: SqlMode): TokenCursor {
  const lexer = new Lexer(sql, mode);
  const tokens: Token[] = [];
  do tokens.push(lexer.next());
  while (tokens.at(-1)!.kind !== 'end' && (tokens.length < HEAD_TOKENS || tokens[0]!.keyword === 'DROP'));
  const { end } = tokens.at(-1)!;
  return new TokenCursor({ sql, tokens: [...tokens, { kind: 'end', start: end, end, keyword: '', value: '' }] });
}
