// The host's ways in.
import './environment.js';
import { constant, functionTypes } from './arguments.js';
import { add, call, take } from './functions.js';
import { finish, open, procedureTypes, push } from './procedure.js';

export { load } from './hooks.js';
export { connect } from './host.js';
export { compile } from './require.js';
export { describe } from './show.js';
export { useTypedValues } from './typed.js';

const entries = { open, push, finish, constant, call, add, take, functionTypes, procedureTypes };

/** Takes an entry's name and its arguments, as one list. */
export function dispatch(list) {
  return entries[list[0]](list[1], list[2], list[3], list[4], list[5]);
}
