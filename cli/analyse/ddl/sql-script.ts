import { quoteName } from '../../../core/sql/quote.js';
import { harmlessLine } from '../../output/harmless.js';
import type { Plan } from '../plan/plan.js';
import type { Step } from '../plan/step.js';
import type { Widening } from '../plan/widening.js';
import { guardOf } from './guard.js';
import {
  addForeignKeys,
  alterTable,
  describeStep,
  describeWidening,
  dropForeignKeys,
  inStrictSession,
  type Naming,
} from './script-parts.js';

export function sqlComments(texts: readonly string[]): string[] {
  return texts.map((text) => `-- ${harmlessLine(text)}`);
}

/** The plan as blocks of SQL: dangers first, then savings by size. */
export function sqlScript({ widenings, steps }: Plan, nameOf: Naming): string[] {
  const blocks = [
    ...widenings.map((widening) => wideningLines(widening, nameOf)),
    ...steps.map((step) => savingLines(step, nameOf)),
  ].map((lines) => lines.join('\n'));
  if (steps.length === 0 && widenings.every(({ obstacle }) => obstacle)) return blocks;
  return inStrictSession(
    blocks,
    widenings.some(({ foreignKeys }) => foreignKeys.length > 0),
  );
}

function wideningLines(widening: Widening, nameOf: Naming): string[] {
  const { freeSteps, tiedSteps } = widening;
  const heading = sqlComments(describeWidening(widening, nameOf));
  const lines = [...heading, ...freeSteps.map((step) => alterTable(step, nameOf))];
  if (tiedSteps.length === 0) return lines;
  return [
    ...lines,
    ...sqlComments([
      'These tables are locked, for reads too, so that no write slips in while their foreign keys are away.',
      'If a step fails, mend its cause and go on from there: the last steps put the foreign keys back.',
    ]),
    `LOCK TABLES ${tiedSteps.map(({ table }) => `${nameOf(table)} WRITE`).join(', ')};`,
    ...dropForeignKeys(widening, nameOf),
    ...tiedSteps.map((step) => alterTable(step, nameOf)),
    ...addForeignKeys(widening, nameOf),
    'UNLOCK TABLES;',
  ];
}

function savingLines(step: Step, nameOf: Naming): string[] {
  const heading = sqlComments(describeStep(step, nameOf));
  const guard = guardOf(step);
  if (!guard) return [...heading, alterTable(step, nameOf)];
  const name = quoteName(guard.name);
  return [
    ...heading,
    ...sqlComments([
      'The CHECK fails on a row that the new types would change. Adding it rebuilds the table once more.',
    ]),
    `ALTER TABLE ${nameOf(step.table)} ADD CONSTRAINT ${name} CHECK (\n  ${guard.conditions.join('\n  AND ')});`,
    alterTable(step, nameOf, [`DROP CONSTRAINT ${name}`]),
  ];
}
