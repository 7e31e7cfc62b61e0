import { randomBytes, timingSafeEqual } from 'node:crypto';
import { UTF8 } from '../../core/charset.js';
import { sqlError } from '../../core/errors.js';
import { CAPABILITY, HEADER, KNOWN_CAPABILITIES, STATUS } from '../../protocol/constants.js';
import { type Credentials, type Greeting, writeAuthSwitch } from '../../protocol/handshake.js';
import { PLUGIN, SHA2_ANSWER, scramblePassword } from '../../protocol/passwords.js';
import { isLoopback } from './addresses.js';
import type { Client } from './client.js';

const USER = 'root';
const SCRAMBLING = new Set<string>([PLUGIN.native, PLUGIN.cachingSha2]);

export function embeddedGreeting(serverVersion: string, connectionId: number): Greeting {
  return {
    serverVersion,
    connectionId,
    // Some clients read it as text, so it holds only printable ASCII.
    scramble: Buffer.from(randomBytes(15).toString('base64')),
    capabilities: { flags: KNOWN_CAPABILITIES.flags & ~CAPABILITY.sessionTrack, mariadb: 0 },
    collationId: UTF8.collationId,
    status: STATUS.autocommit,
    plugin: PLUGIN.native,
  };
}

/** Throws unless the client is root and knows the password. The caller sends the OK. */
export async function authenticate(
  client: Client,
  credentials: Credentials,
  scramble: Buffer,
  password: string,
): Promise<void> {
  const { stream } = client;
  let { plugin, authData } = credentials;
  // A client that would have chosen another plugin may leave its first answer empty.
  const isUsable = plugin === '' || (SCRAMBLING.has(plugin) && (authData.length > 1 || password === ''));
  if (!isUsable) {
    if (!SCRAMBLING.has(plugin)) plugin = PLUGIN.native;
    writeAuthSwitch(stream.output, { plugin, scramble });
    stream.flush();
    authData = await stream.read();
  }
  // Some clients send an empty password as one zero byte.
  const given = authData.length === 1 && authData[0] === 0 ? Buffer.alloc(0) : authData;
  const expected = scramblePassword(plugin, Buffer.from(password), scramble);
  const user = credentials.user.toString();
  if (given.length !== expected.length || !timingSafeEqual(given, expected) || user !== USER) {
    const host = client.address === undefined || isLoopback(client.address) ? 'localhost' : client.address;
    const account = `'${user.slice(0, 128)}'@'${host}'`;
    throw sqlError(
      'accessDenied',
      `Access denied for user ${account} (using password: ${given.length ? 'YES' : 'NO'})`,
    );
  }
  if (plugin === PLUGIN.cachingSha2 && given.length > 0) {
    stream.output.packet(Buffer.of(HEADER.moreAuthData, SHA2_ANSWER.accepted));
  }
}
