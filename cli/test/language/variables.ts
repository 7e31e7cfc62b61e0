import { toByteText } from './byte-text.js';

const SUBSTITUTED = /\\([\\$"])|\$(\w*)/g;
const MAX_VALUE_BYTES = 64 << 20;

/** A test's variables. One that was never set is read from the environment, or is empty. */
export class Variables {
  readonly #values = new Map<string, string>();

  get(name: string): string {
    return this.#values.get(name) ?? (Object.hasOwn(process.env, name) ? toByteText(process.env[name]!) : '');
  }

  set(name: string, value: string): void {
    if (value.length > MAX_VALUE_BYTES) throw new Error(`A variable may hold up to ${MAX_VALUE_BYTES >> 20} MiB`);
    this.#values.set(name, value);
  }

  /** Puts values in place of `$name`. A backslash keeps `$`, `"` or another backslash as it is. */
  substitute(text: string): string {
    return text.replace(SUBSTITUTED, (_, escaped: string | undefined, name: string) => {
      if (escaped) return escaped;
      if (name === '') throw new Error('A $ must begin the name of a variable here: write \\$ for the sign itself');
      return this.get(name);
    });
  }
}
