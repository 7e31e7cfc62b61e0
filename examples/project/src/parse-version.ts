import semver, { type SemVer } from 'semver';

/** Also takes what people write, such as `v2` and `release 1.4`. */
export function parseVersion(text: string | null): SemVer | null {
  return semver.parse(text) ?? semver.coerce(text);
}
