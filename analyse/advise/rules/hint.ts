import type { Advice, Subject } from './advice.js';
import { holdsEpochSeconds } from './role.js';
import { engineBytes } from './storage.js';

/** A change that needs a person, because the application would have to change too, or the rows do not prove it. */
export interface Hint {
  readonly text: string;
  /** Without indexes. */
  readonly bytesSaved: number;
}

const FORMS = {
  uuid: { noun: 'UUIDs', bytes: 16, type: 'BINARY(16)', mariadbType: 'UUID' },
  ipv4: { noun: 'IPv4 addresses', bytes: 4, type: 'INT UNSIGNED with INET_ATON', mariadbType: 'INET4' },
  ip: { noun: 'IP addresses', bytes: 16, type: 'VARBINARY(16) with INET6_ATON', mariadbType: 'INET6' },
} as const;

/** For UUIDs and IP addresses that are kept as text. */
export function packingHint(subject: Subject): Hint | undefined {
  const { column, profile, flavor } = subject;
  if (profile.form === undefined || profile.form === 'other' || subject.declared) return undefined;
  const { noun, bytes, type, mariadbType } = FORMS[profile.form];
  const types = flavor === 'mariadb' ? `${mariadbType}, or ${type},` : type;
  return {
    text: `${noun} kept as text: ${types} takes ${bytes} bytes each, but queries may have to change.`,
    bytesSaved: Math.max(0, engineBytes(column.type, subject) - bytes * profile.values),
  };
}

export function clockHint(subject: Subject, { warning }: Advice): Hint | undefined {
  const { type } = subject.column;
  if (type.name !== 'INT' || type.unsigned || warning || !subject.profile.spread) return undefined;
  const text = 'If these are seconds since 1970, INT ends on 2038-01-19: plan for BIGINT.';
  return holdsEpochSeconds(subject) ? { text, bytesSaved: 0 } : undefined;
}
