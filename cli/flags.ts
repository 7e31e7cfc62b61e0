import { type Command, InvalidArgumentError, Option } from 'commander';
import { messageOf } from '../core/errors.js';

const SWITCH_VALUES: ReadonlyMap<string, boolean> = new Map([
  ...['1', 'true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['0', 'false', 'no', 'off'].map((word) => [word, false] as const),
]);

/** A flag such as `--plugin-dir <DIR>`. Like every flag, it has a variable: `ROWHOOK_PLUGIN_DIR`. */
export function flag<T>(spelling: string, description: string, parse?: (text: string) => T): Option {
  const option = new Option(spelling, description);
  return parse ? option.argParser(parse) : option;
}

/** A flag that may be given several times. Its variable holds all values, with `separator` between them. */
export class RepeatableFlag extends Option {
  readonly separator: string | RegExp;

  constructor(spelling: string, description: string, separator: string | RegExp) {
    super(spelling, description);
    this.separator = separator;
    this.argParser((value: string, earlier: readonly string[] | undefined) => [...(earlier ?? []), value]);
  }
}

export function addFlags(command: Command, heading: string, flags: readonly Option[]): Command {
  for (const option of flags) command.addOption(option.helpGroup(heading));
  return command;
}

export function withExamples(command: Command, examples: readonly string[]): Command {
  const variables = 'Each flag has a variable, such as ROWHOOK_PLUGIN_DIR for --plugin-dir.';
  return command.addHelpText('after', `\n${variables}\n\nExamples:\n${examples.map((line) => `  ${line}`).join('\n')}`);
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

/** The longest time that a timer can wait. */
const MAX_SECONDS = 2_147_483;

export function seconds(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) > 0 && Number(text) <= MAX_SECONDS) return Number(text);
  throw new InvalidArgumentError(`Give a number of seconds above 0, such as 30 or 0.5, up to ${MAX_SECONDS}.`);
}

export function secondsOrZero(text: string): number {
  return text === '0' ? 0 : seconds(text);
}

export function variableOf(option: Option): string {
  return `ROWHOOK_${option.name().toUpperCase().replaceAll('-', '_')}`;
}

/**
 * Fills in the flags that were not given from their variables. Commander's own `env` would take `false` to switch a
 * flag on, an empty variable for a value, and a list for one item.
 */
export function applyEnvironment(command: Command): void {
  for (const option of command.options) {
    const text = process.env[variableOf(option)];
    const key = option.attributeName();
    if (!text || command.getOptionValueSource(key) === 'cli') continue;
    try {
      command.setOptionValueWithSource(key, parseVariable(option, text), 'env');
    } catch (error) {
      command.error(`${variableOf(option)}='${text}' is invalid. ${messageOf(error)}`);
    }
  }
}

function parseVariable(option: Option, text: string): unknown {
  if (option instanceof RepeatableFlag) return text.split(option.separator).filter((value) => value !== '');
  if (!option.isBoolean()) return option.parseArg ? option.parseArg(text, undefined) : text;
  return parseSwitch(text);
}

export function parseSwitch(text: string): boolean {
  const isOn = SWITCH_VALUES.get(text.toLowerCase());
  if (isOn === undefined) throw new InvalidArgumentError('Give 1 or 0.');
  return isOn;
}
