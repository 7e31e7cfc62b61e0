import { createRequire } from 'node:module';
import { Command } from 'commander';
import { analyseCommand } from './analyse/command.js';
import { applyDefaults } from './defaults/apply-defaults.js';
import { deployCommand, exportCommand } from './deploy/command.js';
import { applyEnvironment, flag, withExamples } from './flags.js';
import { harmless } from './output/harmless.js';
import { queryCommand } from './query/command.js';
import { serveCommand } from './serve/command.js';
import { testCommand } from './test/command.js';

export function createProgram(): Command {
  const { version }: { version: string } = createRequire(import.meta.url)('rowhook/package.json');
  const program = new Command('rowhook')
    .description('PROCEDURE ANALYSE(), and procedures, functions and aggregates in Lua, JavaScript or C, for MySQL')
    .version(version)
    .hook('preAction', (_, command) => {
      applyEnvironment(command);
      applyDefaults(command);
    });
  for (const command of [
    serveCommand(),
    queryCommand(),
    analyseCommand(),
    testCommand(),
    deployCommand(),
    exportCommand(),
  ]) {
    command.addOption(
      flag('--defaults-file <FILE>', 'a MySQL option file: [client] is the login, and [rowhook] has flags'),
    );
    program.addCommand(withOneLineErrors(command, `rowhook ${command.name()}`));
  }
  return withExamples(withOneLineErrors(program, 'rowhook'), [
    'rowhook query --load sales.csv "SELECT * FROM sales PROCEDURE ANALYSE()"',
    'rowhook serve --upstream mysql://rowhook@db.example.com:3306',
    'rowhook serve --help',
  ]);
}

function withOneLineErrors(command: Command, name: string): Command {
  return command.exitOverride().configureOutput({
    outputError(text, write) {
      const message = text
        .replace(/^error: /, '')
        // The value of a misspelt flag, or a stray address, may be a password.
        .replace(/^(unknown option '--[^=']*)=.*'/, "$1'")
        .replace(/(:\/\/[^:@/]*):\S*@/g, '$1:***@')
        .replace(/\.?\n\((.*)\)/, '. $1')
        .trim()
        .replace(/\s*\n\s*/g, ' ');
      write(`ERROR: ${harmless(message)}${/[.?]$/.test(message) ? '' : '.'} See '${name} --help'.\n`);
    },
  });
}
