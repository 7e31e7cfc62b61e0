import type { SqlMode } from '../../core/sql/lexer.js';
import { TokenCursor } from '../../core/sql/token-cursor.js';

/** A statement about connections, which only the listener knows of. */
export type ControlStatement =
  /** `target` is the SQL of the connection's id. */
  | { readonly kind: 'kill'; readonly isQueryOnly: boolean; readonly target: string }
  | { readonly kind: 'processList'; readonly isFull: boolean }
  | { readonly kind: 'shutdown' };

const MAX_LENGTH = 1024;
const HINT = /\b(?:kill|processlist|shutdown)\b/i;

/** Cheap. False means that the text is no control statement. */
export function mightBeControl(sql: string): boolean {
  return sql.length <= MAX_LENGTH && HINT.test(sql);
}

export function controlStatement(sql: string, mode: SqlMode): ControlStatement | undefined {
  if (!mightBeControl(sql)) return undefined;
  const cursor = TokenCursor.of(sql, mode);
  if (cursor.accept('KILL')) {
    if (cursor.is('HARD', 'SOFT')) cursor.next();
    const isQueryOnly = cursor.accept('QUERY');
    if (!isQueryOnly) cursor.accept('CONNECTION');
    if (cursor.atEnd() || cursor.is('ID', 'USER')) return undefined;
    const start = cursor.position;
    while (!cursor.atEnd()) cursor.next();
    return { kind: 'kill', isQueryOnly, target: cursor.textFrom(start) };
  }
  if (cursor.accept('SHUTDOWN')) return cursor.atEnd() ? { kind: 'shutdown' } : undefined;
  const isFull = cursor.accept('SHOW', 'FULL', 'PROCESSLIST');
  return (isFull || cursor.accept('SHOW', 'PROCESSLIST')) && cursor.atEnd()
    ? { kind: 'processList', isFull }
    : undefined;
}
