import { existsSync, readFileSync } from 'node:fs';
import { Command } from 'commander';
import { messageOf } from '../../core/errors.js';
import { decodeScript } from '../../core/sql/script-decoder.js';
import { addHostFlags, type HostFlags } from '../host-flags.js';
import { findFile, type TestCase } from './test-files.js';

const WORD = /#.*|(?:'[^']*'|"[^"]*"|\S)+/g;
const PIECE = /'([^']*)'|"([^"]*)"|[^'"]+/g;

/** The flags of `NAME-master.opt`. Its paths are relative to the folder that holds t/. */
export function readOptionFile({ optionPath, folder }: TestCase): HostFlags {
  if (!existsSync(optionPath)) return {};
  const command = addHostFlags(new Command().helpOption(false))
    .exitOverride()
    .configureOutput({ outputError: () => {} });
  try {
    command.parse(splitArguments(decodeScript(readFileSync(optionPath), 'The file')), { from: 'user' });
  } catch (error) {
    throw new Error(`${optionPath}: ${messageOf(error).replace(/^error: /, '')}`, { cause: error });
  }
  for (const option of command.options.filter(({ flags }) => /<(?:FILE|DIR)>/.test(flags))) {
    const paths: string | string[] | undefined = command.getOptionValue(option.attributeName());
    if (paths === undefined) continue;
    const found = Array.isArray(paths) ? paths.map((path) => findFile(path, [folder])) : findFile(paths, [folder]);
    command.setOptionValue(option.attributeName(), found);
  }
  return command.opts();
}

/** As a shell does, with quotes, comments and `$VARIABLE`. */
function splitArguments(text: string): string[] {
  const words = (text.match(WORD) ?? []).filter((word) => !word.startsWith('#'));
  return words.map((word) =>
    word.replace(
      PIECE,
      (piece, literal: string | undefined, quoted: string | undefined) =>
        literal ?? (quoted ?? piece).replace(/\$(?:(\w+)|\{(\w+)\})/g, (_, a, b) => process.env[a ?? b] ?? ''),
    ),
  );
}
