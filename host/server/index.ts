import type { EmbeddedBackend } from '../../backends/embedded/index.js';
import type { UpstreamBackend } from '../../backends/upstream/index.js';
import type { RoutineService } from '../engine/routine-session.js';
import type { Listener, ListenOptions } from './listen-options.js';
import { openLog } from './log.js';
import { MysqlListener } from './mysql-listener.js';
import { settingsOf } from './settings.js';

export type { Listener, ListenOptions };

/** Serves the MySQL protocol in front of a backend. Closing the listener leaves the backend open. */
export async function listen(
  backend: EmbeddedBackend | UpstreamBackend,
  routines: RoutineService,
  options: ListenOptions = {},
): Promise<Listener> {
  const listener = new MysqlListener(backend, routines, settingsOf(options), await openLog(options));
  try {
    await listener.start();
  } catch (error) {
    listener.log.close();
    await listener.close();
    throw error;
  }
  return listener;
}
