import { okResult, type Result } from '../../../core/result.js';
import type { Statement } from '../statement.js';
import type { Parser } from '../syntax/parser.js';
import { readAlias } from '../syntax/read-source.js';
import { unsupported } from '../unsupported.js';

export async function runBegin(parser: Parser, { session: { transaction, connection } }: Statement): Promise<Result> {
  if (parser.sees('BEGIN', 'NOT')) throw unsupported('compound statements');
  if (parser.accept('BEGIN')) parser.accept('WORK');
  else parser.expect('START', 'TRANSACTION');
  let isReadOnly: boolean | undefined;
  let wantsSnapshot = false;
  do {
    if (parser.accept('READ')) isReadOnly = parser.expectAny('ONLY', 'WRITE') === 'ONLY';
    else wantsSnapshot ||= parser.accept('WITH', 'CONSISTENT', 'SNAPSHOT');
  } while (parser.accept(','));
  parser.expectEnd();
  await transaction.unlockTables();
  await transaction.commit();
  transaction.isOpen = true;
  if (isReadOnly !== undefined) transaction.nextSettings.set('tx_read_only', isReadOnly);
  if (wantsSnapshot) {
    await transaction.startReading();
    // DuckDB takes its snapshot when the database is first looked at.
    await connection.run('SELECT count(*) FROM duckdb_tables()');
  }
  return okResult();
}

/** COMMIT and ROLLBACK. */
export async function runEnd(parser: Parser, { session: { transaction } }: Statement): Promise<Result> {
  const isCommit = parser.next().keyword === 'COMMIT';
  parser.accept('WORK');
  if (!isCommit && parser.accept('TO')) {
    parser.accept('SAVEPOINT');
    await transaction.rollbackTo(lastName(parser));
    return okResult();
  }
  const chains = parser.accept('AND', 'CHAIN');
  parser.accept('AND', 'NO', 'CHAIN');
  parser.accept('NO', 'RELEASE');
  parser.expectEnd();
  await (isCommit ? transaction.commit() : transaction.rollback());
  transaction.isOpen = chains;
  return okResult();
}

export function runSavepoint(parser: Parser, { session: { transaction } }: Statement): Result {
  const releases = parser.accept('RELEASE');
  parser.expect('SAVEPOINT');
  if (releases) transaction.releaseSavepoint(lastName(parser));
  else transaction.setSavepoint(lastName(parser));
  return okResult();
}

export function lastName(parser: Parser): string {
  const name = parser.name();
  parser.expectEnd();
  return name;
}

/** Any table lock keeps all other sessions from writing. */
export async function runLock(parser: Parser, { session }: Statement): Promise<Result> {
  const locks = parser.next().keyword === 'LOCK';
  parser.expectAny('TABLE', 'TABLES');
  const readLock = (): void => {
    session.require(session.qualify(parser.tableName()));
    if (!parser.is('LOW_PRIORITY')) readAlias(parser);
    parser.accept('LOW_PRIORITY');
    parser.expectAny('READ', 'WRITE');
    parser.acceptAny('LOCAL', 'CONCURRENT');
  };
  if (locks) parser.list(readLock);
  parser.expectEnd();
  await (locks ? session.transaction.lockTables() : session.transaction.unlockTables());
  return okResult();
}
