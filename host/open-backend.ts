import type { EmbeddedBackend, EmbeddedOptions } from '../backends/embedded/index.js';
import type { UpstreamBackend, UpstreamOptions } from '../backends/upstream/index.js';
import { sqlError } from '../core/errors.js';
import type { LoadOptions } from '../core/load-options.js';

export interface BackendOptions extends EmbeddedOptions, Omit<UpstreamOptions, 'upstream'> {
  /** A real server, as `mysql://user[:password]@host:port[/db]`, or several of one cluster. Without it, the embedded database. */
  readonly upstream?: UpstreamOptions['upstream'] | undefined;
  /** Files that become tables of the embedded database. */
  readonly load?: readonly string[] | undefined;
  readonly loadOptions?: LoadOptions | undefined;
  readonly onNotice?: LoadOptions['onNotice'];
}

export interface OpenBackend {
  readonly backend: EmbeddedBackend | UpstreamBackend;
  readonly loadedTables: readonly string[];
}

export async function openBackend(options: BackendOptions): Promise<OpenBackend> {
  const { upstream, data, load = [] } = options;
  if (upstream === undefined || upstream.length === 0) return openAndLoad(options);
  if (data !== undefined || load.length > 0) {
    throw sqlError(
      'wrongUsage',
      '--data and --load are for the embedded database: leave them out, or leave out --upstream',
    );
  }
  const { openUpstream } = await import('../backends/upstream/index.js');
  return { backend: await openUpstream({ ...options, upstream }), loadedTables: [] };
}

async function openAndLoad(options: BackendOptions): Promise<OpenBackend> {
  const { data, load = [], loadOptions, onNotice } = options;
  const { openEmbedded } = await import('../backends/embedded/index.js');
  const backend = await openEmbedded(options);
  // A data file may hold a load that was killed, which loadFiles undoes.
  if (load.length === 0 && data === undefined) return { backend, loadedTables: [] };
  try {
    const { loadFiles } = await import('../backends/files/index.js');
    return { backend, loadedTables: await loadFiles(backend, load, { onNotice, ...loadOptions }) };
  } catch (error) {
    await backend.close();
    throw error;
  }
}
