import { shortened } from '../../core/wording.js';

const SHOWN_CHARACTERS = 60;

/** A file's text for a message: quoted, short, and with no control characters for a terminal to obey. */
export function shown(text: string): string {
  return `'${printable(shortened(text, SHOWN_CHARACTERS))}'`;
}

export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
