import { once } from 'node:events';
import { lstat, unlink } from 'node:fs/promises';
import { connect, type Server } from 'node:net';
import { messageOf } from '../../core/errors.js';

function codeOf(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}

/** Returns the port that was taken. `flag` is the one that names another. */
export async function bindPort(server: Server, host: string, port: number, flag: string): Promise<number> {
  try {
    await once(server.listen({ host, port, backlog: 4096 }), 'listening');
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE')
      throw new Error(`Port ${port} of ${host} is taken: choose another with ${flag}`);
    throw new Error(`Cannot listen on port ${port} of ${host}: ${messageOf(error)}`, { cause: error });
  }
  const address = server.address();
  return typeof address === 'object' && address ? address.port : port;
}

/** Like a MySQL server's, the socket is open to all users of the machine. */
export async function bindSocket(server: Server, path: string): Promise<void> {
  try {
    if (await isLeftOver(path)) await unlink(path);
    await once(server.listen({ path, readableAll: true, writableAll: true, backlog: 4096 }), 'listening');
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE') throw new Error(`${path} is in use: choose another with --socket`);
    throw new Error(`Cannot listen on ${path}: ${messageOf(error)}`, { cause: error });
  }
}

/** A socket file that a killed server has left behind. */
async function isLeftOver(path: string): Promise<boolean> {
  if (!(await lstat(path).catch(() => undefined))?.isSocket()) return false;
  const probe = connect(path);
  try {
    await once(probe, 'connect');
    return false;
  } catch (error) {
    return codeOf(error) === 'ECONNREFUSED';
  } finally {
    probe.destroy();
  }
}
