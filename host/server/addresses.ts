import { isIPv4, type Socket } from 'node:net';

/** An IPv4 client of a dual-stack listener shows as `::ffff:1.2.3.4`. */
export function plainAddress(address: string): string {
  return address.replace(/^::ffff:(?=\d+\.)/i, '');
}

export function isLoopback(address: string): boolean {
  const plain = plainAddress(address);
  return plain === '::1' || (isIPv4(plain) && plain.startsWith('127.'));
}

/** Whether both ends are on this machine. A Unix socket has no addresses. */
export function isSameMachine(one: string | undefined, other: string | undefined): boolean {
  return one === undefined || one === other || isLoopback(one);
}

/** Version 1 of the PROXY protocol. A client on our Unix socket counts as loopback. */
export function proxyHeader({ remoteAddress, localAddress, remotePort = 0, localPort = 0 }: Socket): string {
  const [source, target] = [remoteAddress, localAddress].map((address) =>
    plainAddress(address ?? '127.0.0.1').replace(/%.*/, ''),
  );
  return `PROXY ${isIPv4(source!) ? 'TCP4' : 'TCP6'} ${source} ${target} ${remotePort} ${localPort}\r\n`;
}
