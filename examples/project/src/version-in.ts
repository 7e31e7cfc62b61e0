import semver from 'semver';
import { parseVersion } from './parse-version.ts';

export default function versionIn(text: string | null, wanted: string | null): boolean | null {
  const version = parseVersion(text);
  return version && wanted !== null ? semver.satisfies(version, wanted) : null;
}
