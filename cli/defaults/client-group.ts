import { isIPv6 } from 'node:net';
import { userInfo } from 'node:os';
import type { HostFlags } from '../host-flags.js';
import type { FileOption } from './read-option-file.js';

/** The options of `[client]` by name. Of two with one name, the later counts. */
export type ClientGroup = ReadonlyMap<string, FileOption>;

const LOGIN = ['user', 'password', 'host', 'port', 'socket'];
const FLAGS = {
  'ssl-ca': 'upstream-ca',
  'ssl-cert': 'upstream-cert',
  'ssl-key': 'upstream-key',
  'server-public-key-path': 'upstream-public-key',
  'connect-timeout': 'connect-timeout',
} as const;

export function clientGroupOf(options: readonly FileOption[]): ClientGroup {
  const own = options.filter(({ group }) => group === 'client');
  return new Map(own.map((option) => [option.name.replace(/^loose-/, ''), option]));
}

/** The addresses that were given, with the group's user where they name none, or else the group's own address. */
export function upstreamsOf(client: ClientGroup, flags: HostFlags): string[] {
  const given = [flags.upstream ?? []].flat();
  const value = (name: string): string | undefined => client.get(name)?.value || undefined;
  const user = (): string => encodeURIComponent(value('user') ?? userInfo().username);
  if (!LOGIN.some((name) => client.has(name))) return given;
  if (given.length > 0)
    return given.map((url) => url.replace(/^(\w+:\/\/)(?![^/?]*@)/, (start) => `${start}${user()}@`));
  if (flags.data !== undefined || flags.load !== undefined) return [];

  const host = value('host') ?? 'localhost';
  const port = value('port') ?? '3306';
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65535)
    throw new Error(`${client.get('port')?.place}: port is no port number`);
  if (!isIPv6(host) && !/^[\w.-]+$/.test(host))
    throw new Error(`${client.get('host')?.place}: host is no name or address`);
  const socket = host === 'localhost' && value('protocol')?.toUpperCase() !== 'TCP' ? value('socket') : undefined;
  const path = `/${encodeURIComponent(value('database') ?? '')}${socket ? `?socket=${encodeURIComponent(socket)}` : ''}`;
  return [`mysql://${user()}@${isIPv6(host) ? `[${host}]` : host}:${port}${path}`];
}

/** The group's password, unless it is another user's than that of an address that lacks one. */
export function passwordFor(client: ClientGroup, upstreams: readonly string[]): string | undefined {
  const owner = client.get('user')?.value;
  const isOwner = (url: URL): boolean => !owner || [owner, encodeURIComponent(owner)].includes(url.username);
  return withoutPassword(upstreams).every(isOwner) ? client.get('password')?.value : undefined;
}

export function withoutPassword(upstreams: readonly string[]): URL[] {
  return upstreams.flatMap((text) => (URL.canParse(text) ? [new URL(text)] : [])).filter((url) => !url.password);
}

/** The group's other options, under the names of the flags that they stand for. */
export function flagsOf(client: ClientGroup, flags: HostFlags): FileOption[] {
  const renamed = Object.entries(FLAGS).flatMap(([own, name]) => {
    const option = client.get(own);
    return option?.value && option.value !== '0' ? [{ ...option, name }] : [];
  });
  const mode = sslModeOf(client);
  // The group may not weaken what --upstream-tls or --upstream-ca asks for.
  const isOverruled = flags.upstreamTls || (flags.upstreamCa !== undefined && !/^VERIFY/i.test(mode?.value ?? ''));
  return mode && !isOverruled ? [...renamed, { ...mode, name: 'upstream-ssl-mode' }] : renamed;
}

/** From MySQL's `ssl-mode`, or from MariaDB's switches. To both, an authority alone means VERIFY_CA. */
function sslModeOf(client: ClientGroup): FileOption | undefined {
  const isOff = (name: string): boolean => /^(?:0|off|false)$/i.test(client.get(name)?.value ?? '');
  const meaning = (name: string, value: string, holds = !isOff(name)): FileOption | undefined => {
    const option = client.get(name);
    return option && holds ? { ...option, value } : undefined;
  };
  return (
    client.get('ssl-mode') ??
    meaning('ssl-verify-server-cert', 'VERIFY_IDENTITY') ??
    meaning('ssl-ca', 'VERIFY_CA', Boolean(client.get('ssl-ca')?.value)) ??
    meaning('skip-ssl', 'DISABLED') ??
    meaning('disable-ssl', 'DISABLED') ??
    meaning('ssl', 'DISABLED', isOff('ssl'))
  );
}
