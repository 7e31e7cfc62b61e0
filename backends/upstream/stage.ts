import { randomBytes } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import type { StagedRows } from '../../core/backend.js';
import { type Batch, batchBytes } from '../../core/batch.js';
import type { Column } from '../../core/column.js';
import { isError, messageOf, sqlError } from '../../core/errors.js';
import { readAll } from '../../core/result.js';
import { quoteName } from '../../core/sql/quote.js';
import { familyOf } from '../../core/sql-type.js';
import { STATUS } from '../../protocol/constants.js';
import { canInline, inlineRows } from './inline-rows.js';
import { stagedTypes } from './staged-type.js';
import type { UpstreamSession } from './upstream-session.js';
import { valueLists } from './value-lists.js';

const MODE_FLAGS = STATUS.ansiQuotes | STATUS.noBackslashEscapes;
const PEEK_BYTES = 8 << 20;
const TINY_BYTES = 4 << 10;
const MAX_INLINE_BYTES = 4 << 20;
const INSERT_BYTES = 1 << 20;
const VALUES = Buffer.from('VALUES ');
/** Stores whatever a table can hold, such as zero dates, and refuses to cut anything. */
const EXACT_MODE = "'STRICT_ALL_TABLES,ALLOW_INVALID_DATES'";

/** Puts rows into a temporary table or, if they are few or that is not allowed, into the text of a derived table. */
export async function stage(
  session: UpstreamSession,
  columns: readonly Column[],
  source: Iterable<Batch>,
  key: string | undefined,
): Promise<StagedRows> {
  const { routineCollation, maxAllowedPacket } = await session.settings.read();
  const { batches, whole } = peek(source);
  const types = stagedTypes(columns, whole, routineCollation, session.flavor);
  const isTiny = whole && whole.reduce((bytes, batch) => bytes + batchBytes(batch), 0) <= TINY_BYTES;
  const inline = (maxBytes: number): string | undefined =>
    canInline(columns, session.sqlMode) ? inlineRows(columns, types, source, maxBytes, session.flavor) : undefined;
  // The statement holds the JSON in hex, and needs room for its own text.
  const maxBytes = Math.min(MAX_INLINE_BYTES, maxAllowedPacket / 4);
  const isBetterInline = whole && columns.every(isExactInline) && (isTiny || (await logsStatements(session)));
  const short = isBetterInline ? inline(isTiny ? Number.POSITIVE_INFINITY : maxBytes) : undefined;
  if (short) return { from: short, drop: async () => {} };

  const from = newTableName();
  // MyISAM fills several times faster, but inside a transaction it would make the client's ROLLBACK warn.
  const isFree = session.flavor === 'mariadb' && session.autocommit && !session.inTransaction;
  // InnoDB may be set to demand a key, or to make up one that would change LAST_INSERT_ID().
  const definitions = columns.map(
    ({ name }, index) => `${quoteName(name)} ${types[index]} ${name === key ? 'PRIMARY KEY' : 'NULL'}`,
  );
  // With binlog_format = MIXED, MariaDB logs a temporary table and its rows, unless an unsafe statement has made it.
  const nothing = columns.map(({ name }) => `NULL AS ${quoteName(name)}`).join(', ');
  const unlogged = session.flavor === 'mariadb' ? ` SELECT ${nothing} FROM DUAL WHERE UUID() IS NULL` : '';
  try {
    await session.run(
      `CREATE TEMPORARY TABLE ${from} (${definitions.join(', ')})${isFree ? ' ENGINE=MyISAM' : ''}${unlogged}`,
    );
  } catch (error) {
    if (isError(error, 'interrupted', 'timeout', 'networkRead')) throw error;
    const inlined = inline(maxBytes);
    if (inlined) return { from: inlined, drop: async () => {} };
    if (isError(error, 'accountLimit')) throw error;
    const what = canInline(columns, session.sqlMode)
      ? `over ${maxBytes / 2 ** 20} MiB of rows, an invalid date or JSON with long numbers`
      : 'these rows';
    throw sqlError(
      'privilegeNeeded',
      `To hand ${what} back to the database, rowhook needs the CREATE TEMPORARY TABLES privilege on the default ` +
        `database, outside a read-only transaction. The server said: ${messageOf(error)}`,
    );
  }
  const staged = { from, drop: () => session.dropTables([from, ...session.staged.remove(from)]) };
  if (session.flavor === 'mysql')
    session.staged.add(from, { copy: () => copy(session, from), inline: () => inline(maxBytes) });
  try {
    await insertAll(
      session,
      from,
      valueLists(columns, batches, Math.min(INSERT_BYTES, maxAllowedPacket / 4), session.flavor),
    );
  } catch (error) {
    await staged.drop();
    throw error;
  }
  return staged;
}

/** Then the binary log gets every temporary table. */
async function logsStatements(session: UpstreamSession): Promise<boolean> {
  const sql = "SELECT @@log_bin AND @@sql_log_bin AND @@binlog_format = 'STATEMENT' LIMIT 1";
  return Number((await readAll(await session.run(sql)))[0]?.[0]) === 1;
}

function newTableName(): string {
  return `rowhook_${randomBytes(8).toString('hex')}`;
}

async function copy(session: UpstreamSession, table: string): Promise<string> {
  const name = newTableName();
  await session.run(`CREATE TEMPORARY TABLE ${name} LIKE ${table}`);
  try {
    await insert(session, name, Buffer.from(`SELECT * FROM ${table}`));
  } catch (error) {
    await session.dropTables([name]);
    throw error;
  }
  return name;
}

function isExactInline({ type }: Column): boolean {
  return !['binary', 'temporal'].includes(familyOf(type)) && type.name !== 'JSON';
}

/** Looks at the first batches without losing them. `whole` is set if they are all there is. */
function peek(source: Iterable<Batch>): { batches: Iterable<Batch>; whole?: readonly Batch[] } {
  const iterator = source[Symbol.iterator]();
  const first: Batch[] = [];
  for (let bytes = 0; bytes <= PEEK_BYTES; ) {
    const next = iterator.next();
    if (next.done) return { batches: first, whole: first };
    first.push(next.value);
    bytes += batchBytes(next.value);
  }
  function* all(): Generator<Batch> {
    yield* first;
    yield* { [Symbol.iterator]: () => iterator };
  }
  return { batches: all() };
}

/** Makes each list while the server is busy with the one before. */
async function insertAll(session: UpstreamSession, table: string, lists: Iterable<Buffer>): Promise<void> {
  let inserting = Promise.resolve();
  try {
    for (const values of lists) {
      await inserting;
      inserting = insert(session, table, VALUES, values);
      await Promise.race([inserting, setImmediate()]);
    }
  } finally {
    await inserting;
  }
}

async function insert(session: UpstreamSession, table: string, ...rows: Buffer[]): Promise<void> {
  const start =
    session.flavor === 'mariadb'
      ? `SET STATEMENT sql_mode = ${EXACT_MODE} FOR INSERT`
      : `INSERT /*+ SET_VAR(sql_mode = ${EXACT_MODE}) */`;
  // MariaDB's answer has the flags of the statement's own SQL mode.
  const modeFlags = session.status & MODE_FLAGS;
  await session.run(Buffer.concat([Buffer.from(`${start} INTO ${table} `), ...rows]));
  session.status = (session.status & ~MODE_FLAGS) | modeFlags;
}
