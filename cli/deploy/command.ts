import { Command } from 'commander';
import type { DeployReport } from '../../host/index.js';
import { QuietExit } from '../failure.js';
import { flag, withExamples } from '../flags.js';
import { addHostFlags, type HostFlags } from '../host-flags.js';
import { harmlessLine } from '../output/harmless.js';
import { tell, writeOut } from '../output/streams.js';
import { withHost } from '../with-host.js';

interface DeployFlags extends HostFlags {
  readonly check?: boolean;
  readonly dryRun?: boolean;
  readonly prune?: boolean;
}

const NOTES: Readonly<Record<string, string>> = {
  keep: ' (unchanged)',
  leave: ' (not in the folder; --prune drops it)',
};

export function deployCommand(): Command {
  const command = new Command('deploy')
    .description('make the catalog match the .sql files of a folder')
    .argument('<DIR>', 'the folder; its .sql files hold CREATE statements')
    .addOption(flag('--check', 'change nothing, and exit with 1 if a deploy would'))
    .addOption(flag('--dry-run', 'change nothing, and print what a deploy would do'))
    .addOption(flag('--prune', 'drop what the folder lacks, in the databases that it names'))
    .action(deploy);
  return withExamples(addHostFlags(command), [
    'rowhook deploy routines --upstream mysql://author@db.example.com:3306',
    'rowhook deploy routines --check --prune --defaults-file production.cnf',
  ]);
}

export function exportCommand(): Command {
  const command = new Command('export')
    .description('print the catalog as SQL')
    .action((flags: HostFlags) => withHost(flags, async (host) => writeOut(await host.export())));
  return withExamples(addHostFlags(command), ['rowhook export --data shop.duckdb > routines.sql']);
}

async function deploy(folder: string, flags: DeployFlags): Promise<void> {
  const dryRun = Boolean(flags.check || flags.dryRun);
  const report = await withHost(flags, (host, signal) => host.deploy(folder, { prune: flags.prune, dryRun, signal }));
  for (const warning of report.warnings) tell(`Warning: ${warning}`, 'yellow');
  if (flags.upstream === undefined && flags.data === undefined) {
    tell('Note: without --upstream or --data, the catalog is an empty one in memory, and nothing is kept');
  }
  const lines = report.objects.map(
    ({ action, type, name }) => `${action.padEnd(7)} ${type} ${harmlessLine(name)}${NOTES[action] ?? ''}`,
  );
  await writeOut(`${[...lines, summaryOf(report, dryRun)].join('\n')}\n`);
  if (flags.check && report.hasChanges) throw new QuietExit(1);
}

function summaryOf({ objects, hasChanges }: DeployReport, isDryRun: boolean): string {
  if (!hasChanges) return 'The catalog is up to date.';
  const count = (wanted: string): number => objects.filter(({ action }) => action === wanted).length;
  return isDryRun
    ? `${count('create')} to create, ${count('replace')} to replace, ${count('drop')} to drop. Nothing was changed.`
    : `${count('create')} created, ${count('replace')} replaced, ${count('drop')} dropped.`;
}
