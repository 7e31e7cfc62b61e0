import { readPem } from './read-pem.js';
import type { UpstreamOptions } from './upstream-options.js';
import { UpstreamTls } from './upstream-tls.js';

const DEFAULT_PORT = 3306;
const DEFAULT_CONNECT_SECONDS = 5;
const FORM = 'mysql://user[:password]@host[:port][/database][?socket=PATH]';

/** One upstream server, and how to reach it. */
export interface UpstreamAddress {
  /** For messages: it holds no password. */
  readonly label: string;
  readonly host: string;
  readonly port: number;
  readonly socket: string | undefined;
  readonly user: string;
  readonly password: string;
  readonly database: string;
  readonly tls: UpstreamTls;
  readonly publicKey: Buffer | undefined;
  readonly connectSeconds: number;
}

export function upstreamAddresses(options: UpstreamOptions): UpstreamAddress[] {
  const urls = [options.upstream].flat();
  if (urls.length === 0) throw new Error(`No upstream address was given: write ${FORM}`);
  const tls = new UpstreamTls(options);
  const publicKey = readPem(options.upstreamPublicKey, "the upstream's public key");
  return urls.map((text) => {
    const url = parseUrl(text);
    const socket = url.searchParams.get('socket') ?? undefined;
    const port = Number(url.port || DEFAULT_PORT);
    return {
      label: socket ?? `${url.hostname}:${port}`,
      host: url.hostname.replace(/^\[|\]$/g, ''),
      port,
      socket,
      user: unescaped(url.username),
      password: unescaped(url.password) || (options.upstreamPassword ?? ''),
      database: unescaped(url.pathname.slice(1)),
      tls,
      publicKey,
      connectSeconds: options.connectTimeout ?? DEFAULT_CONNECT_SECONDS,
    };
  });
}

// No message quotes the address, since it may hold a password.
function parseUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !['mysql:', 'mariadb:'].includes(url.protocol) || !url.hostname || !url.username || url.hash) {
    throw new Error(`An upstream address must look like ${FORM}, with # / ? in a password written as %23 %2F %3F`);
  }
  if ([...url.searchParams.keys()].some((name) => name !== 'socket')) {
    throw new Error('The only parameter of an upstream address is socket; for TLS use --upstream-ssl-mode');
  }
  return url;
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new Error('In an upstream address, write a percent sign as %25');
  }
}
