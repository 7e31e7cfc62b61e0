import { messageOf } from '../../core/errors.js';
import { QuietExit } from '../failure.js';
import type { HostFlags } from '../host-flags.js';
import { OutputClosed, writeOut } from '../output/streams.js';
import { judgeResult, saveResult } from './judge-result.js';
import { readOptionFile } from './option-file.js';
import { recordTest } from './record-test.js';
import { junitReporter } from './reporters/junit-reporter.js';
import { countOf, type Outcome, type Verdict } from './reporters/reporter.js';
import { tapReporter } from './reporters/tap-reporter.js';
import { textReporter } from './reporters/text-reporter.js';
import { findTests, type TestCase } from './test-files.js';

const REPORTERS = { text: textReporter, tap: tapReporter, junit: junitReporter } as const;
const NOT_RUN: Verdict = { status: 'skip', message: 'not run after a failure; --force goes on' };

export interface TestFlags extends HostFlags {
  readonly dir: string;
  readonly record?: boolean;
  readonly force?: boolean;
  readonly reporter: keyof typeof REPORTERS;
  readonly testTimeout: number;
}

export async function runTests(names: readonly string[], flags: TestFlags, signal: AbortSignal): Promise<void> {
  const tests = findTests(flags.dir, names);
  const reporter = REPORTERS[flags.reporter];
  const outcomes: Outcome[] = [];
  await report(reporter.begin(tests.length));
  for (const test of tests) {
    const startedAt = performance.now();
    const verdict = countOf(outcomes, 'fail') > 0 && !flags.force ? NOT_RUN : await runTest(test, flags, signal);
    signal.throwIfAborted();
    const outcome = { ...verdict, name: test.name, seconds: (performance.now() - startedAt) / 1000 };
    await report(reporter.report(outcome, outcomes.push(outcome)));
  }
  await report(reporter.end(outcomes));
  if (countOf(outcomes, 'fail') > 0) throw new QuietExit(1);
}

/** The exit status must tell whether the tests pass, also when nobody reads the report to its end. */
async function report(text: string): Promise<void> {
  try {
    if (process.stdout.writable) await writeOut(text);
  } catch (error) {
    if (!(error instanceof OutputClosed)) throw error;
  }
}

async function runTest(test: TestCase, flags: TestFlags, signal: AbortSignal): Promise<Verdict> {
  const controller = new AbortController();
  const interrupt = (): void => controller.abort();
  const timeout = new Error(`The test took more than ${flags.testTimeout} s (--test-timeout)`);
  const timer = setTimeout(() => controller.abort(timeout), 1000 * flags.testTimeout);
  signal.addEventListener('abort', interrupt);
  try {
    const own = readOptionFile(test);
    const load = flags.load && own.load ? [...flags.load, ...own.load] : (own.load ?? flags.load);
    const recording = await recordTest(test, { ...flags, ...own, load }, controller.signal);
    if ('skipReason' in recording) return { status: 'skip', message: recording.skipReason };
    return flags.record ? saveResult(test, recording.result) : await judgeResult(test, recording.result);
  } catch (error) {
    return { status: 'fail', message: messageOf(error) };
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', interrupt);
  }
}
