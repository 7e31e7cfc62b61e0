import { type Frame, OutOfMemory, ScriptFault } from '../procedures/sandbox/sandbox.js';

const FRAME = /^\s+at (?:(.*?) \((.*?):(\d+)(?::\d+)?\)|(.*?):(\d+)(?::\d+)?)$/;
const NO_SQL =
  "a routine cannot run SQL, so there is no 'session.sql': select the values in the statement, and pass them as arguments";

/** Takes what the guest's `describe` gives for something that was thrown. */
export function faultOf([name = '', message = '', stack = '']: readonly string[], phase: 'load' | 'run'): ScriptFault {
  if (name === 'InternalError' && message === 'out of memory') throw new OutOfMemory();
  if (name === 'SyntaxError' && phase === 'load') return new ScriptFault('syntax', message, framesOf(stack));
  if (name === 'ReferenceError' && /^'?session'? is not defined$/.test(message))
    return new ScriptFault('runtime', NO_SQL, framesOf(stack));
  const isPlain = ['', 'Error', 'InternalError'].includes(name);
  return new ScriptFault('runtime', isPlain ? message : `${name}: ${message}`, framesOf(stack));
}

function framesOf(stack: string): Frame[] {
  return stack.split('\n').flatMap((text) => {
    const [whole, name = '', file, line, bareFile, bareLine] = FRAME.exec(text) ?? [];
    const shown = name === '<anonymous>' || name === 'default' ? '' : name;
    return whole ? [{ file: file ?? bareFile!, line: Number(line ?? bareLine), name: shown }] : [];
  });
}
