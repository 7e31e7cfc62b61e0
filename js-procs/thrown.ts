import { EngineLimit, type Frame, OutOfMemory, ScriptFault } from '../procedures/sandbox/sandbox.js';

const FRAME = /^\s+at (?:(.*?) \((.*?):(\d+)(?::\d+)?\)|(.*?):(\d+)(?::\d+)?)$/;
const NO_SQL =
  "a routine cannot run SQL, so there is no 'session.sql': select the values in the statement, and pass them as arguments";
/** In QuickJS's words. */
const V8_LIMITS = new Map([
  ['Maximum call stack size exceeded', 'stack overflow'],
  ['Invalid string length', 'string too long'],
]);

/** Takes what the guest's `describe` gives for something that was thrown. */
export function faultOf([name = '', message = '', stack = '']: readonly string[], phase: 'load' | 'run'): ScriptFault {
  if (name === 'InternalError' && message === 'out of memory') throw new OutOfMemory();
  if (name === 'SyntaxError' && phase === 'load') return new ScriptFault('syntax', message, framesOf(stack));
  if (name === 'ReferenceError' && /^'?session'? is not defined$/.test(message))
    return new ScriptFault('runtime', NO_SQL, framesOf(stack));
  if (name === 'RangeError' && V8_LIMITS.has(message))
    return new ScriptFault('runtime', V8_LIMITS.get(message)!, framesOf(stack));
  const isPlain = ['', 'Error', 'InternalError'].includes(name);
  return new ScriptFault('runtime', isPlain ? message : `${name}: ${message}`, framesOf(stack));
}

function framesOf(stack: string): Frame[] {
  return stack.split('\n').flatMap((text) => {
    const [whole, name = '', file, line, bareFile, bareLine] = FRAME.exec(text) ?? [];
    // V8 writes `Module.row` or `Object.f [as g]`.
    const bare = name.replace(/^(?:Module|Object)\.| \[as .*/g, '');
    const shown = bare === '<anonymous>' || bare === 'default' ? '' : bare;
    return whole ? [{ file: file ?? bareFile!, line: Number(line ?? bareLine), name: shown }] : [];
  });
}

export function confusedDriver(): EngineLimit {
  return new EngineLimit('it has changed a built-in that rowhook needs');
}

export function unsettledTopLevel(): EngineLimit {
  return new EngineLimit('its top level waits for a promise that never settles');
}

export function leftPromise(): EngineLimit {
  return new EngineLimit('it left a promise to settle later, but routines are synchronous');
}

export function unshowable(): EngineLimit {
  return new EngineLimit('it threw something that cannot be shown');
}
