import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/**
 * Stands between a host and its server, so that a test can put a write of its own between any two of the host's
 * statements. `during(work, onRequest)` holds back each request that `work` causes until `onRequest(index)` is done.
 */
export async function startGate(serverPort) {
  let onRequest;
  const sockets = [];
  const listener = createServer({ noDelay: true }, async (near) => {
    const far = connect({ host: '127.0.0.1', port: serverPort, noDelay: true });
    sockets.push(near, far);
    for (const socket of [near, far]) socket.on('error', () => {});
    far.pipe(near);
    try {
      for await (const chunk of near) {
        await onRequest?.();
        far.write(chunk);
      }
    } catch {
      // The host has hung up.
    }
    far.destroy();
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `mysql://root@127.0.0.1:${listener.address().port}/test`,
    async during(work, handle) {
      let index = 0;
      let last = Promise.resolve();
      onRequest = () => {
        last = last.then(() => handle(index++));
        return last.catch(() => {});
      };
      try {
        return await work();
      } finally {
        onRequest = undefined;
        await last;
      }
    },
    stop() {
      for (const socket of sockets) socket.destroy();
      listener.close();
    },
  };
}
