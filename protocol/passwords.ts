import { constants, createHash, type KeyLike, privateDecrypt, publicEncrypt } from 'node:crypto';

export const PLUGIN = {
  native: 'mysql_native_password',
  cachingSha2: 'caching_sha2_password',
  sha256: 'sha256_password',
  clear: 'mysql_clear_password',
} as const;

/** What a server says to a caching_sha2_password scramble, after the byte 0x01. */
export const SHA2_ANSWER = { accepted: 0x03, needsPassword: 0x04 } as const;

/** The one byte with which a client asks for the server's RSA key. */
export function keyRequestOf(plugin: string): Buffer {
  return Buffer.of(plugin === PLUGIN.sha256 ? 0x01 : 0x02);
}

/** Proves knowledge of the password, for mysql_native_password or the fast path of caching_sha2_password. */
export function scramblePassword(plugin: string, password: Buffer, scramble: Buffer): Buffer {
  if (password.length === 0) return password;
  const isSha2 = plugin === PLUGIN.cachingSha2;
  const hash = (...parts: Buffer[]): Buffer =>
    createHash(isSha2 ? 'sha256' : 'sha1')
      .update(Buffer.concat(parts))
      .digest();
  const once = hash(password);
  return xor(once, isSha2 ? hash(hash(once), scramble) : hash(scramble, hash(once)));
}

/** `password` ends with a zero byte, as it does on a secure connection. */
export function encryptPassword(password: Buffer, scramble: Buffer, key: KeyLike): Buffer {
  return publicEncrypt({ key, padding: constants.RSA_PKCS1_OAEP_PADDING }, xor(password, scramble));
}

export function decryptPassword(encrypted: Buffer, scramble: Buffer, key: KeyLike): Buffer {
  return xor(privateDecrypt({ key, padding: constants.RSA_PKCS1_OAEP_PADDING }, encrypted), scramble);
}

function xor(data: Buffer, mask: Buffer): Buffer {
  return Buffer.from(data.map((byte, index) => byte ^ mask[index % mask.length]!));
}
