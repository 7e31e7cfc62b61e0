import { createHmac, randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { keyedHash } from '../../../host/engine/rules/keyed-hash.js';

test.each([16, 63, 64, 65, 300])('a key of %i bytes gives the HMAC of messages of any length', (size) => {
  const secret = randomBytes(size);
  const hash = keyedHash(secret);
  for (const length of [1025, 1024, 56, 55, 1, 0, 55, 64]) {
    const message = randomBytes(length);
    expect(hash(message)).toBe(createHmac('sha256', secret).update(message).digest('hex'));
  }
});
