import { execFileSync } from 'node:child_process';

// Runner processes and the command line run from dist/, so it must match the source.
export default function build() {
  if (process.env.TEST_NO_BUILD) return;
  execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
}
