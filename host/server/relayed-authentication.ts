import { generateKeyPair, type KeyObject, randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import type { Dialled } from '../../backends/upstream/upstream-backend.js';
import { withinTime } from '../../backends/upstream/upstream-link.js';
import type { UpstreamServer } from '../../backends/upstream/upstream-server.js';
import { sqlError } from '../../core/errors.js';
import { HEADER } from '../../protocol/constants.js';
import { type AuthSwitch, readAuthSwitch } from '../../protocol/handshake.js';
import { decryptPassword, keyRequestOf, PLUGIN, SHA2_ANSWER } from '../../protocol/passwords.js';
import { readError } from '../../protocol/status-packets.js';
import type { Client } from './client.js';

/** The time that we keep for ending a handshake ourselves. No server's `connect_timeout` is under 2 s. */
const MARGIN_SECONDS = 1;
/** The size of a first answer that is well-formed, by plugin. Others take a password that ends in a zero byte. */
const ANSWER_BYTES: ReadonlyMap<string, number> = new Map([
  [PLUGIN.native, 20],
  [PLUGIN.cachingSha2, 32],
  ['client_ed25519', 64],
]);
const MAX_FALSE_ANSWERS = 4;

/** Hangs up on a client that is silent for so long that the upstream would count the handshake as broken off. */
export async function beforeUpstreamGivesUp<T>(
  client: Client,
  server: UpstreamServer,
  reading: Promise<T>,
): Promise<T> {
  const timer = setTimeout(
    () => {
      client.context.log.info(client.logFields, 'the login took too long');
      client.stream.close();
    },
    Math.min(1000 * (server.handshakeSeconds - MARGIN_SECONDS), 2 ** 31 - 1),
  );
  return reading.finally(() => clearTimeout(timer));
}

/** Carries the exchange after a login or COM_CHANGE_USER, and returns the OK or error packet that ends it. */
export async function relayAuthentication(client: Client, dialled: Dialled, firstPlugin: string): Promise<Buffer> {
  const { server, link } = dialled;
  let method: AuthSwitch = { plugin: firstPlugin, scramble: link.greeting.scramble };
  for (;;) {
    const payload = await readFromUpstream(client, dialled);
    if (isVerdict(payload)) return payload;
    client.stream.send(payload);
    if (payload[0] === HEADER.eof) method = readAuthSwitch(payload);
    const sha2Answer = sha2AnswerIn(payload, method.plugin);
    if (sha2Answer === SHA2_ANSWER.accepted) continue;
    const wantsPassword =
      sha2Answer === SHA2_ANSWER.needsPassword || (method.plugin === PLUGIN.sha256 && payload[0] === HEADER.eof);
    const translates = wantsPassword && client.isSecure !== link.isSecure;
    const reading = translates ? receivePassword(client, method) : client.stream.read();
    const answer = await beforeUpstreamGivesUp(client, server, reading).catch(async (error: unknown) => {
      await giveWrongPassword(dialled, method.plugin, payload);
      throw error;
    });
    if (translates) await link.sendPassword(method.plugin, answer, method.scramble);
    else link.stream.send(answer);
  }
}

/** The upstream may take its time, as with LDAP, but only a little more once the client has gone. */
async function readFromUpstream({ stream }: Client, { link }: Dialled): Promise<Buffer> {
  const reading = link.stream.read();
  return (await Promise.race([reading, stream.ended])) ?? withinTime(link.address, link.stream, () => reading);
}

/**
 * Ends the exchange of a client that has given up. A server counts hanging up towards `max_connect_errors`, which
 * blocks every client of ours, and it does not count a wrong password.
 */
async function giveWrongPassword({ server, link }: Dialled, firstPlugin: string, firstRequest: Buffer): Promise<void> {
  const { stream } = link;
  let plugin = firstPlugin;
  let request = firstRequest;
  await withinTime(link.address, stream, async () => {
    for (let count = 0; count < MAX_FALSE_ANSWERS && !isVerdict(request); count++) {
      const isFirstAnswer = request[0] === HEADER.eof;
      if (isFirstAnswer) ({ plugin } = readAuthSwitch(request));
      const size = isFirstAnswer ? ANSWER_BYTES.get(plugin) : undefined;
      stream.send(size ? randomBytes(size) : Buffer.from(`${randomBytes(16).toString('hex')}\0`));
      request = await stream.read();
    }
  }).catch(() => {});
  if (request[0] === HEADER.ok) link.quit();
  else if (request[0] !== HEADER.error || readError(request).sqlState !== '28000') void server.checkIn();
}

function isVerdict(payload: Buffer): boolean {
  return payload[0] === HEADER.ok || payload[0] === HEADER.error;
}

function sha2AnswerIn(payload: Buffer, plugin: string): number | undefined {
  return plugin === PLUGIN.cachingSha2 && payload.length === 2 ? payload[1] : undefined;
}

let ownKeys: Promise<{ publicKey: KeyObject; privateKey: KeyObject }> | undefined;

/** A secure client sends its password as it is, and any other under the server's RSA key, for which ours stands in. */
async function receivePassword({ stream, isSecure }: Client, { plugin, scramble }: AuthSwitch): Promise<Buffer> {
  const answer = await stream.read();
  const asksForKey = answer.equals(keyRequestOf(plugin));
  if (!asksForKey && (isSecure || answer.length <= 1)) return answer;
  if (!asksForKey) {
    throw sqlError('accessDenied', 'Access denied: connect with TLS, or let the client ask for the public key');
  }
  ownKeys ??= promisify(generateKeyPair)('rsa', { modulusLength: 2048 });
  const { publicKey, privateKey } = await ownKeys;
  const pem = publicKey.export({ type: 'spki', format: 'pem' });
  stream.send(Buffer.concat([Buffer.of(HEADER.moreAuthData), Buffer.from(pem)]));
  const encrypted = await stream.read();
  try {
    return decryptPassword(encrypted, scramble, privateKey);
  } catch {
    throw sqlError('accessDenied', 'Access denied: the password cannot be decrypted');
  }
}
