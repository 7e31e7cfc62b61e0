import type { UpstreamBackend } from '../../backends/upstream/index.js';
import type { Dialled } from '../../backends/upstream/upstream-backend.js';
import { type UpstreamLink, withinTime } from '../../backends/upstream/upstream-link.js';
import { isError, sqlError } from '../../core/errors.js';
import {
  CAPABILITY,
  commonCapabilities,
  HEADER,
  KNOWN_CAPABILITIES,
  STATUS,
  withCapability,
} from '../../protocol/constants.js';
import { type Credentials, type Login, readChangeUser, writeChangeUser } from '../../protocol/handshake.js';
import { PLUGIN } from '../../protocol/passwords.js';
import { readCompletion, readError } from '../../protocol/status-packets.js';
import { isLoopback, isSameMachine, proxyHeader } from './addresses.js';
import type { Client } from './client.js';
import { beforeUpstreamGivesUp, relayAuthentication } from './relayed-authentication.js';

/** A connection on which a client has logged in to the upstream as itself. */
export interface RelayedLogin extends Dialled {
  readonly login: Login;
  readonly status: number;
}

export async function relayLogin(client: Client, backend: UpstreamBackend): Promise<RelayedLogin> {
  const dialled = await backend.dial(backend.usesProxyProtocol ? proxyHeader(client.socket) : undefined);
  const { server, link } = dialled;
  let login: Login;
  try {
    if (!backend.usesProxyProtocol) refuseIfTakenForLocal(client, link);
    const known = commonCapabilities(link.greeting.capabilities, KNOWN_CAPABILITIES);
    const capabilities = withCapability(known, CAPABILITY.tls, link.offersTls);
    login = await beforeUpstreamGivesUp(client, server, client.greet({ ...link.greeting, capabilities }));
    await server.refuseBorrowedIdentity(login.user.toString());
  } catch (error) {
    server.abandon(link);
    throw error;
  }
  try {
    const party = client.usesTls ? 'client with TLS' : 'client without TLS';
    await withinTime(link.address, link.stream, () => link.negotiateTls(login, party));
    const first = firstAuthStep(client, link, login);
    link.sendLogin(first);
    const verdict = await relayAuthentication(client, dialled, first.plugin);
    if (verdict[0] !== HEADER.ok) throw readError(verdict);
    client.stream.send(verdict);
    return { server, link, login, status: readCompletion(verdict, login.capabilities).status };
  } catch (error) {
    link.stream.destroy();
    if (isError(error, 'badHandshake')) void server.checkIn();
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
  const verdict = await relayAuthentication(client, { server, link }, credentials.plugin).catch((error: unknown) => {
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
