import { readFile } from 'node:fs/promises';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { messageOf } from '../../core/errors.js';
import type { ListenOptions } from './listen-options.js';

/** Puts the server's side of TLS around a socket. */
export type TlsWrapper = (socket: Socket) => Duplex;

export async function loadCertificates({
  tlsCert,
  tlsKey,
  requireTls,
}: ListenOptions): Promise<TlsWrapper | undefined> {
  if (tlsCert === undefined && tlsKey === undefined && !requireTls) return undefined;
  if (tlsCert === undefined || tlsKey === undefined) throw new Error('TLS needs both --tls-cert and --tls-key');
  const { createSecureContext, TLSSocket } = await import('node:tls');
  try {
    const secureContext = createSecureContext({ cert: await readFile(tlsCert), key: await readFile(tlsKey) });
    return (socket) => new TLSSocket(socket, { isServer: true, secureContext });
  } catch (error) {
    throw new Error(`Cannot use the certificate ${tlsCert} with the key ${tlsKey}: ${messageOf(error)}`, {
      cause: error,
    });
  }
}
