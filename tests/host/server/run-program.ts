import { execFile } from 'node:child_process';

/** Runs one of MariaDB's client programs against a loopback port. The promise never rejects, and has the `child`. */
export function runClient(program, port, ...args) {
  const all = ['--no-defaults', '-h127.0.0.1', `-P${port}`, ...args];
  const started = {};
  const ended = new Promise((resolve) => {
    started.child = execFile(program, all, { encoding: 'latin1' }, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
  return Object.assign(ended, started);
}
