import type { TokenizedSql } from '../../core/sql/lexer.js';
import { TokenCursor } from '../../core/sql/token-cursor.js';
import type { QualifiedName } from './catalog-object.js';
import { isOurCreate } from './read-create.js';
import { readQualifiedName, seesName } from './read-name.js';

/** ROUTINE is either kind, and never one of the server's own. */
const OBJECT_WORDS = ['PROCEDURE', 'FUNCTION', 'ROUTINE', 'LIBRARY', 'RULE'] as const;

export type ObjectWord = (typeof OBJECT_WORDS)[number];

export interface NamedObject extends QualifiedName {
  readonly word: ObjectWord;
}

/** A statement about the catalog. One that names a PROCEDURE or FUNCTION may still turn out to be the server's. */
export type DefinitionStatement =
  /** `readCreate` reads it, and so reports its faults. */
  | { readonly kind: 'create' }
  | { readonly kind: 'drop'; readonly target: NamedObject; readonly ifExists: boolean }
  | { readonly kind: 'showCreate' | 'call'; readonly target: NamedObject }
  | { readonly kind: 'showRoutines' };

export function readDefinition(source: TokenizedSql): DefinitionStatement | undefined {
  const cursor = new TokenCursor(source);
  if (cursor.is('CREATE')) return isOurCreate(cursor) ? { kind: 'create' } : undefined;
  if (cursor.accept('CALL')) {
    return seesQualifiedName(cursor)
      ? { kind: 'call', target: { word: 'PROCEDURE', ...readQualifiedName(cursor) } }
      : undefined;
  }
  if (cursor.accept('SHOW', 'ROUTINES')) return cursor.atEnd() ? { kind: 'showRoutines' } : undefined;
  const isDrop = cursor.accept('DROP');
  if (!isDrop && !cursor.accept('SHOW', 'CREATE')) return undefined;
  const word = OBJECT_WORDS.find((candidate) => cursor.accept(candidate));
  const ifExists = isDrop && cursor.accept('IF', 'EXISTS');
  if (!word || !seesQualifiedName(cursor)) return undefined;
  const target = { word, ...readQualifiedName(cursor) };
  if (!cursor.atEnd()) return undefined;
  return isDrop ? { kind: 'drop', target, ifExists } : { kind: 'showCreate', target };
}

function seesQualifiedName(cursor: TokenCursor): boolean {
  return seesName(cursor) && (cursor.peek(1).keyword !== '.' || seesName(cursor, 2));
}

/**
 * Whether a statement drops or creates a stored program or view in the way that dumps do: inside a version comment, or
 * with a DEFINER. Its names are then the server's, also where rowhook has a routine of the same name.
 */
export function isFromDump(sql: string, { tokens }: TokenizedSql): boolean {
  const [first] = tokens;
  if (first?.keyword !== 'DROP' && first?.keyword !== 'CREATE') return false;
  const head = tokens.slice(1, 16).map(({ keyword }) => keyword);
  if (first.keyword === 'DROP') {
    return (
      (head[0] === 'FUNCTION' || head[0] === 'PROCEDURE') &&
      /\/\*M?!\d*\s*$/.test(sql.slice(Math.max(0, first.start - 32), first.start))
    );
  }
  const object = head.findIndex((word) => ['VIEW', 'TRIGGER', 'EVENT', 'FUNCTION', 'PROCEDURE'].includes(word));
  return object > 0 && head.slice(0, object).includes('DEFINER') && !head.slice(0, object).includes('TABLE');
}
