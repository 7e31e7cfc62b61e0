import { randomBytes, randomUUID } from 'node:crypto';
import { digestOf } from '../../procedures/sandbox/digest.js';

const MAX_RANDOM_BYTES = 1 << 16;

/** Text, and the encoding that makes bytes of it. */
type Part = readonly [string, BufferEncoding];

const bytesOf = ([text, encoding]: Part): Buffer => Buffer.from(String(text), encoding);

export const CRYPTO_SERVICES = {
  digest: (algorithm: string, key: Part | null, parts: readonly Part[], encoding: BufferEncoding): string =>
    digestOf(algorithm, key ? bytesOf(key) : undefined, parts.map(bytesOf)).toString(encoding),
  encode: (bytes: string, encoding: BufferEncoding): string => bytesOf([bytes, 'latin1']).toString(encoding),
  randomUUID: (): string => randomUUID(),
  randomBytes(count: number): string {
    if (count > MAX_RANDOM_BYTES) throw new RangeError(`At most ${MAX_RANDOM_BYTES} random bytes can be drawn at once`);
    return randomBytes(count).toString('latin1');
  },
};
