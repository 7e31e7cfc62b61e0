import { resolve } from 'node:path';
import type { AnalyseFlags } from '../analyse-flags.js';

/** How other programs reach the analysed server. The password stays out: they read it from an option file. */
export interface Login {
  readonly host: string;
  readonly port: string;
  readonly socket: string | undefined;
  readonly user: string;
  readonly optionFile: string | undefined;
}

/** Refuses where the tool's commands could name another server than the analysed one. */
export function loginOf({ upstream, ddlFor, defaultsFile }: AnalyseFlags): Login {
  const [address, ...others] = [upstream ?? []].flat();
  if (others.length > 0) throw new Error(`--ddl-for ${ddlFor} names one server in its commands: give one --upstream`);
  const { hostname, port, username, searchParams } = new URL(address!);
  const socket = searchParams.get('socket') || undefined;
  if (socket && ddlFor === 'gh-ost') {
    throw new Error('gh-ost cannot connect to a socket: give --upstream with a host and a port');
  }
  return {
    // To MySQL's clients, `localhost` means the default socket, whatever the port.
    host: hostname === 'localhost' ? '127.0.0.1' : hostname,
    port: port || '3306',
    socket,
    user: decodeURIComponent(username),
    optionFile: defaultsFile && resolve(defaultsFile),
  };
}

export function clientFlags({ host, port, socket, user, optionFile }: Login): string[] {
  const place = socket ? { host: 'localhost', socket } : { host: bare(host), port };
  return pairs({ 'defaults-file': optionFile, ...place, user }).map((pair) => `--${pair}`);
}

/** gh-ost connects by TCP only. */
export function ghostFlags({ host, port, user, optionFile }: Login): string[] {
  return pairs({ conf: optionFile, host: bare(host), port, user }).map((pair) => `--${pair}`);
}

/** Not flags, because pt-online-schema-change 3.2 ignores `--port`, and would change another server. */
export function perconaDsn({ host, port, socket, user, optionFile }: Login, schema: string, table: string): string {
  const place = socket ? { h: 'localhost', S: socket } : { h: host, P: port };
  return pairs({ F: optionFile, ...place, u: user, D: schema, t: table })
    .map((pair) => pair.replaceAll(',', '\\,'))
    .join(',');
}

function pairs(values: Readonly<Record<string, string | undefined>>): string[] {
  return Object.entries(values).flatMap(([name, value]) => (value ? `${name}=${value}` : []));
}

/** A URL has an IPv6 address in brackets. */
function bare(host: string): string {
  return host.replace(/^\[|\]$/g, '');
}
