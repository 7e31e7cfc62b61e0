// A thread of each runner. It ends the process even while a routine holds the main thread.
import { writeSync } from 'node:fs';
import { workerData } from 'node:worker_threads';
import { ALARM_FD } from './messages.js';

export interface WatchdogOrders {
  readonly hostPid: number;
  readonly maxResidentBytes: number;
}

const CHECK_EVERY_MS = 100;
const { hostPid, maxResidentBytes }: WatchdogOrders = workerData;

setInterval(() => {
  if (process.ppid === hostPid) {
    if (process.memoryUsage.rss() <= maxResidentBytes) return;
    writeSync(ALARM_FD, 'memory');
  }
  process.kill(process.pid, 'SIGKILL');
}, CHECK_EVERY_MS);
