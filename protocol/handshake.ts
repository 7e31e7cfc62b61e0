import { sqlError } from '../core/errors.js';
import { ByteReader } from './byte-reader.js';
import { CAPABILITY, type Capabilities, COMMAND, HEADER } from './constants.js';
import type { PacketWriter } from './packet-writer.js';

const PROTOCOL_VERSION = 10;
const TLS_REQUEST_SIZE = 32;
const EMPTY = Buffer.alloc(0);

/** The server's first packet. */
export interface Greeting {
  readonly serverVersion: string;
  readonly connectionId: number;
  readonly scramble: Buffer;
  readonly capabilities: Capabilities;
  readonly collationId: number;
  readonly status: number;
  readonly plugin: string;
}

/** What a login and COM_CHANGE_USER both hold. Names are in the character set of `collationId`. */
export interface Credentials {
  readonly user: Buffer;
  readonly authData: Buffer;
  readonly database: Buffer;
  readonly collationId: number;
  readonly plugin: string;
  readonly attributes: Buffer;
}

export interface Login extends Credentials {
  readonly capabilities: Capabilities;
  readonly maxPacket: number;
}

export interface AuthSwitch {
  readonly plugin: string;
  readonly scramble: Buffer;
}

export function readGreeting(payload: Buffer): Greeting {
  const reader = new ByteReader(payload);
  if (reader.uint(1) !== PROTOCOL_VERSION) throw sqlError('badHandshake', 'it does not speak the MySQL protocol');
  const serverVersion = reader.terminated().toString();
  const connectionId = reader.uint(4);
  const scrambleStart = reader.bytes(9).subarray(0, 8);
  const lowFlags = reader.uint(2);
  const collationId = reader.uint(1);
  const status = reader.uint(2);
  const flags = lowFlags | (reader.uint(2) << 16);
  const scrambleSize = reader.uint(1);
  reader.skip(6);
  const capabilities = readMariadbCapabilities(reader, flags);
  const scramble = Buffer.concat([scrambleStart, reader.bytes(Math.max(13, scrambleSize - 8)).subarray(0, -1)]);
  const plugin = reader.terminated().toString();
  return { serverVersion, connectionId, scramble, capabilities, collationId, status, plugin };
}

export function writeGreeting(out: PacketWriter, greeting: Greeting): void {
  const { scramble, capabilities } = greeting;
  out.begin().uint(PROTOCOL_VERSION, 1).terminated(Buffer.from(greeting.serverVersion));
  out.uint(greeting.connectionId, 4).terminated(scramble.subarray(0, 8));
  out.uint(capabilities.flags & 0xffff, 2).uint(greeting.collationId, 1);
  out.uint(greeting.status, 2).uint(capabilities.flags >>> 16, 2);
  out.uint(scramble.length + 1, 1).zeros(6);
  out.uint(capabilities.mariadb, 4).terminated(scramble.subarray(8)).terminated(Buffer.from(greeting.plugin)).end();
}

/** A TLS request is a login that stops before the user's name. */
export function isTlsRequest(payload: Buffer): boolean {
  return payload.length === TLS_REQUEST_SIZE && (payload.readUInt16LE() & CAPABILITY.tls) !== 0;
}

export function writeTlsRequest(out: PacketWriter, login: Login): void {
  writeLoginStart(out, login).end();
}

/** The fields that are present depend on what both sides can do, so `offered` is the greeting's. */
export function readLogin(payload: Buffer, offered: Capabilities): Login {
  const reader = new ByteReader(payload);
  const asked = reader.uint(4);
  if (!(asked & CAPABILITY.protocol41 && asked & CAPABILITY.secureConnection)) {
    throw sqlError('unsupportedAuth', 'The client speaks a protocol older than that of MySQL 4.1');
  }
  const maxPacket = reader.uint(4);
  const collationId = reader.uint(1);
  reader.skip(19);
  const mariadb = readMariadbCapabilities(reader, asked).mariadb & offered.mariadb;
  const flags = asked & (offered.flags | CAPABILITY.mysql);
  const user = reader.terminated();
  const authData = flags & CAPABILITY.longAuthData ? reader.sized() : reader.bytes(reader.uint(1));
  const database = flags & CAPABILITY.connectWithDatabase ? reader.terminated() : EMPTY;
  const capabilities = { flags, mariadb };
  return { capabilities, maxPacket, collationId, user, authData, database, ...readPlugin(reader, flags) };
}

export function writeLogin(out: PacketWriter, login: Login): void {
  const { flags } = login.capabilities;
  writeLoginStart(out, login).terminated(login.user);
  if (flags & CAPABILITY.longAuthData) out.sized(login.authData);
  else out.uint(login.authData.length, 1).bytes(login.authData);
  if (flags & CAPABILITY.connectWithDatabase) out.terminated(login.database);
  writePlugin(out, login, flags);
}

export function readChangeUser(payload: Buffer, { flags }: Capabilities): Credentials {
  const reader = new ByteReader(payload, 1);
  const user = reader.terminated();
  const authData = reader.bytes(reader.uint(1));
  const database = reader.terminated();
  const collationId = reader.remaining > 0 ? reader.uint(2) : 0;
  return { user, authData, database, collationId, ...readPlugin(reader, flags) };
}

export function writeChangeUser(out: PacketWriter, credentials: Credentials, { flags }: Capabilities): void {
  const { user, authData, database, collationId } = credentials;
  out.begin().uint(COMMAND.changeUser, 1).terminated(user).uint(authData.length, 1).bytes(authData);
  writePlugin(out.terminated(database).uint(collationId, 2), credentials, flags);
}

export function readAuthSwitch(payload: Buffer): AuthSwitch {
  const reader = new ByteReader(payload, 1);
  return { plugin: reader.terminated().toString(), scramble: reader.rest().subarray(0, 20) };
}

export function writeAuthSwitch(out: PacketWriter, { plugin, scramble }: AuthSwitch): void {
  out.begin().uint(HEADER.eof, 1).terminated(Buffer.from(plugin)).terminated(scramble).end();
}

function readMariadbCapabilities(reader: ByteReader, flags: number): Capabilities {
  const mariadb = reader.uint(4);
  return { flags, mariadb: flags & CAPABILITY.mysql ? 0 : mariadb };
}

function writeLoginStart(out: PacketWriter, { capabilities, maxPacket, collationId }: Login): PacketWriter {
  out.begin().uint(capabilities.flags, 4).uint(maxPacket, 4).uint(collationId, 1);
  return out.zeros(19).uint(capabilities.mariadb, 4);
}

function readPlugin(reader: ByteReader, flags: number): Pick<Credentials, 'plugin' | 'attributes'> {
  const plugin = flags & CAPABILITY.pluginAuth ? reader.terminated().toString() : '';
  return { plugin, attributes: flags & CAPABILITY.connectAttributes && reader.remaining > 0 ? reader.sized() : EMPTY };
}

function writePlugin(out: PacketWriter, { plugin, attributes }: Credentials, flags: number): void {
  if (flags & CAPABILITY.pluginAuth) out.terminated(Buffer.from(plugin));
  if (flags & CAPABILITY.connectAttributes) out.sized(attributes);
  out.end();
}
