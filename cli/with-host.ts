import type { Host } from '../host/index.js';
import type { HostFlags } from './host-flags.js';
import { interruptibly } from './interruptibly.js';

/** Runs `work` on a host of its own. Ctrl-C and SIGTERM abort the signal. */
export async function withHost<T>(flags: HostFlags, work: (host: Host, signal: AbortSignal) => Promise<T>): Promise<T> {
  // Imported late, so that --help does not wait for the host's modules.
  const host = await (await import('./open-host.js')).openHost(flags);
  try {
    return await interruptibly((signal) => work(host, signal));
  } finally {
    await host.close();
  }
}
