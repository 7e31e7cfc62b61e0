import { addAbortSignal } from 'node:stream';
import { SqlError } from '../../core/errors.js';
import type { Host } from '../../host/index.js';
import { describeError, QuietExit } from '../failure.js';
import type { FormatFlags } from '../output/format-flags.js';
import { OutputClosed, tell } from '../output/streams.js';
import { readStatements } from './read-statements.js';
import { StatementRunner } from './statement-runner.js';

/** What a shell reports for a program that a closed pipe has ended. */
const BROKEN_PIPE_STATUS = 141;

export interface ScriptFlags extends FormatFlags {
  readonly force?: boolean | undefined;
}

/** Runs the statements of `sql`, or without it those of standard input. */
export async function runScript(
  host: Host,
  sql: string | undefined,
  flags: ScriptFlags,
  signal: AbortSignal,
): Promise<void> {
  const runner = new StatementRunner(await host.connect(), flags);
  const bytes = sql === undefined ? addAbortSignal(signal, process.stdin) : [Buffer.from(sql)];
  let hasFailed = false;
  let isOutputClosed = false;
  let count = 0;
  for await (const statement of readStatements({ bytes }, runner.connection)) {
    // A reader that has seen enough is no failure, but statements that never ran are one.
    if (isOutputClosed) throw new QuietExit(BROKEN_PIPE_STATUS);
    signal.throwIfAborted();
    count++;
    try {
      await runner.run(statement, signal);
    } catch (error) {
      if (error instanceof OutputClosed) isOutputClosed = true;
      else if (error instanceof SqlError && !signal.aborted) {
        const isObvious = sql !== undefined && count === 1 && statement.place === 'line 1';
        tell(describeError(error, isObvious ? undefined : statement.place), 'red');
        hasFailed = true;
        if (!flags.force) break;
      } else throw error;
    }
  }
  await runner.printWarnings();
  if (hasFailed) throw new QuietExit(1);
}
