import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';

async function helpOf(root, ...command) {
  return (await promisify(execFile)(process.execPath, [join(root, 'bin/rowhook.js'), ...command, '--help'])).stdout;
}

async function flagsOf(root) {
  const commands = [...(await helpOf(root)).matchAll(/^ {2}(\w+) \[options\]/gm)].map(([, name]) => name);
  const flags = commands.map(async (command) =>
    [...(await helpOf(root, command)).matchAll(/^ {2}(?:-\w, )?(--[\w-]+)( <)?/gm)].map(
      ([, flag, value]) => `rowhook ${command} ${flag}${value ? ' VALUE' : ''}`,
    ),
  );
  return (await Promise.all(flags)).flat();
}

/** What a program can use of the built package in `root`: entry points, exports, methods and flags. */
export async function surfaceOf(root) {
  const { exports, bin } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const declared = [...readFileSync(join(root, exports['.'].types), 'utf8').matchAll(/export (?:type )?\{([^}]*)\}/g)];
  const library = await import(pathToFileURL(join(root, exports['.'].default)));
  const host = await library.createHost();
  const methodsOf = (name, object) => {
    const names = [];
    for (let at = object; at !== Object.prototype; at = Object.getPrototypeOf(at))
      names.push(...Object.getOwnPropertyNames(at));
    return names.filter((member) => member !== 'constructor').map((member) => `${name}.${member}`);
  };
  const members = [...methodsOf('Host', host), ...methodsOf('Connection', await host.connect())];
  await host.close();
  return [
    ...Object.keys(exports).map((path) => `entry ${path}`),
    ...Object.keys(bin).map((name) => `bin ${name}`),
    ...Object.keys(library).map((name) => `value ${name}`),
    ...declared.flatMap(([, list]) => list.match(/\w+(?=\s*(?:,|$))/g)).map((name) => `declared ${name}`),
    ...members,
    ...(await flagsOf(root)),
  ].sort();
}
