import { createHash, createHmac, getHashes } from 'node:crypto';
import { sqlError } from '../../core/errors.js';

/** A hash, or with a key an HMAC, for scripts of either language. */
export function digestOf(algorithm: string, key: Uint8Array | undefined, parts: readonly Uint8Array[]): Buffer {
  let hash: { update(part: Uint8Array): unknown; digest(): Buffer };
  try {
    hash = key ? createHmac(algorithm, key) : createHash(algorithm);
  } catch (error) {
    const some = ['md5', 'sha1', 'sha256', 'sha512', 'sha3-256'].filter((name) => getHashes().includes(name));
    throw sqlError('wrongArguments', `There is no hash '${algorithm}': use one such as ${some.join(', ')}`, error);
  }
  for (const part of parts) hash.update(part);
  return hash.digest();
}
