import { Command } from 'commander';
import { flag, withExamples } from '../flags.js';
import { addHostFlags } from '../host-flags.js';
import { addFormatFlags } from '../output/format-flags.js';
import type { AnalyseFlags } from './analyse.js';

export function analyseCommand(): Command {
  const command = new Command('analyse')
    .alias('analyze')
    .description('suggest column types, and print the DDL for them without running it')
    .argument('<FILE|TABLE|SELECT>', 'a data file, a table such as shop.orders, or a query in quotes')
    .addOption(flag('--html <FILE>', 'also write a page with a chart for each column'))
    .addOption(flag('--ddl', 'print only the DDL').conflicts('format'))
    .allowExcessArguments()
    .action(async (target: string, flags: AnalyseFlags) => {
      if (command.args.length > 1) command.error('Give one file, one table, or one query in quotes');
      await (await import('./analyse.js')).analyse(target, flags);
    });
  addFormatFlags(command, "table unless given; the others print ADVISE's rows, and the DDL on standard error");
  return withExamples(addHostFlags(command), [
    'rowhook analyse sales.csv --html sales.html',
    'rowhook analyse --upstream mysql://ann@127.0.0.1:3306/shop orders --ddl > alter.sql',
    'rowhook analyse --load sales.csv "SELECT region, amount FROM sales LIMIT 100"',
  ]);
}
