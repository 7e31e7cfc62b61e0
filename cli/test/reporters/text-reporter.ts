import { harmless, harmlessLine } from '../../output/harmless.js';
import { paint, type Style } from '../../output/streams.js';
import { countOf, type Reporter } from './reporter.js';

const STATUSES = {
  pass: { style: 'green', summary: 'passed' },
  recorded: { style: 'cyan', summary: 'recorded' },
  fail: { style: 'red', summary: 'failed' },
  skip: { style: 'yellow', summary: 'skipped' },
} as const;
const DIFF_STYLES: Readonly<Record<string, Style>> = { '-': 'red', '+': 'green', '@': 'cyan' };

export const textReporter: Reporter = {
  begin: () => '',

  report({ name, status, seconds, message, diff }) {
    const heading = `${paint(process.stdout, STATUSES[status].style, status.padEnd(8))} ${harmlessLine(name)}`;
    if (status === 'skip') return `${heading} (${harmlessLine(message ?? '')})\n`;
    const details = message ? `${harmless(message)}\n${paintDiff(harmless(diff ?? ''))}\n` : '';
    return `${heading} (${seconds.toFixed(2)} s)\n${details}`;
  },

  end(outcomes) {
    const statuses = (['pass', 'recorded', 'fail', 'skip'] as const).filter((status) => countOf(outcomes, status) > 0);
    return `${statuses.map((status) => `${countOf(outcomes, status)} ${STATUSES[status].summary}`).join(', ')}\n`;
  },
};

function paintDiff(diff: string): string {
  return diff.replace(/^[-+@].*/gm, (line) => paint(process.stdout, DIFF_STYLES[line[0]!]!, line));
}
