import { harmlessLine } from '../../output/harmless.js';
import type { Plan } from '../plan/plan.js';
import { type DdlTool, type Step, toolObstacle } from '../plan/step.js';
import type { Widening } from '../plan/widening.js';
import { quoteTable } from '../target.js';
import { clientFlags, ghostFlags, type Login, perconaDsn } from './login.js';
import {
  addForeignKeys,
  alterTable,
  describeStep,
  describeWidening,
  dropForeignKeys,
  inStrictSession,
} from './script-parts.js';

export interface ShellTarget {
  readonly tool: Exclude<DdlTool, 'mysql'>;
  /** The name of the server's command-line client. */
  readonly client: string;
  readonly login: Login;
}

export const SHELL_START = '#!/bin/sh\nset -e';

export function shellComments(texts: readonly string[]): string[] {
  return texts.map((text) => `# ${harmlessLine(text)}`);
}

/** The plan as blocks of shell commands: dangers first, then savings by size. */
export function shellScript({ widenings, steps }: Plan, target: ShellTarget): string[] {
  return [
    ...widenings.map((widening) => wideningLines(widening, target)),
    ...steps.map((step) => [...shellComments(describeStep(step, quoteTable)), toolCommand(step, target)]),
  ].map((lines) => lines.join('\n'));
}

function wideningLines(widening: Widening, target: ShellTarget): string[] {
  const { freeSteps, tiedSteps } = widening;
  const sqlCommand = (statements: readonly string[]): string =>
    command([target.client, ...clientFlags(target.login), '--execute', inStrictSession(statements, true).join('\n')]);
  // A key must be widened whether or not the tool can change all of its tables.
  const stepLines = (step: Step): string[] => {
    const obstacle = toolObstacle(target.tool, step);
    if (!obstacle) return [toolCommand(step, target)];
    const warning = `${obstacle}, so this is a plain ALTER TABLE, which blocks writes.`;
    return [...shellComments([warning]), sqlCommand([alterTable(step, quoteTable)])];
  };
  const lines = [...shellComments(describeWidening(widening, quoteTable)), ...freeSteps.flatMap(stepLines)];
  if (tiedSteps.length === 0) return lines;
  return [
    ...lines,
    ...shellComments([
      'Until the last step, these foreign keys neither check nor cascade, and it does not check what came meanwhile.',
      'If a step fails, mend its cause and go on from there.',
    ]),
    sqlCommand(dropForeignKeys(widening, quoteTable)),
    ...tiedSteps.flatMap(stepLines),
    sqlCommand(addForeignKeys(widening, quoteTable)),
  ];
}

function toolCommand({ table, modifications, traits }: Step, target: ShellTarget): string {
  const alter = ['--alter', modifications.map(({ clause }) => clause).join(', ')];
  if (target.tool === 'gh-ost') {
    const names = [`--database=${table.schema}`, `--table=${table.name}`];
    // It copies with INSERT IGNORE, which would cut a value that does not fit.
    return command(['gh-ost', ...ghostFlags(target.login), ...names, ...alter, '--panic-on-warnings', '--execute']);
  }
  return command([
    'pt-online-schema-change',
    ...alter,
    '--charset=utf8mb4',
    // It stops at the warning for a value that does not fit, which those for duplicates must not crowd out.
    '--set-vars=sql_mode=STRICT_ALL_TABLES,max_error_count=65535',
    ...(traits.isReferenced ? ['--alter-foreign-keys-method=auto'] : []),
    ...(traits.hasTriggers ? ['--preserve-triggers'] : []),
    // Its other way to find replicas is SHOW SLAVE HOSTS, which MySQL 8.4 lacks.
    ...(target.client === 'mysql' ? ['--recursion-method=processlist'] : []),
    '--no-version-check',
    '--execute',
    perconaDsn(target.login, table.schema, table.name),
  ]);
}

/** In single quotes, a shell takes every character as it is. */
function command(words: readonly string[]): string {
  return words.map((word) => (/^[\w=,./:@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)).join(' ');
}
