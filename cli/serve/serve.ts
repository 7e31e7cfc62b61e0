import type { Listener, ListenOptions } from '../../host/server/listen-options.js';
import type { HostFlags } from '../host-flags.js';
import { openHost } from '../open-host.js';
import { tell } from '../output/streams.js';

const STOP_SIGNALS = ['SIGTERM', 'SIGINT'] as const;

export async function serve(flags: HostFlags & ListenOptions): Promise<void> {
  const host = await openHost(flags);
  try {
    const listener = await host.listen(flags);
    obeySignals(listener);
    tell(`rowhook is listening on ${describeAddresses(listener, flags)}`);
    await listener.closed;
  } finally {
    await host.close();
  }
}

function obeySignals(listener: Listener): void {
  const drain = (): void => {
    // With no listener left, a second signal ends the process at once.
    for (const name of STOP_SIGNALS) process.off(name, drain);
    void listener.close();
  };
  for (const name of STOP_SIGNALS) process.on(name, drain);
  process.on('SIGHUP', () => {
    listener.reopenLog();
    // The listener logs a failure, and keeps the old certificates.
    listener.reloadCertificates().catch(() => {});
  });
}

function describeAddresses({ host, port, metricsPort }: Listener, { socket }: ListenOptions): string {
  const address = `${host.includes(':') ? `[${host}]` : host}:${port}`;
  return address + (socket ? ` and ${socket}` : '') + (metricsPort ? `, with metrics on port ${metricsPort}` : '');
}
