import { createHost, type Host } from '../host/index.js';
import { type HostFlags, hostOptionsOf } from './host-flags.js';
import { tell } from './output/streams.js';

/** Opens the backend that the flags name, with notices and the progress of long loads on standard error. */
export async function openHost(flags: HostFlags & { readonly redact?: boolean | undefined }): Promise<Host> {
  const showsProgress = process.stderr.isTTY && flags.load !== undefined;
  const bar = showsProgress ? new (await import('./output/progress-bar.js')).ProgressBar() : undefined;
  try {
    return await createHost(
      hostOptionsOf(flags, {
        onProgress: ({ path, fraction }) => bar?.show(`Loading ${path}`, fraction),
        onNotice(message) {
          bar?.clear();
          tell(flags.redact ? 'Note: --redact hides a note, which may quote the data' : `Note: ${message}`);
        },
      }),
    );
  } finally {
    bar?.clear();
  }
}
