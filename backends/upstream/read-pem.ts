import { readFileSync } from 'node:fs';
import { messageOf } from '../../core/errors.js';

export function readPem(path: string | undefined, what: string): Buffer | undefined {
  try {
    return path === undefined ? undefined : readFileSync(path);
  } catch (error) {
    throw new Error(`Cannot read ${what}: ${messageOf(error)}`, { cause: error });
  }
}
