import { UTF8 } from '../../core/charset.js';
import { sqlError } from '../../core/errors.js';
import { CAPABILITY, type Capabilities, commonCapabilities, HEADER } from '../../protocol/constants.js';
import { readAuthSwitch } from '../../protocol/handshake.js';
import { PLUGIN, SHA2_ANSWER, scramblePassword } from '../../protocol/passwords.js';
import { readCompletion, readError } from '../../protocol/status-packets.js';
import type { UpstreamAddress } from './upstream-address.js';
import { MAX_SERVER_PACKET, type UpstreamLink, withinTime } from './upstream-link.js';

const WANTED: Capabilities = {
  flags:
    CAPABILITY.mysql |
    CAPABILITY.longFlag |
    CAPABILITY.connectWithDatabase |
    CAPABILITY.protocol41 |
    CAPABILITY.transactions |
    CAPABILITY.secureConnection |
    CAPABILITY.multiResults |
    CAPABILITY.pluginAuth |
    CAPABILITY.longAuthData |
    CAPABILITY.deprecateEof,
  mariadb: 0,
};

export type Account = Pick<UpstreamAddress, 'user' | 'password' | 'database'>;

export interface LoginChoices {
  readonly collationId?: number;
  /** Capabilities to ask for beside our usual ones. */
  readonly flags?: number;
}

/** What a successful login has settled. */
export interface Agreement {
  readonly capabilities: Capabilities;
  readonly collationId: number;
  readonly status: number;
}

/** Logs in with a password that we hold. A failure closes the link. */
export function logIn(
  link: UpstreamLink,
  account: Account,
  { collationId = UTF8.collationId, flags = 0 }: LoginChoices = {},
): Promise<Agreement> {
  const { stream, greeting, address } = link;
  const capabilities = commonCapabilities({ ...WANTED, flags: WANTED.flags | flags }, greeting.capabilities);

  const password = Buffer.from(account.password);
  const terminatedPassword = Buffer.from(`${account.password}\0`);
  let plugin: string = greeting.plugin === PLUGIN.cachingSha2 ? PLUGIN.cachingSha2 : PLUGIN.native;
  let { scramble } = greeting;

  async function answerSwitch(): Promise<void> {
    if (plugin === PLUGIN.native || plugin === PLUGIN.cachingSha2) {
      stream.send(scramblePassword(plugin, password, scramble));
    } else if (plugin === PLUGIN.sha256 || (plugin === PLUGIN.clear && link.isSecure)) {
      await link.sendPassword(plugin, terminatedPassword, scramble);
    } else {
      throw sqlError(
        'unsupportedAuth',
        `rowhook cannot log in as '${account.user}' with ${plugin}: use an account with ${PLUGIN.native} or ${PLUGIN.cachingSha2}`,
      );
    }
  }

  return withinTime(address, stream, async () => {
    const login = {
      capabilities,
      collationId,
      plugin,
      maxPacket: MAX_SERVER_PACKET,
      user: Buffer.from(account.user),
      authData: scramblePassword(plugin, password, scramble),
      database: Buffer.from(account.database),
      attributes: Buffer.alloc(0),
    };
    await link.negotiateTls(login, 'own account');
    link.sendLogin(login);
    for (;;) {
      const payload = await stream.read();
      if (payload[0] === HEADER.ok)
        return { capabilities, collationId, status: readCompletion(payload, capabilities).status };
      if (payload[0] === HEADER.error) throw readError(payload);
      if (payload[0] === HEADER.eof) {
        ({ plugin, scramble } = readAuthSwitch(payload));
        await answerSwitch();
      } else if (plugin === PLUGIN.cachingSha2 && payload[1] === SHA2_ANSWER.needsPassword) {
        await link.sendPassword(plugin, terminatedPassword, scramble);
      }
    }
  });
}
