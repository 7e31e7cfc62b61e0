import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { messageOf } from '../../core/errors.js';
import type { ListenOptions } from './listen-options.js';
import type { Log } from './log.js';

/** Puts the server's side of TLS around a socket. */
export type TlsWrapper = (socket: Socket) => Duplex;

const DAY_MS = 86_400_000;

/** The certificate that clients are shown: the operator's, or one that is generated when it is first needed. */
export class Certificates {
  readonly #options: ListenOptions;
  readonly #log: Log;
  #given: TlsWrapper | undefined;
  #generated: Promise<TlsWrapper | undefined> | undefined;

  constructor(options: ListenOptions, log: Log) {
    this.#options = options;
    this.#log = log;
  }

  /** Reads the operator's files, and is false if there are none. If it throws, the old certificate stays in use. */
  async load(): Promise<boolean> {
    const { tlsCert, tlsKey, requireTls, skipAutoTls } = this.#options;
    if (tlsCert === undefined && tlsKey === undefined && !(requireTls && skipAutoTls)) return false;
    if (tlsCert === undefined || tlsKey === undefined) throw new Error('TLS needs both --tls-cert and --tls-key');
    try {
      this.#given = await wrapperOf(await readFile(tlsCert), await readFile(tlsKey));
      return true;
    } catch (error) {
      const message = `Cannot use the certificate ${tlsCert} with the key ${tlsKey}: ${messageOf(error)}`;
      throw new Error(message, { cause: error });
    }
  }

  /** Undefined if the client is to be offered no TLS. */
  async offer(backendOffersTls: boolean): Promise<TlsWrapper | undefined> {
    const { requireTls, skipAutoTls } = this.#options;
    if (this.#given || skipAutoTls || !(backendOffersTls || requireTls)) return this.#given;
    this.#generated ??= generate().catch((error: unknown) => {
      this.#log.error({ reason: messageOf(error) }, 'cannot generate a certificate');
      return undefined;
    });
    return this.#generated;
  }
}

/** Self-signed, RSA and good for ten years, like the one that MySQL makes for itself. The key stays in memory. */
async function generate(): Promise<TlsWrapper> {
  const { generate } = await import('selfsigned');
  const name = `rowhook generated certificate ${randomBytes(4).toString('hex')}`;
  const { cert, private: key } = await generate([{ name: 'commonName', value: name }], {
    keySize: 2048,
    algorithm: 'sha256',
    notBeforeDate: new Date(Date.now() - DAY_MS),
    notAfterDate: new Date(Date.now() + 3650 * DAY_MS),
    extensions: [{ name: 'basicConstraints', cA: false }],
  });
  return wrapperOf(cert, key);
}

async function wrapperOf(cert: string | Buffer, key: string | Buffer): Promise<TlsWrapper> {
  const { createSecureContext, TLSSocket } = await import('node:tls');
  const secureContext = createSecureContext({ cert, key });
  return (socket) => new TLSSocket(socket, { isServer: true, secureContext });
}
