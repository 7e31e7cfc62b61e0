import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { rowhook } from '../../support/cli.js';
import { scratchFolder } from '../../support/scratch.js';

export const SALES = 'examples/data/sales.csv';
export const folder = scratchFolder();

export function fileWith(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

export async function analyse(args, options?) {
  const outcome = await rowhook(['analyse', ...args], options);
  expect(outcome.status, outcome.stderr).toBe(0);
  return outcome;
}
