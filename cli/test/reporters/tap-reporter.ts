import { harmless, harmlessLine } from '../../output/harmless.js';
import type { Reporter } from './reporter.js';

export const tapReporter: Reporter = {
  begin: (testCount) => `TAP version 13\n1..${testCount}\n`,

  report({ name, status, message = '', diff = '' }, number) {
    const point = `ok ${number} - ${harmlessLine(name).replace(/[\\#]/g, '\\$&')}`;
    if (status === 'skip') return `${point} # SKIP ${harmlessLine(message)}\n`;
    if (status !== 'fail') return `${point}\n`;
    return `not ${point}\n${harmless(`${message}\n${diff}`).trimEnd().replace(/^/gm, '# ')}\n`;
  },

  end: () => '',
};
