import { CommanderError } from 'commander';
import { describeError, QuietExit } from './failure.js';
import { tell } from './output/streams.js';
import { createProgram } from './program.js';

const USAGE_STATUS = 2;
/** A changed V8 flag voids Node's cache of compiled code, so it waits until the start is over. */
const START_MILLISECONDS = 500;

/** Runs the command line and returns the exit status. */
export async function main(args: readonly string[]): Promise<number> {
  // A failed write is reported to its writer. Without a listener it would also crash the process.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  setTimeout(collectGarbageLessOften, START_MILLISECONDS).unref();
  try {
    // SQL that begins with a comment is no flag.
    const marked = args.map((arg) => arg.replace(/^--[\s-][^\n]*\n/, ' $&'));
    await createProgram().parseAsync(marked, { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : USAGE_STATUS;
    if (error instanceof QuietExit) return error.status;
    tell(describeError(error), 'red');
    return 1;
  }
}

/** The heap is so small that dead batches, which lie outside it, would cause a full collection every few of them. */
async function collectGarbageLessOften(): Promise<void> {
  (await import('node:v8')).setFlagsFromString('--heap-growing-percent=300');
}
