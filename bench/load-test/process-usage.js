import { readdirSync, readFileSync } from 'node:fs';

/**
 * Memory (MB) and open descriptors of a host and of its runners, from Linux's /proc. The host counts with all that is
 * resident. Runners count without the pages of files, since those are the same program that the host has loaded.
 */
export function usageOf(pid) {
  const runners = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [];
  return {
    hostMb: statusMb(pid, 'VmRSS'),
    runnersMb: runners.reduce((sum, runner) => sum + statusMb(runner, 'RssAnon'), 0),
    runners: runners.length,
    descriptors: readdirSync(`/proc/${pid}/fd`).length,
  };
}

export function statusMb(pid, field) {
  try {
    const kibibytes =
      new RegExp(`^${field}:\\s*(\\d+)`, 'm').exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0;
    return Math.round((kibibytes * 1024) / 1e6);
  } catch {
    // A runner has ended meanwhile.
    return 0;
  }
}

export function describeUsage({ hostMb, runnersMb, runners, descriptors }) {
  return `host ${hostMb} MB and ${descriptors} descriptors; ${runners} runners ${runnersMb} MB`;
}
