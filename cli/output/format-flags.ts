import type { Command } from 'commander';
import { flag } from '../flags.js';

const FORMATS = ['table', 'tsv', 'csv', 'json', 'vertical'] as const;

export interface FormatFlags {
  readonly format?: (typeof FORMATS)[number] | undefined;
  readonly escapeFormulas?: boolean | undefined;
}

export function addFormatFlags(
  command: Command,
  description = 'table on a terminal and tsv elsewhere, unless given',
): Command {
  return command
    .addOption(flag('--format <FORMAT>', description).choices(FORMATS))
    .addOption(flag('--escape-formulas', "in csv, put ' before text that a spreadsheet would run as a formula"));
}
