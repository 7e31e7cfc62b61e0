/** Decides which version comments are code: 101119 stands for 10.11.19. */
export interface ServerVersion {
  readonly version: number;
  readonly isMariadb: boolean;
}

export interface VersionMark {
  /** Behind the `/*!` and its number. */
  readonly end: number;
  /** Whether the server runs what follows. */
  readonly isCode: boolean;
}

const MARIADB_MARK = /\/\*(M?)!(\d{5,6})?/y;
/** A sixth digit is part of the version only before a space. Otherwise it is code. */
const MYSQL_MARK = /\/\*()!(\d{6}(?=[\t-\r ])|\d{5})?/y;
const OLD_MYSQL_MARK = /\/\*()!(\d{5})?/y;
const FIRST_MYSQL_WITH_SIX_DIGITS = 80034;
const OPEN_OR_CLOSE = /\/\*|\*\//g;

/** Undefined if the comment at `start` is an ordinary one to this server. With no server, every mark starts code. */
export function versionMarkAt(sql: string, start: number, server: ServerVersion | undefined): VersionMark | undefined {
  const pattern = markPattern(server);
  pattern.lastIndex = start;
  const mark = pattern.exec(sql);
  if (!mark) return undefined;
  const version = Number(mark[2] ?? 0);
  const isOnlyForMysql = mark[1] === '' && version >= 50700 && version <= 99999;
  const isCode = !server || (version <= server.version && !(server.isMariadb && isOnlyForMysql));
  return { end: pattern.lastIndex, isCode };
}

function markPattern(server: ServerVersion | undefined): RegExp {
  if (!server || server.isMariadb) return MARIADB_MARK;
  return server.version >= FIRST_MYSQL_WITH_SIX_DIGITS ? MYSQL_MARK : OLD_MYSQL_MARK;
}

/** Behind the end of the comment whose text begins at `from`, or -1. */
export function commentEnd(sql: string, from: number): number {
  const close = sql.indexOf('*/', from);
  return close < 0 ? -1 : close + 2;
}

/** The same for a version comment that the server skips, which may hold ordinary comments. */
export function skippedCodeEnd(sql: string, from: number): number {
  for (let at = from; at >= 0; ) {
    OPEN_OR_CLOSE.lastIndex = at;
    const found = OPEN_OR_CLOSE.exec(sql)?.[0];
    if (found === undefined) break;
    if (found === '*/') return OPEN_OR_CLOSE.lastIndex;
    at = commentEnd(sql, OPEN_OR_CLOSE.lastIndex);
  }
  return -1;
}
