import type { TransactionOptions } from '../../core/backend.js';
import type { OwnStatements } from './own-statements.js';

const ROLLBACK = 'ROLLBACK AND NO CHAIN NO RELEASE';

let savepoints = 0;

export async function atomically<T>(
  session: OwnStatements,
  work: () => Promise<T>,
  options: TransactionOptions = {},
): Promise<T> {
  const isInside = (): boolean => session.inTransaction || !session.autocommit;
  if (isInside()) {
    const savepoint = `SAVEPOINT rowhook_${++savepoints}`;
    await session.run(savepoint);
    // An error packet carries no status, so only now is it sure that no deadlock has ended the transaction.
    if (isInside())
      return bracket(session, work, [`RELEASE ${savepoint}`], [`ROLLBACK TO ${savepoint}`, `RELEASE ${savepoint}`]);
  }
  // START TRANSACTION would release the client's LOCK TABLES.
  await session.run('SET autocommit = 0');
  // This SET commits. After a COMMIT it could still fail, and the client would get an error for a write that was kept.
  const commit = 'SET autocommit = 1';
  const undo = [ROLLBACK, commit];
  if (!options.isRepeatable) return bracket(session, work, [commit], undo);
  const repeatable = (): Promise<T> => session.run('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ').then(work);
  const value = await bracket(session, repeatable, [commit], undo);
  // Only COMMIT and ROLLBACK bring the session's own level back.
  await session.cleanUp(ROLLBACK);
  return value;
}

async function bracket<T>(
  session: OwnStatements,
  work: () => Promise<T>,
  keep: readonly string[],
  undo: readonly string[],
): Promise<T> {
  try {
    const value = await work();
    for (const sql of keep) await session.run(sql);
    return value;
  } catch (error) {
    for (const sql of undo) await session.cleanUp(sql);
    throw error;
  }
}
