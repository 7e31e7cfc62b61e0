import { copyFileSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import type { HostFlags } from '../host-flags.js';
import { openHost } from '../open-host.js';
import { EarlyEnd, Interpreter } from './language/interpreter.js';
import { TestSession } from './language/test-session.js';
import type { TestCase } from './test-files.js';
import { accountOf } from './text-client.js';

/** Statements that a test has left running get this long before its host closes. */
const DRAIN_SECONDS = 0.1;

export type Recording = { readonly result: string } | { readonly skipReason: string };

/** Runs a test on a fresh host. It goes over the wire, so that it sees just what a client of `rowhook serve` sees. */
export function recordTest(test: TestCase, flags: HostFlags, signal: AbortSignal): Promise<Recording> {
  return withCopyOf(flags.data, async (data) => {
    const host = await openHost({ ...flags, data });
    try {
      const { port } = await host.listen({ host: '127.0.0.1', port: 0, drainTimeout: DRAIN_SECONDS });
      return await interpret(test, new TestSession(port, accountOf(flags), signal));
    } finally {
      await host.close();
    }
  });
}

async function interpret(test: TestCase, session: TestSession): Promise<Recording> {
  const disconnect = (): void => session.connections.closeAll();
  session.signal.addEventListener('abort', disconnect);
  try {
    await session.connections.connect('default', session.account);
    await new Interpreter(test.testPath, test.folder, session).run();
  } catch (error) {
    if (!(error instanceof EarlyEnd)) throw error;
    if (error.skipReason !== undefined) return { skipReason: error.skipReason };
  } finally {
    session.signal.removeEventListener('abort', disconnect);
    disconnect();
  }
  return { result: session.log.text };
}

/** A test may start from a database file, but never changes it. */
async function withCopyOf<T>(data: string | undefined, work: (copy: string | undefined) => Promise<T>): Promise<T> {
  if (data === undefined) return work(undefined);
  const folder = mkdtempSync(join(tmpdir(), 'rowhook-'));
  try {
    const copy = join(folder, basename(data));
    for (const suffix of ['', '.wal']) if (existsSync(data + suffix)) copyFileSync(data + suffix, copy + suffix);
    return await work(copy);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
