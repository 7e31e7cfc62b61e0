import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { incidentOf } from '../../core/errors.js';
import { packError, unpackError } from '../../host/runner/packed-error.js';
import { startHost } from '../support/hosts.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();

function slipUp() {
  throw new TypeError('hunter2\n    at hunter2 (pretends to be a frame)');
}

test("an internal error's stack is logged under the id that the client gets, without its text", async () => {
  const logFile = join(folder, 'log');
  const front = await startHost({}, { logLevel: 'debug', logFile });
  onTestFinished(() => front.stop());
  front.host.register('broken', { kind: 'procedure', consult: slipUp, start: slipUp });
  const sql = "SELECT 'hunter2' PROCEDURE broken()";
  const { message } = await front.client.query(sql).catch((error) => error);
  const log = readFileSync(logFile, 'utf8');
  const entry = JSON.parse(log.split('\n').find((line) => line.includes('internal error')));
  expect(message).toContain(`(internal error ${entry.id})`);
  expect(entry.stack.slice(0, 2)).toEqual(['TypeError', expect.stringContaining('slipUp')]);
  expect(log).not.toContain('hunter2');
  await expect(front.host.query(sql)).rejects.toMatchObject({ cause: expect.any(TypeError) });
});

test("an internal error keeps its id and stack on the way through a runner's pipe", async () => {
  const packed = await Promise.resolve().then(slipUp).catch(packError);
  const { id, stack } = incidentOf(unpackError(JSON.parse(JSON.stringify(packed))));
  expect([id, ...stack.slice(0, 2)]).toEqual([packed.internalId, 'TypeError', expect.stringContaining('slipUp')]);
});
