import { isIP } from 'node:net';
import type { BytesVector } from '../../../core/batch.js';

/** `ip` has IPv6 addresses, perhaps among others. */
export type Form = 'uuid' | 'ipv4' | 'ip' | 'other';

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const MAX_ADDRESS_BYTES = 45;

/** Finds out whether all the values of a text column are UUIDs or IP addresses. Empty strings are left out of it. */
export class TextForm {
  /** Undefined before the first value. */
  form: Form | undefined;

  /** `known` is 1 for the rows that need no look. */
  add({ data, offsets }: BytesVector, known: Uint8Array): void {
    for (let row = 0; row < known.length && this.form !== 'other'; row++) {
      const start = offsets[row]!;
      const end = offsets[row + 1]!;
      if (known[row] || start === end) continue;
      const form = end - start > MAX_ADDRESS_BYTES ? 'other' : formOf(data.toString('latin1', start, end));
      if (this.form === undefined || this.form === form) this.form = form;
      else this.form = form.startsWith('ip') && this.form.startsWith('ip') ? 'ip' : 'other';
    }
  }
}

function formOf(text: string): Form {
  if (UUID.test(text)) return 'uuid';
  const version = isIP(text);
  if (version === 0) return 'other';
  return version === 4 ? 'ipv4' : 'ip';
}
