import { generateKeyPair, type KeyObject } from 'node:crypto';
import { promisify } from 'node:util';
import type { UpstreamBackend } from '../../backends/upstream/index.js';
import type { Dialled } from '../../backends/upstream/upstream-backend.js';
import type { UpstreamLink } from '../../backends/upstream/upstream-link.js';
import { sqlError } from '../../core/errors.js';
import { commonCapabilities, HEADER, KNOWN_CAPABILITIES, STATUS } from '../../protocol/constants.js';
import {
  type AuthSwitch,
  type Credentials,
  type Login,
  readAuthSwitch,
  readChangeUser,
  writeChangeUser,
} from '../../protocol/handshake.js';
import { decryptPassword, keyRequestOf, PLUGIN, SHA2_ANSWER } from '../../protocol/passwords.js';
import { readCompletion, readError } from '../../protocol/status-packets.js';
import { isLoopback, isSameMachine, proxyHeader } from './addresses.js';
import type { Client } from './client.js';

/** A connection on which a client has logged in to the upstream as itself. */
export interface RelayedLogin extends Dialled {
  readonly login: Login;
  readonly status: number;
}

export async function relayLogin(client: Client, backend: UpstreamBackend): Promise<RelayedLogin> {
  const { server, link } = await backend.dial(backend.usesProxyProtocol ? proxyHeader(client.socket) : undefined);
  let login: Login;
  try {
    if (!backend.usesProxyProtocol) refuseIfTakenForLocal(client, link);
    const capabilities = commonCapabilities(link.greeting.capabilities, KNOWN_CAPABILITIES);
    login = await client.greet({ ...link.greeting, capabilities });
    await server.refuseBorrowedIdentity(login.user.toString());
  } catch (error) {
    // With the PROXY protocol, a handshake that is broken off counts against the client's own address.
    if (backend.usesProxyProtocol) link.stream.destroy();
    else server.abandon(link);
    throw error;
  }
  let isWaiting = true;
  client.stream.ended.then(() => isWaiting && link.stream.destroy());
  try {
    const first = firstAuthStep(client, link, login);
    await link.sendLogin(first);
    const verdict = await relayAuthentication(client, link, first.plugin);
    if (verdict[0] !== HEADER.ok) throw readError(verdict);
    isWaiting = false;
    client.stream.send(verdict);
    return { server, link, login, status: readCompletion(verdict, login.capabilities).status };
  } catch (error) {
    link.stream.destroy();
    throw error;
  }
}

/** Returns the status of the session, which the server resets even when it refuses the new user. */
export async function relayChangeUser(client: Client, { server, link }: Dialled, payload: Buffer): Promise<number> {
  const credentials = firstAuthStep(client, link, readChangeUser(payload, client.capabilities));
  await server.refuseBorrowedIdentity(credentials.user.toString());
  link.stream.output.sequence = 0;
  writeChangeUser(link.stream.output, credentials, client.capabilities);
  link.stream.flush();
  const verdict = await relayAuthentication(client, link, credentials.plugin).catch((error: unknown) => {
    link.stream.destroy();
    throw error;
  });
  client.stream.output.packet(verdict);
  if (verdict[0] !== HEADER.ok) {
    client.context.counts.failedLogins++;
    return STATUS.autocommit;
  }
  client.user = credentials.user.toString();
  return readCompletion(verdict, client.capabilities).status;
}

function refuseIfTakenForLocal({ address, context }: Client, { endpoints }: UpstreamLink): void {
  if (address === undefined || isLoopback(address) || context.settings.allowRemoteClients) return;
  if (!isSameMachine(endpoints.server, endpoints.own)) return;
  throw sqlError(
    'hostNotAllowed',
    `Host '${address}' is not allowed to connect: the upstream would take it for localhost. ` +
      'Start rowhook with --proxy-protocol or --allow-remote-clients',
  );
}

/** A first answer of sha256_password suits only the client's leg. Under another name, it makes the server ask again. */
function firstAuthStep<T extends Credentials>(client: Client, link: UpstreamLink, credentials: T): T {
  if (credentials.plugin !== PLUGIN.sha256 || client.isSecure === link.isSecure) return credentials;
  return { ...credentials, plugin: PLUGIN.native, authData: Buffer.alloc(0) };
}

/** Carries the exchange after a login or COM_CHANGE_USER, and returns the OK or error packet that ends it. */
async function relayAuthentication(client: Client, link: UpstreamLink, firstPlugin: string): Promise<Buffer> {
  let method: AuthSwitch = { plugin: firstPlugin, scramble: link.greeting.scramble };
  for (;;) {
    const payload = await link.stream.read();
    if (payload[0] === HEADER.ok || payload[0] === HEADER.error) return payload;
    client.stream.send(payload);
    if (payload[0] === HEADER.eof) method = readAuthSwitch(payload);
    const sha2Answer = method.plugin === PLUGIN.cachingSha2 && payload.length === 2 ? payload[1] : undefined;
    if (sha2Answer === SHA2_ANSWER.accepted) continue;
    const wantsPassword =
      sha2Answer === SHA2_ANSWER.needsPassword || (method.plugin === PLUGIN.sha256 && payload[0] === HEADER.eof);
    if (wantsPassword && client.isSecure !== link.isSecure) {
      await link.sendPassword(method.plugin, await receivePassword(client, method), method.scramble);
    } else link.stream.send(await client.stream.read());
  }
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
