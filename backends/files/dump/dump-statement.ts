import { Lexer, type SqlMode, type Token } from '../../../core/sql/lexer.js';
import { TokenCursor } from '../../../core/sql/token-cursor.js';

export interface DumpTarget {
  readonly database: string | undefined;
  readonly name: string;
}

/** What a statement of a dump is for. */
export type DumpStatement =
  /** CREATE or DROP of a table or view, and statements that change one. */
  | { readonly kind: 'define' | 'change'; readonly targets: readonly DumpTarget[] }
  | { readonly kind: 'createDatabase' | 'use'; readonly database: string }
  | { readonly kind: 'names'; readonly charset: string }
  /** Something that the embedded database has no place for, such as `trigger`. */
  | { readonly kind: 'leftOut'; readonly what: string }
  | { readonly kind: 'set' | 'housekeeping' | 'unknown' };

const HEAD_TOKENS = 40;
const HOUSEKEEPING = ['LOCK', 'UNLOCK', 'BEGIN', 'START', 'COMMIT', 'FLUSH', 'ANALYZE', 'OPTIMIZE', 'CHANGE', 'STOP'];
const LEFT_OUT = ['TRIGGER', 'PROCEDURE', 'FUNCTION', 'EVENT', 'SEQUENCE', 'PACKAGE', 'USER', 'ROLE'];
const OBJECTS = ['TABLE', 'VIEW', 'INDEX', 'DATABASE', 'SCHEMA', ...LEFT_OUT];
/** Settings of the dumping server or its client, which mean nothing for the data. */
const SERVER_SETTING =
  /^(?:@@(?:session\.|global\.)?|@old_|@saved_|@mysqldump_temp_)?(?:character_set_|collation_|cs_|col_|gtid_|sql_log_bin|log_bin|time_zone|unique_checks|sql_notes|note_verbosity|autocommit)/i;

export function classify(sql: string, mode: SqlMode): DumpStatement {
  const cursor = headOf(sql, mode);
  const verb = cursor.next().keyword;
  if (HOUSEKEEPING.includes(verb)) return { kind: 'housekeeping' };
  switch (verb) {
    case 'USE':
      return { kind: 'use', database: cursor.name() };
    case 'SET':
      if (cursor.accept('NAMES')) return { kind: 'names', charset: cursor.next().value.toLowerCase() };
      return {
        kind: SERVER_SETTING.test(cursor.peek(cursor.is('GLOBAL', 'SESSION') ? 1 : 0).value) ? 'housekeeping' : 'set',
      };
    case 'INSERT':
    case 'REPLACE':
    case 'UPDATE':
    case 'DELETE':
    case 'TRUNCATE':
      while (cursor.is('LOW_PRIORITY', 'HIGH_PRIORITY', 'DELAYED', 'IGNORE', 'INTO', 'FROM', 'TABLE')) cursor.next();
      return { kind: 'change', targets: [readTarget(cursor)] };
    case 'CREATE':
    case 'DROP':
    case 'ALTER':
      return classifyDefinition(verb, cursor);
    case 'GRANT':
      return { kind: 'leftOut', what: 'grant' };
    default:
      return { kind: (verb === 'SELECT' || verb === 'DO') && cursor.is('SETVAL') ? 'housekeeping' : 'unknown' };
  }
}

function classifyDefinition(verb: string, cursor: TokenCursor): DumpStatement {
  while (!cursor.is(...OBJECTS) && !cursor.atEnd()) cursor.next();
  const object = cursor.next().keyword;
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
  if (verb !== 'ALTER') return { kind: 'define', targets };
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
