import type { Flavor, SessionSettings } from '../../core/backend.js';

/** All that differs between the databases, and between their sessions, in how a lookup is written. */
export interface Dialect extends SessionSettings {
  readonly flavor: Flavor;
}

/** A literal of printable ASCII, which reads the same in every character set. */
export function asciiLiteral(charset: string, text: string, { sqlModes }: Dialect): string {
  const hasEscapes = !sqlModes.includes('NO_BACKSLASH_ESCAPES') && text.includes('\\');
  return `_${charset}'${hasEscapes ? text.replaceAll('\\', '\\\\') : text}'`;
}
