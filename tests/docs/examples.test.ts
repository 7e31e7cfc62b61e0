import { spawn } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createProgram } from '../../cli/program.js';
import { cleanEnvironment, outcomeOf, ROWHOOK, rowhook } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { hasCompiler } from '../support/udf.js';

const ROOT = join(import.meta.dirname, '../..');
const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
/** Such an example needs a server, runs until it is stopped, or works on the checkout. Only its flags are checked. */
const CANNOT_RUN = /rowhook serve|upstream|npx (?!rowhook)|^\s*(mariadb|mysql|git|npm|node)\s/im;
const INSTALLS_FIRST = /^npm ci && /gm;
const scratch = scratchFolder();

function fencesOf(page: string, language: string) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  return [...text.matchAll(/^ *```(\S*)\n(.*?)^ *```$/gms)]
    .filter((fence) => fence[1] === language)
    .map((fence) => ({ code: fence[2], line: text.slice(0, fence.index).split('\n').length + 1 }));
}

/** Stands for a fresh checkout, in which an example may write files. */
function checkout() {
  const folder = mkdtempSync(join(scratch, 'checkout-'));
  const programs = join(folder, 'node_modules/.bin');
  cpSync(join(ROOT, 'examples'), join(folder, 'examples'), { recursive: true });
  mkdirSync(programs, { recursive: true });
  symlinkSync(ROOT, join(folder, 'node_modules/rowhook'));
  symlinkSync(join(ROOT, 'node_modules/semver'), join(folder, 'node_modules/semver'));
  symlinkSync(ROWHOOK, join(programs, 'rowhook'));
  // The real npx would ask the registry for a program that it does not find.
  writeFileSync(join(programs, 'npx'), '#!/bin/sh\nexec "$@"\n', { mode: 0o755 });
  return { cwd: folder, env: { ...cleanEnvironment(), PATH: `${programs}${delimiter}${process.env.PATH}` } };
}

async function expectSuccess(program: string, args: string[]) {
  const child = spawn(program, args, checkout());
  child.stdin.end();
  const { status, stdout, stderr } = await outcomeOf(child);
  expect(status, stderr).toBe(0);
  return stdout;
}

describe.each(PAGES)('%s', (page) => {
  const text = readFileSync(join(ROOT, page), 'utf8');

  test('names only commands, flags and pages that exist', () => {
    const commands = new Map(createProgram().commands.map((command) => [command.name(), command.options]));
    const uses = [...fencesOf(page, 'sh'), ...fencesOf(page, 'sh-syntax')].flatMap(({ code }) => [
      ...code.replaceAll('\\\n', ' ').matchAll(/(?:^|\s)rowhook (\w+)([^\n"#|&]*)/g),
    ]);
    const unknown = uses.flatMap(([, name, rest]) => {
      const known = commands.get(name)?.map(({ long }) => long);
      return known
        ? (rest.match(/(?<= )--[\w-]+/g) ?? []).filter((flag) => ![...known, '--help'].includes(flag))
        : name;
    });
    const pages = [...text.matchAll(/\]\((?:docs\/)?([\w-]+\.md)[#)]/g)].map(([, name]) => `docs/${name}`);
    expect([...unknown, ...pages.filter((linked) => !PAGES.includes(linked))]).toEqual([]);
  });

  const sql = fencesOf(page, 'sql');
  if (sql.length > 0) {
    test('its SQL runs', async () => {
      // Each example keeps its line, so that an error points into the page.
      let input = '';
      for (const { code, line } of sql) input += `${'\n'.repeat(line - input.split('\n').length)}${code};`;
      const flags = ['--force', '--plugin-dir', 'examples', '--load', 'examples/data/sales.csv'];
      const { status, stderr } = await rowhook(['query', ...flags], { input, cwd: ROOT });
      expect(status, stderr).toBe(0);
    });
  }

  for (const { code, line } of fencesOf(page, 'sh')) {
    const script = code.replace(INSTALLS_FIRST, '');
    if (CANNOT_RUN.test(script) || !/rowhook |^cc /m.test(script)) continue;
    test.runIf(hasCompiler || !/^cc /m.test(script))(`the commands at line ${line} run`, async () => {
      const stdout = await expectSuccess('bash', ['-e', '-o', 'pipefail', '-c', script]);
      // An `output` fence right below an example shows what it prints. Each example of the README has one.
      const shown = fencesOf(page, 'output').find((output) => output.line === line + code.split('\n').length + 2);
      if (shown || page === 'README.md') expect(stdout).toBe(shown?.code);
    });
  }

  for (const { code, line } of fencesOf(page, 'js').filter(({ code }) => /^import .* from 'rowhook'/m.test(code))) {
    test(`the program at line ${line} runs`, () => {
      const path = join(checkout().cwd, 'example.mjs');
      writeFileSync(path, code);
      return expectSuccess(process.execPath, [path]);
    });
  }
});
