import { Command } from 'commander';
import { flag, withExamples } from '../flags.js';
import { addHostFlags, type HostFlags } from '../host-flags.js';
import { addFormatFlags } from '../output/format-flags.js';
import type { ShellFlags } from '../shell/shell.js';
import { withHost } from '../with-host.js';
import type { ScriptFlags } from './run-script.js';

type QueryFlags = HostFlags & ScriptFlags & ShellFlags;

export function queryCommand(): Command {
  const command = new Command('query')
    .description('run SQL from the argument or standard input, or open a shell')
    .argument('[SQL]', 'one or more statements, in quotes')
    .addOption(flag('--force', 'go on after a statement has failed'))
    .addOption(flag('--history-file <FILE>', "the shell's history; ~/.rowhook_history unless given"))
    .allowExcessArguments()
    .action(async (sql: string | undefined, flags: QueryFlags) => {
      if (command.args.length > 1) command.error('Put the SQL in quotes, so that it is one argument');
      await query(sql, flags);
    });
  return withExamples(addHostFlags(addFormatFlags(command)), [
    'rowhook query --load sales.csv "SELECT * FROM sales PROCEDURE ANALYSE()"',
    'rowhook query --upstream mysql://ann@127.0.0.1:3306/shop --format json < report.sql',
    'rowhook query --data shop.duckdb',
  ]);
}

async function query(sql: string | undefined, flags: QueryFlags): Promise<void> {
  if (sql === undefined && process.stdin.isTTY) {
    const { Shell } = await import('../shell/shell.js');
    await withHost(flags, async (host, signal) => new Shell(host, await host.connect(), flags).run(signal));
  } else {
    const { runScript } = await import('./run-script.js');
    await withHost(flags, (host, signal) => runScript(host, sql, flags, signal));
  }
}
