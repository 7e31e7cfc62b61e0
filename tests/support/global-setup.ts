import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, statfsSync } from 'node:fs';

const IN_MEMORY = '/dev/shm';
const ROOM_FOR_SERVERS = 4 * 2 ** 30;

export default function setUp() {
  // Runner processes and the command line run from dist/, so it must match the source.
  if (!process.env.TEST_NO_BUILD) execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
  // Servers wait for the disk at each CREATE TABLE, which makes that five times slower than in memory.
  const room = existsSync(IN_MEMORY) ? statfsSync(IN_MEMORY) : undefined;
  if (process.env.TEST_SERVER_DIR || !room || room.bavail * room.bsize < ROOM_FOR_SERVERS) return undefined;
  const folder = mkdtempSync(`${IN_MEMORY}/rowhook-`);
  process.env.TEST_SERVER_DIR = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
