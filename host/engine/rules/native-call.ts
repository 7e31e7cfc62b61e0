import type { Session } from '../../../core/backend.js';
import type { Call } from '../../../planner/rules/find-calls.js';
import { isServerFunction, isSyntaxWord } from '../../../planner/syntax/server-functions.js';
import { kindOfCall } from '../catalog/ask-server.js';
import type { RuleBook } from './rule-book.js';

/** Whether the server takes this for its own function or syntax, and so for no stored or loadable function. */
export async function isNativeCall(session: Session, { nativeCalls }: RuleBook, call: Call): Promise<boolean> {
  if (call.database !== undefined || !/^\w+$/.test(call.name)) return false;
  // IGNORE_SPACE decides about `count (`, so that answer holds for one session only.
  const isLasting = !call.spelling.endsWith(' ') || isSyntaxWord(call.name.toUpperCase());
  const key = `${session.serverVersion} ${call.spelling}`;
  if (nativeCalls.has(key)) return true;
  const isNative = (await kindOfCall(session, call.spelling)) === 'native';
  if (isNative && isLasting && (isSyntaxWord(call.name.toUpperCase()) || isServerFunction(call.name.toUpperCase())))
    nativeCalls.add(key);
  return isNative;
}
