import { existsSync, rmSync } from 'node:fs';
import { fromByteText } from './language/byte-text.js';
import type { Verdict } from './reporters/reporter.js';
import { readByteText, type TestCase, writeByteText } from './test-files.js';

/** Finding the differences takes quadratic time in their number. */
const MAX_CHANGED_LINES = 2000;

export function saveResult(test: TestCase, result: string): Verdict {
  writeByteText(test.resultPath, result);
  rmSync(test.rejectPath, { force: true });
  return { status: 'recorded' };
}

/** Compares a result with the recorded one, and keeps it as the reject file if they differ. */
export async function judgeResult(test: TestCase, result: string): Promise<Verdict> {
  const { resultPath, rejectPath } = test;
  const expected = existsSync(resultPath) ? readExpected(resultPath, result) : undefined;
  if (result === expected) {
    rmSync(rejectPath, { force: true });
    return { status: 'pass' };
  }
  writeByteText(rejectPath, result);
  if (expected === undefined) {
    return { status: 'fail', message: `There is no ${resultPath}: check ${rejectPath}, then run with --record` };
  }
  const { createTwoFilesPatch, FILE_HEADERS_ONLY } = await import('diff');
  const options = { context: 3, maxEditLength: MAX_CHANGED_LINES, headerOptions: FILE_HEADERS_ONLY };
  const patch = createTwoFilesPatch('', '', expected, result, undefined, undefined, options);
  const message = `The result differs from ${resultPath}`;
  if (patch === undefined)
    return { status: 'fail', message: `${message} in too many lines to show: see ${rejectPath}` };
  const hunks = fromByteText(patch.slice(patch.indexOf('@@')));
  return { status: 'fail', message, diff: `--- ${resultPath}\n+++ ${rejectPath}\n${hunks}` };
}

/** Git or an editor on Windows may have turned every line ending into CRLF. */
function readExpected(path: string, result: string): string {
  const text = readByteText(path);
  return text === result || /(?<!\r)\n/.test(text) ? text : text.replaceAll('\r\n', '\n');
}
