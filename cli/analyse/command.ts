import { Command } from 'commander';
import { flag, wholeNumber, withExamples } from '../flags.js';
import { addHostFlags } from '../host-flags.js';
import { addFormatFlags } from '../output/format-flags.js';
import type { AnalyseFlags } from './analyse-flags.js';

const MAX_ROWS = 1_000_000_000;

export function analyseCommand(): Command {
  const command = new Command('analyse')
    .alias('analyze')
    .description('suggest column types, and print the DDL for them without running it')
    .argument('[FILE|TABLE|SELECT]', 'a data file, a table such as shop.orders, or a query in quotes')
    .addOption(flag('--schema <DB>', 'analyse every table of a database'))
    .addOption(
      flag('--sample <ROWS>', 'read about this many rows of each table, spread over its key', wholeNumber(1, MAX_ROWS)),
    )
    .addOption(flag('--max-rows-per-second <N>', 'read in short key ranges, at this pace', wholeNumber(1, MAX_ROWS)))
    .addOption(flag('--html <FILE>', 'also write a page with a chart for each column'))
    .addOption(flag('--json <FILE>', 'also write one JSON document, for scripts'))
    .addOption(flag('--redact', 'leave every value from the data out of all outputs'))
    .addOption(
      flag('--fail-on <LEVEL>', 'exit with status 3 on a warning, or also on a change').choices(['warning', 'change']),
    )
    .addOption(
      flag('--ddl-for <TOOL>', 'print only the DDL, as SQL or as commands for an online tool').choices([
        'mysql',
        'pt-osc',
        'gh-ost',
      ]),
    )
    .addOption(flag('--ddl', 'print only the DDL').conflicts('format'))
    .allowExcessArguments()
    .action(async (target: string | undefined, flags: AnalyseFlags) => {
      if (command.args.length > 1) command.error('Give one file, one table, or one query in quotes');
      if (target === undefined && !flags.schema) command.error('Give a file, a table, a query in quotes, or --schema');
      if (target !== undefined && command.getOptionValueSource('schema') === 'cli') {
        command.error('--schema takes every table: for one, leave it out and write shop.orders');
      }
      await (await import('./analyse.js')).analyse(target, flags);
    });
  addFormatFlags(command, "table unless given; the others print ADVISE's rows, and the DDL on standard error");
  return withExamples(addHostFlags(command), [
    'rowhook analyse sales.csv --html sales.html',
    'rowhook analyse --upstream mysql://ann@127.0.0.1:3306/shop orders --ddl > alter.sql',
    'rowhook analyse --upstream mysql://ann@127.0.0.1:3306 --schema shop --sample 10000 --html shop.html',
    'rowhook analyse --load sales.csv "SELECT region, amount FROM sales LIMIT 100"',
  ]);
}
