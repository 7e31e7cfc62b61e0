import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { tmpdir, userInfo } from 'node:os';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import mysql from 'mysql2/promise';
import { freePort } from './free-port.js';

/** A freshly installed data folder, made once per server binary because installing takes seconds. */
async function pristineDataFolder(program, install) {
  const { mtimeMs, size } = statSync(program);
  const pristine = join(tmpdir(), `rowhook-${basename(program)}-data-${userInfo().uid}-${Math.trunc(mtimeMs)}-${size}`);
  if (existsSync(pristine)) return pristine;
  const folder = mkdtempSync(`${pristine}-`);
  await install(folder);
  try {
    renameSync(folder, pristine);
  } catch {
    // Another test file was quicker.
    rmSync(folder, { recursive: true });
  }
  return pristine;
}

/**
 * Starts a private server on a free loopback port, with the user root (no password) and the database test.
 * `install` fills an empty data folder.
 */
export async function startServerProcess(program, install, flags) {
  const folder = mkdtempSync(join(process.env.TEST_SERVER_DIR ?? tmpdir(), `rowhook-${basename(program)}-`));
  await cp(await pristineDataFolder(program, install), join(folder, 'data'), { recursive: true });
  // It holds MySQL's UUID, which a replica must not share.
  rmSync(join(folder, 'data/auto.cnf'), { force: true });
  const port = await freePort();
  const socket = join(folder, 'socket');
  const log = join(folder, 'error.log');
  const child = spawn(
    program,
    [
      '--no-defaults',
      `--datadir=${join(folder, 'data')}`,
      `--tmpdir=${folder}`,
      `--user=${userInfo().username}`,
      `--socket=${socket}`,
      `--port=${port}`,
      `--log-error=${log}`,
      '--bind-address=127.0.0.1',
      '--character-set-server=utf8mb4',
      '--max-allowed-packet=64M',
      '--innodb-flush-log-at-trx-commit=0',
      ...flags,
    ],
    { stdio: 'ignore' },
  );
  const exited = once(child, 'exit');
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);

  const connect = (options = {}) => mysql.createConnection({ host: '127.0.0.1', port, user: 'root', ...options });
  let first;
  while (!first) {
    if (child.exitCode !== null) throw new Error(`${basename(program)} did not start:\n${readFileSync(log, 'utf8')}`);
    first = await connect().catch(() => sleep(50));
  }
  // A Galera node accepts logins a moment before it accepts statements.
  const retryIfNotReady = (error) => (error.errno === 1047 ? sleep(50) : Promise.reject(error));
  while (!(await first.query('CREATE DATABASE IF NOT EXISTS test').catch(retryIfNotReady)));
  await first.end();

  return {
    port,
    socket,
    folder,
    pid: child.pid,
    url: `mysql://root@127.0.0.1:${port}/test`,
    connect: (options = {}) => connect({ database: 'test', charset: 'utf8mb4_general_ci', ...options }),
    async stop() {
      process.off('exit', kill);
      kill();
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
