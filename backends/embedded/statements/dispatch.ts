import { sqlError } from '../../../core/errors.js';
import { okResult, type Result } from '../../../core/result.js';
import type { Statement } from '../statement.js';
import type { Parser } from '../syntax/parser.js';
import { unsupported } from '../unsupported.js';
import { runSelect } from './select.js';
import { runDo, runSet } from './set.js';
import { lastName, runBegin, runEnd, runLock, runSavepoint } from './transactions.js';

type Handler = (parser: Parser, statement: Statement) => Result | Promise<Result>;

function runUse(parser: Parser, { session }: Statement): Result {
  parser.expect('USE');
  session.use(lastName(parser));
  return okResult();
}

/** There are no caches, logs or grants to flush. WITH READ LOCK and FOR EXPORT keep other sessions from writing. */
async function runFlush(parser: Parser, { session }: Statement): Promise<Result> {
  if (parser.tokens.some(({ keyword }) => keyword === 'LOCK' || keyword === 'EXPORT'))
    await session.transaction.lockTables();
  return okResult();
}

function runCall(parser: Parser, { session }: Statement): never {
  parser.expect('CALL');
  const { database, name } = session.qualify(parser.tableName());
  throw sqlError('unknownRoutine', `PROCEDURE ${database}.${name} does not exist`);
}

function refuseFiles(): never {
  throw sqlError('preventedByOption', 'SQL cannot read files on the embedded database: use --load');
}

function refuse(parser: Parser): never {
  throw unsupported(`${parser.peek().keyword} statements`);
}

// Most handlers are loaded when first used, which makes a command that only reads start sooner.
const HANDLERS: readonly (readonly [keywords: string, Handler])[] = [
  ['SELECT WITH VALUES (', runSelect],
  ['INSERT REPLACE', async (...args) => (await import('./insert.js')).runInsert(...args)],
  ['UPDATE', async (...args) => (await import('./update.js')).runUpdate(...args)],
  ['DELETE', async (...args) => (await import('./update.js')).runDelete(...args)],
  ['CREATE', async (...args) => (await import('./create.js')).runCreate(...args)],
  ['ALTER', async (...args) => (await import('./alter-table.js')).runAlter(...args)],
  ['DROP', async (...args) => (await import('./drop.js')).runDrop(...args)],
  ['RENAME', async (...args) => (await import('./rename.js')).runRename(...args)],
  ['TRUNCATE', async (...args) => (await import('./drop.js')).runTruncate(...args)],
  ['SHOW', async (...args) => (await import('./show.js')).runShow(...args)],
  ['DESCRIBE DESC EXPLAIN', async (...args) => (await import('./show.js')).runDescribe(...args)],
  ['ANALYZE CHECK OPTIMIZE', async (...args) => (await import('./show.js')).runMaintenance(...args)],
  ['SET', runSet],
  ['DO', runDo],
  ['USE', runUse],
  ['BEGIN START', runBegin],
  ['COMMIT ROLLBACK', runEnd],
  ['SAVEPOINT RELEASE', runSavepoint],
  ['LOCK UNLOCK', runLock],
  ['FLUSH', runFlush],
  ['CALL', runCall],
  ['LOAD', refuseFiles],
  [
    'GRANT REVOKE PREPARE EXECUTE DEALLOCATE HANDLER XA INSTALL UNINSTALL REPAIR CHECKSUM RESET PURGE SIGNAL HELP',
    refuse,
  ],
];

const BY_KEYWORD = new Map(
  HANDLERS.flatMap(([keywords, handler]) => keywords.split(' ').map((keyword) => [keyword, handler] as const)),
);

export async function dispatch(parser: Parser, statement: Statement): Promise<Result> {
  const handler = BY_KEYWORD.get(parser.peek().keyword);
  if (handler) return handler(parser, statement);
  if (parser.peek().kind !== 'end' && !parser.is(';')) throw parser.error('a statement such as SELECT');
  parser.expectEnd();
  return okResult();
}
