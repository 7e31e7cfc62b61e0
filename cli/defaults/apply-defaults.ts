import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Command, Option } from 'commander';
import { messageOf } from '../../core/errors.js';
import { parseSwitch, RepeatableFlag } from '../flags.js';
import type { HostFlags } from '../host-flags.js';
import { tell } from '../output/streams.js';
import { clientGroupOf, flagsOf, passwordFor, upstreamsOf, withoutPassword } from './client-group.js';
import { type FileOption, readOptionFile } from './read-option-file.js';

type Flags = HostFlags & { readonly defaultsFile?: string };

/** Fills in what neither a flag nor a variable has given: from `--defaults-file`, or else a password from `~/.my.cnf`. */
export function applyDefaults(command: Command): void {
  const { defaultsFile } = command.opts<Flags>();
  if (defaultsFile === undefined) {
    takeHomePassword(command);
    return;
  }
  try {
    applyFile(command, readOptionFile(defaultsFile));
  } catch (error) {
    command.error(messageOf(error));
  }
}

function applyFile(command: Command, options: readonly FileOption[]): void {
  setFlags(
    command,
    options.filter(({ group }) => group === 'rowhook'),
  );
  const client = clientGroupOf(options);
  const upstreams = upstreamsOf(client, command.opts<Flags>());
  if (upstreams.length === 0) return;
  command.setOptionValue('upstream', upstreams);
  if (command.opts<Flags>().upstreamPassword === undefined) {
    command.setOptionValue('upstreamPassword', passwordFor(client, upstreams));
  }
  setFlags(command, flagsOf(client, command.opts<Flags>()));
}

function takeHomePassword(command: Command): void {
  const { upstream = [], upstreamPassword } = command.opts<Flags>();
  const upstreams = [upstream].flat();
  if (upstreamPassword !== undefined || withoutPassword(upstreams).length === 0) return;
  try {
    const path = join(homedir(), '.my.cnf');
    if (!existsSync(path)) return;
    command.setOptionValue('upstreamPassword', passwordFor(clientGroupOf(readOptionFile(path)), upstreams));
  } catch (error) {
    tell(`Note: ~/.my.cnf gives no password. ${messageOf(error)}`);
  }
}

/** One file serves all commands, so a flag that only another command has is passed over. */
function setFlags(command: Command, lines: readonly FileOption[]): void {
  const allFlags = (command.parent?.commands ?? [command]).flatMap(({ options }) => options);
  const values = new Map<string, unknown>();
  for (const line of lines) {
    const name = line.name.replace(/^loose-/, '');
    if (name === 'defaults-file') throw new Error(`${line.place}: to read another file, write !include FILE`);
    const option = command.options.find((flag) => flag.name() === name);
    if (option) values.set(option.attributeName(), parseLine(option, line, values.get(option.attributeName())));
    else if (name === line.name && !allFlags.some((flag) => flag.name() === name)) {
      // A line such as `password hunter2` lacks its `=`.
      throw new Error(`${line.place}: there is no flag --${name.replace(/[^\w-].*/s, ' …')}`);
    }
  }
  for (const [key, value] of values) {
    if ((command.getOptionValueSource(key) ?? 'default') === 'default')
      command.setOptionValueWithSource(key, value, 'config');
  }
}

function parseLine(option: Option, { value, place }: FileOption, earlier: unknown): unknown {
  try {
    if (option.isBoolean()) return value === undefined || parseSwitch(value);
    if (value === undefined) throw new Error('It needs a value, after =.');
    return option.parseArg ? option.parseArg(value, option instanceof RepeatableFlag ? earlier : undefined) : value;
  } catch (error) {
    throw new Error(`${place}: ${option.name()} is invalid. ${messageOf(error)}`, { cause: error });
  }
}
