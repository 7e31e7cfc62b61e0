import type { Logger } from 'pino';
import { messageOf } from '../../core/errors.js';
import type { ListenOptions } from './listen-options.js';

/** Statements and their error messages are never logged, since they may hold passwords and data. */
export type Log = Pick<Logger, 'error' | 'warn' | 'info' | 'debug'>;

export async function openLog({ logLevel = 'silent', logFile }: ListenOptions): Promise<Log & { close(): void }> {
  const nothing = (): void => {};
  if (logLevel === 'silent') return { error: nothing, warn: nothing, info: nothing, debug: nothing, close: nothing };
  const { pino, destination, stdTimeFunctions } = await import('pino');
  try {
    const output = destination({ dest: logFile ?? process.stderr.fd, sync: true, mode: 0o640 });
    // A full disk or a closed pipe must not stop the server.
    output.on('error', nothing);
    const formatters = { level: (level: string) => ({ level }) };
    const logger = pino({ level: logLevel, timestamp: stdTimeFunctions.isoTime, formatters }, output);
    return Object.assign(logger, {
      close(): void {
        logger.level = 'silent';
        if (logFile !== undefined) output.end();
      },
    });
  } catch (error) {
    throw new Error(`Cannot write the log: ${messageOf(error)}`, { cause: error });
  }
}
