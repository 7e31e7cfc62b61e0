import { Command } from 'commander';
import { flag, seconds, withExamples } from '../flags.js';
import { addHostFlags } from '../host-flags.js';
import { interruptibly } from '../interruptibly.js';
import type { TestFlags } from './run-tests.js';

export function testCommand(): Command {
  const command = new Command('test')
    .description('run regression tests in the language of mysqltest')
    .argument('[NAME...]', 'the tests to run; all, unless given')
    .addOption(flag('--dir <DIR>', 'the folder that holds t/NAME.test and r/NAME.result').default('.'))
    .addOption(flag('--record', 'write the results, and do not compare them'))
    .addOption(flag('--force', 'go on after a test has failed'))
    .addOption(flag('--reporter <NAME>', 'the form of the report').choices(['text', 'tap', 'junit']).default('text'))
    .addOption(flag('--test-timeout <SECONDS>', 'the time limit of each test', seconds).default(900))
    .action(async (names: string[], flags: TestFlags) => {
      const { runTests } = await import('./run-tests.js');
      // A variable that was set for daily work must not fill the tests' empty database.
      const data = command.getOptionValueSource('data') === 'env' ? undefined : flags.data;
      await interruptibly((signal) => runTests(names, { ...flags, data }, signal));
    });
  return withExamples(addHostFlags(command), [
    'rowhook test --dir examples',
    'rowhook test --plugin-dir routines --record top_n',
    'rowhook test --upstream mysql://ci@127.0.0.1:3306/scratch --force --reporter junit > report.xml',
  ]);
}
