import type { Value } from '../../core/cells.js';
import type { Column } from '../../core/column.js';
import { sqlError } from '../../core/errors.js';
import { type RowsResult, readAll, rowsResult } from '../../core/result.js';
import { BIGINT, LONGTEXT, sqlType } from '../../core/sql-type.js';
import type { Conversation } from './conversation.js';

const SHORT_INFO = 100;
const NAME = sqlType('VARCHAR');
const COLUMNS: readonly Column[] = Object.entries({
  ...{ Id: BIGINT, User: NAME, Host: NAME, db: NAME, Command: NAME },
  ...{ Time: sqlType('INT'), State: LONGTEXT, Info: LONGTEXT },
}).map(([name, type]) => ({ name, type, nullable: true }));

/** The conversations whose ids mean the same as this one's, by id. */
export function neighbours({ peers, server }: Conversation): Map<number, Conversation> {
  const found = new Map<number, Conversation>();
  for (const [{ id }, conversation] of peers) {
    if (conversation?.server === server) found.set(id, conversation);
  }
  return found;
}

export async function killTarget({ session }: Conversation, target: string): Promise<number> {
  if (/^\d+$/.test(target)) return Number(target);
  return Number((await readAll(await session.query(`SELECT ${target} LIMIT 1`)))[0]?.[0]);
}

/** The caller has made sure of the right to do it. */
export function kill(victim: Conversation, isQueryOnly: boolean): void {
  const { context, stream, logFields } = victim.client;
  context.log.info(logFields, isQueryOnly ? 'statement killed' : 'connection killed');
  if (isQueryOnly) victim.abort(sqlError('interrupted', 'Query execution was interrupted'));
  else stream.close();
}

/** Command, Time, State and Info. */
function activityOf({ running, routines, client }: Conversation, isFull: boolean): Value[] {
  const seconds = Math.floor((performance.now() - (running?.startedAt ?? client.activeAt)) / 1000);
  if (!running) return ['Sleep', seconds, '', null];
  const names = routines.runningRoutines;
  const info = (isFull ? running.sql : running.sql.slice(0, SHORT_INFO)).toWellFormed();
  return ['Query', seconds, names.length > 0 ? `Running routine ${names.join(', ')}` : 'Executing', info];
}

export async function ownProcessList(asker: Conversation, isFull: boolean): Promise<RowsResult> {
  const rows: Value[][] = [];
  for (const [id, conversation] of neighbours(asker)) {
    const { user = '', host } = conversation.client;
    rows.push([id, user, host, (await conversation.currentDatabase()) ?? null, ...activityOf(conversation, isFull)]);
  }
  return rowsResult(COLUMNS, rows);
}

/** The upstream's list, and so only the rows that the asker may see, with our statements in place of its parts. */
export async function upstreamProcessList(asker: Conversation, isFull: boolean): Promise<RowsResult> {
  const result = await asker.session.query(`SHOW ${isFull ? 'FULL ' : ''}PROCESSLIST`);
  const rows = await readAll(result);
  const conversations = neighbours(asker);
  for (const row of rows) {
    const conversation = conversations.get(Number(row[0]));
    if (conversation?.running && conversation !== asker) row.splice(4, 4, ...activityOf(conversation, isFull));
  }
  const columns = result.kind === 'rows' ? result.columns : [];
  return rowsResult(
    columns.map((column) => (column.type.name === 'VARCHAR' ? { ...column, type: LONGTEXT } : column)),
    rows,
  );
}
