import { notSupported, type SqlError } from '../../core/errors.js';

/** For what MySQL can do and the embedded database cannot do alike. */
export function unsupported(construct: string, wayRound = 'use a real server with --upstream'): SqlError {
  return notSupported(`${construct} on the embedded database`, wayRound);
}
