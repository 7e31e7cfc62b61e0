import type { TokenCursor } from '../../core/sql/token-cursor.js';
import type { QualifiedName } from './catalog-object.js';

export function seesName(cursor: TokenCursor, ahead = 0): boolean {
  const { kind } = cursor.peek(ahead);
  return kind === 'word' || kind === 'name';
}

export function readQualifiedName(cursor: TokenCursor): QualifiedName {
  const first = cursor.name();
  return cursor.accept('.') ? { database: first, name: cursor.name() } : { name: first };
}

/** `analyst`, `'analyst'@'%'` or `CURRENT_USER()`. The host keeps its quotes. */
export function readAccount(cursor: TokenCursor): { readonly user: string; readonly host: string | undefined } {
  const user = cursor.peek().kind === 'string' ? cursor.next().value : cursor.name();
  cursor.accept('(', ')');
  return { user, host: cursor.peek().kind === 'variable' ? cursor.next().value.slice(1) : undefined };
}
