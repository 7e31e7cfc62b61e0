import { harmless } from '../../output/harmless.js';
import { countOf, type Outcome, type Reporter } from './reporter.js';

export const junitReporter: Reporter = {
  begin: () => '',
  report: () => '',

  end(outcomes) {
    const seconds = outcomes.reduce((sum, outcome) => sum + outcome.seconds, 0).toFixed(3);
    const counts = `tests="${outcomes.length}" failures="${countOf(outcomes, 'fail')}"`;
    return [
      '<?xml version="1.0" encoding="UTF-8"?>',
      '<testsuites>',
      `  <testsuite name="rowhook" ${counts} skipped="${countOf(outcomes, 'skip')}" time="${seconds}">`,
      ...outcomes.map((outcome) => `    ${testCase(outcome)}`),
      '  </testsuite>',
      '</testsuites>\n',
    ].join('\n');
  },
};

function testCase({ name, status, seconds, message = '', diff }: Outcome): string {
  const opening = `<testcase classname="rowhook" name="${xmlText(name)}" time="${seconds.toFixed(3)}"`;
  if (status === 'skip') return `${opening}><skipped message="${xmlText(message)}"/></testcase>`;
  if (status !== 'fail') return `${opening}/>`;
  return `${opening}><failure message="${xmlText(message)}">${xmlText(diff ?? message)}</failure></testcase>`;
}

/** XML cannot hold control characters, U+FFFE or U+FFFF, not even as references. */
function xmlText(text: string): string {
  return harmless(text)
    .replace(/[\ufffe\uffff]/g, '\ufffd')
    .replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
