import type { SemVer } from 'semver';
import { parseVersion } from './parse-version.ts';

interface State {
  latest: SemVer | null;
}

export function init(): State {
  return { latest: null };
}

export function add(state: State, text: string | null): void {
  const version = parseVersion(text);
  if (version && (!state.latest || version.compare(state.latest) > 0)) state.latest = version;
}

export function result({ latest }: State): string | null {
  return latest?.version ?? null;
}
