import { UpstreamBackend } from './upstream-backend.js';
import type { UpstreamOptions } from './upstream-options.js';

export type { UpstreamBackend, UpstreamOptions };

/** Logs in once, so that a wrong address or password shows at the start. */
export async function openUpstream(options: UpstreamOptions): Promise<UpstreamBackend> {
  const backend = new UpstreamBackend(options);
  await (await backend.connect()).close();
  return backend;
}
