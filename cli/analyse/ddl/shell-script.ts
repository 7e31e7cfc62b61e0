import { harmlessLine } from '../../output/harmless.js';
import type { Plan } from '../plan/plan.js';
import type { DdlTool, Step } from '../plan/step.js';
import type { Widening } from '../plan/widening.js';
import { quoteTable } from '../target.js';
import { addForeignKeys, describeStep, describeWidening, dropForeignKeys, inStrictSession } from './script-parts.js';

export interface ShellTarget {
  readonly tool: Exclude<DdlTool, 'mysql'>;
  /** The name of the server's command-line client. */
  readonly client: string;
  /** From `loginOf`. */
  readonly login: Readonly<Record<string, string>>;
}

export const SHELL_START = '#!/bin/sh\nset -e';

export function shellComments(texts: readonly string[]): string[] {
  return texts.map((text) => `# ${harmlessLine(text)}`);
}

/** The flags that name the server and the account. The password stays out: the tools read it from an option file. */
export function loginOf(upstream: string | undefined, tool: DdlTool): Record<string, string> {
  if (upstream === undefined) return {};
  const url = new URL(upstream);
  // gh-ost connects by TCP only.
  const socket = tool === 'gh-ost' ? null : url.searchParams.get('socket');
  const place: Record<string, string> = socket
    ? { socket }
    : { host: url.hostname.replace(/^\[|\]$/g, ''), port: url.port || '3306' };
  return { ...place, user: decodeURIComponent(url.username) };
}

/** The plan as blocks of shell commands: dangers first, then savings by size. */
export function shellScript({ widenings, steps }: Plan, target: ShellTarget): string[] {
  return [
    ...widenings.map((widening) => wideningLines(widening, target)),
    ...steps.map((step) => [...shellComments(describeStep(step, quoteTable)), toolCommand(step, target)]),
  ].map((lines) => lines.join('\n'));
}

function wideningLines(widening: Widening, target: ShellTarget): string[] {
  const { freeSteps, tiedSteps, obstacle } = widening;
  const heading = shellComments(describeWidening(widening, quoteTable));
  if (obstacle) return heading;
  const lines = [...heading, ...freeSteps.map((step) => toolCommand(step, target))];
  if (tiedSteps.length === 0) return lines;
  const sqlCommand = (statements: readonly string[]): string =>
    command([target.client, ...loginFlags(target), '--execute', inStrictSession(statements, true).join('\n')]);
  return [
    ...lines,
    ...shellComments([
      'Until the last step, these foreign keys neither check nor cascade, and it does not check what came meanwhile.',
      'If a step fails, mend its cause and go on from there.',
    ]),
    sqlCommand(dropForeignKeys(widening, quoteTable)),
    ...tiedSteps.map((step) => toolCommand(step, target)),
    sqlCommand(addForeignKeys(widening, quoteTable)),
  ];
}

function toolCommand({ table, modifications, traits }: Step, target: ShellTarget): string {
  const alter = ['--alter', modifications.map(({ clause }) => clause).join(', ')];
  if (target.tool === 'gh-ost') {
    const names = [`--database=${table.schema}`, `--table=${table.name}`];
    // It copies with INSERT IGNORE, which would cut a value that does not fit.
    return command(['gh-ost', ...loginFlags(target), ...names, ...alter, '--panic-on-warnings', '--execute']);
  }
  return command([
    'pt-online-schema-change',
    ...loginFlags(target),
    ...alter,
    '--charset=utf8mb4',
    // It stops at the warning for a value that does not fit, which those for duplicates must not crowd out.
    '--set-vars=sql_mode=STRICT_ALL_TABLES,max_error_count=65535',
    ...(traits.isReferenced ? ['--alter-foreign-keys-method=auto'] : []),
    ...(traits.hasTriggers ? ['--preserve-triggers'] : []),
    '--no-version-check',
    '--execute',
    `D=${table.schema},t=${table.name}`,
  ]);
}

function loginFlags({ login }: ShellTarget): string[] {
  return Object.entries(login).map(([name, value]) => `--${name}=${value}`);
}

/** In single quotes, a shell takes every character as it is. */
function command(words: readonly string[]): string {
  return words.map((word) => (/^[\w=,./:@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)).join(' ');
}
