import type { Logger } from 'pino';
import { messageOf } from '../../core/errors.js';
import type { ListenOptions } from './listen-options.js';

/** Statements and their error messages are never logged, since they may hold passwords and data. */
export type Log = Pick<Logger, 'error' | 'warn' | 'info' | 'debug'>;

export interface OpenLog extends Log {
  /** Goes on in a new file of the same name. If that cannot be opened it throws, and the old one stays in use. */
  reopen(): void;
  close(): void;
}

export async function openLog({ logLevel = 'silent', logFile }: ListenOptions): Promise<OpenLog> {
  const nothing = (): void => {};
  if (logLevel === 'silent')
    return { error: nothing, warn: nothing, info: nothing, debug: nothing, reopen: nothing, close: nothing };
  const { pino, destination, stdTimeFunctions } = await import('pino');
  function open(): ReturnType<typeof destination> {
    try {
      // A full disk or a closed pipe must not stop the server.
      return destination({ dest: logFile ?? process.stderr.fd, sync: true, mode: 0o640 }).on('error', nothing);
    } catch (error) {
      throw new Error(`Cannot write the log: ${messageOf(error)}`, { cause: error });
    }
  }
  let output = open();
  const formatters = { level: (level: string) => ({ level }) };
  const options = { level: logLevel, timestamp: stdTimeFunctions.isoTime, formatters };
  const logger = pino(options, { write: (line) => void output.write(line) });
  return Object.assign(logger, {
    reopen(): void {
      if (logFile === undefined || logger.level === 'silent') return;
      const old = output;
      output = open();
      old.end();
    },
    close(): void {
      if (logFile !== undefined && logger.level !== 'silent') output.end();
      logger.level = 'silent';
    },
  });
}
