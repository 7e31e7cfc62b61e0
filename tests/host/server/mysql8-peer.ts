import { createHash, generateKeyPairSync, privateDecrypt, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { TLSSocket } from 'node:tls';

export const PASSWORD = 'a password longer than the twenty bytes of a nonce';
const TLS = 1 << 11;
const WITH_DATABASE = 1 << 3;
/** Every flag up to multi-factor logins, with compression, optional metadata and query attributes among them. */
const OFFERED = 2 ** 29 - 1;
const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
export const PUBLIC_KEY = publicKey.export({ type: 'spki', format: 'pem' });

const sha256 = (...parts) => createHash('sha256').update(Buffer.concat(parts)).digest();
const xor = (data, mask) => Buffer.from(data.map((byte, index) => byte ^ mask[index % mask.length]));
const uint32 = (value) => Buffer.from(Uint32Array.of(value).buffer);
const newNonce = () => Buffer.from(randomBytes(10).toString('hex'));

/** Packets without rowhook's codec, so that the peer cannot share its mistakes. */
class Wire {
  sequence = 0;
  constructor(socket) {
    this.use(socket);
  }
  use(socket) {
    this.socket = socket.on('error', () => {});
  }
  async bytes(size) {
    for (;;) {
      const bytes = size === 0 ? Buffer.alloc(0) : this.socket.read(size);
      if (bytes) return bytes;
      await once(this.socket, 'readable');
    }
  }
  async read() {
    const header = await this.bytes(4);
    if (header[3] !== this.sequence++) throw new Error('packets out of order');
    return this.bytes(header.readUIntLE(0, 3));
  }
  write(...parts) {
    const payload = Buffer.concat(parts.map((part) => Buffer.from(part)));
    this.socket.write(Buffer.concat([uint32(payload.length + this.sequence++ * 2 ** 24), payload]));
  }
}

/**
 * The connection phase of MySQL 8, scripted from its protocol documentation. The users `sha2` and `sha256` have those
 * plugins. After a login, commands go to a real MariaDB, on a connection with the same capabilities.
 */
export async function startMysql8Peer(mariadbPort, { cert, key }, greetingPlugin = 'caching_sha2_password') {
  const peer = { isCached: false, logins: [] };
  const sockets = new Set();

  async function receivePassword(wire, nonce, keyRequest) {
    let answer = await wire.read();
    if (wire.socket.encrypted) return String(answer);
    if (answer.equals(Buffer.of(keyRequest))) {
      wire.write([1], PUBLIC_KEY);
      answer = await wire.read();
    }
    return String(xor(privateDecrypt(privateKey, answer), nonce));
  }

  async function serve(socket) {
    const wire = new Wire(socket);
    let nonce = newNonce();
    const offered = uint32(OFFERED);
    wire.write(
      ...[[10], '8.0.36\0', uint32(77), nonce.subarray(0, 8), [0], offered.subarray(0, 2), [255, 2, 0]],
      ...[offered.subarray(2), [21], Buffer.alloc(10), nonce.subarray(8), `\0${greetingPlugin}\0`],
    );
    let login = await wire.read();
    if (login.readUInt32LE() & TLS) {
      wire.use(new TLSSocket(socket, { isServer: true, cert: readFileSync(cert), key: readFileSync(key) }));
      login = await wire.read();
    }
    const flags = login.readUInt32LE();
    const afterUser = login.indexOf(0, 32) + 1;
    const user = login.toString('utf8', 32, afterUser - 1);
    let proof = login.subarray(afterUser + 1, afterUser + 1 + login[afterUser]);
    const plugin = user === 'sha256' ? 'sha256_password' : 'caching_sha2_password';
    if (!login.includes(`${plugin}\0`) || plugin !== greetingPlugin) {
      nonce = newNonce();
      wire.write([0xfe], `${plugin}\0`, nonce, [0]);
      if (user !== 'sha256') proof = await wire.read();
    }
    const hashed = sha256(Buffer.from(PASSWORD));
    const isFast = user !== 'sha256' && peer.isCached && proof.equals(xor(hashed, sha256(sha256(hashed), nonce)));
    if (user !== 'sha256') wire.write([1, isFast ? 3 : 4]);
    if (!isFast && (await receivePassword(wire, nonce, user === 'sha256' ? 1 : 2)) !== `${PASSWORD}\0`) {
      wire.write([0xff, 0x15, 0x04], '#28000Access denied');
      return wire.socket.end();
    }
    peer.logins.push({ flags, isFast, isSecure: wire.socket.encrypted === true });

    const behind = new Wire(connect(mariadbPort, '127.0.0.1'));
    sockets.add(behind.socket);
    await behind.read();
    const kept = ((flags & ~TLS) | WITH_DATABASE) & (2 ** 25 - 1);
    behind.write(uint32(kept), uint32(2 ** 24), [45], Buffer.alloc(23), 'root\0\0test\0mysql_native_password\0\0');
    wire.write(await behind.read());
    wire.socket.pipe(behind.socket).pipe(wire.socket);
  }

  const server = createServer((socket) => {
    sockets.add(socket);
    serve(socket).catch(() => socket.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(peer, {
    port: server.address().port,
    stop() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  });
}
