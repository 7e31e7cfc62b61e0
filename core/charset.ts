import type { Charset } from './charset-interface.js';
import { LegacyCharset } from './charset-legacy.js';
import { LEGACY_CHARSETS, UTF8MB3_IDS, UTF8MB4_IDS, WIDE_CHARSETS } from './charset-table.js';
import { Utf8Charset } from './charset-utf8.js';
import { notSupported } from './errors.js';

export type { Charset };

export const UTF8: Charset = new Utf8Charset('utf8mb4', 45, 4);
const UTF8MB3 = new Utf8Charset('utf8mb3', 33, 3);

const charsets = new Map<string, Charset>([
  ['utf8mb4', UTF8],
  ['binary', UTF8],
  ['utf8mb3', UTF8MB3],
  ['utf8', UTF8MB3],
  ...Object.entries(LEGACY_CHARSETS).map(([name, facts]) => [name, new LegacyCharset(name, facts)] as const),
]);

export function findCharset(name: string): Charset | undefined {
  return charsets.get(name.toLowerCase());
}

/** NULL, as `character_set_results` may be, asks for no conversion: text then stays UTF-8 and is marked so. */
export function charsetNamed(name: string | null): Charset {
  const charset = name === null ? UTF8 : findCharset(name);
  if (!charset) throw notSupported(`the character set ${name} on a connection`, 'use SET NAMES utf8mb4');
  return charset;
}

export function charsetOfCollationId(id: number): Charset | undefined {
  if (UTF8MB4_IDS.includes(id)) return UTF8;
  if (UTF8MB3_IDS.includes(id)) return UTF8MB3;
  return charsets.get(Object.keys(LEGACY_CHARSETS).find((name) => LEGACY_CHARSETS[name]!.ids.includes(id)) ?? '');
}

export function charsetNameOf(collation: string): string {
  return collation.split('_', 1)[0]!;
}

export function maxBytesOf(charsetName: string): number {
  return WIDE_CHARSETS[charsetName] ?? charsets.get(charsetName)?.maxBytes ?? 1;
}
