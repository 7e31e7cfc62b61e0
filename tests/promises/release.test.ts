import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createHost } from '../../host/index.js';
import { scratchFolder } from '../support/scratch.js';
import { compileUdf, EXAMPLE_SOURCE, hasCompiler } from '../support/udf.js';
import { hasUpstream, onMysql, startUpstream } from '../support/upstream.js';
import { answersOf, ROUTINE_QUESTIONS, TABLE_QUESTIONS } from './questions.js';
import { surfaceOf } from './surface.js';

// The release itself wrote these files, through scripts/record-release.js. They are never edited.
const recorded = (name) => readFileSync(join(import.meta.dirname, '6143a41', name));
const answers = JSON.parse(recorded('answers.json').toString());
const pluginDir = scratchFolder();

async function openHost(options) {
  const host = await createHost({ pluginDir, ...options });
  onTestFinished(() => host.close());
  return host;
}

describe.runIf(hasCompiler)('what release 6143a41 stored', () => {
  beforeAll(() => void compileUdf(EXAMPLE_SOURCE, pluginDir));

  test.skipIf(onMysql)('its --data file gives every value and routine', async () => {
    const data = join(pluginDir, 'data.db');
    writeFileSync(data, gunzipSync(recorded('data.db.gz')));
    const host = await openHost({ data });
    expect(await answersOf(host, TABLE_QUESTIONS)).toEqual(answers.tables);
    expect(await answersOf(host, ROUTINE_QUESTIONS)).toEqual(answers.routines);
  });

  test.runIf(hasUpstream)('its catalog on a server gives every routine', async () => {
    const server = await startUpstream();
    onTestFinished(() => server.stop());
    const direct = await server.connect({ multipleStatements: true });
    await direct.query(recorded('catalog.sql').toString());
    await direct.end();
    const host = await openHost({ upstream: server.url });
    expect(await answersOf(host, ROUTINE_QUESTIONS)).toEqual(answers.routines);
  });
});

test.skipIf(onMysql)('every export, method and flag of release 6143a41 is still there', async () => {
  const today = await surfaceOf(join(import.meta.dirname, '../..'));
  const promised = recorded('surface.txt').toString().trim().split('\n');
  expect(promised.filter((item) => !today.includes(item))).toEqual([]);
});
