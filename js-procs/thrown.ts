import { OutOfMemory } from '../procedures/sandbox/sandbox.js';

const FRAME = /^\s+at (?:(.*?) \((.*?):(\d+)(?::\d+)?\)|(.*?):(\d+)(?::\d+)?)$/;

/** Takes what the guest's `describe` gives, and makes the texts of an error request: the message, then the frames. */
export function reportOf([name = '', message = '', stack = '']: readonly string[], isSyntax = false): string[] {
  if (name === 'InternalError' && message === 'out of memory') throw new OutOfMemory();
  const isPlain = isSyntax || ['', 'Error', 'InternalError'].includes(name);
  return [isPlain ? message : `${name}: ${message}`, ...framesOf(stack)];
}

/** A file, a line and a function's name for each frame of an error's `stack`. */
function framesOf(stack: string): string[] {
  return stack.split('\n').flatMap((text) => {
    const [whole, name = '', file, line, bareFile, bareLine] = FRAME.exec(text) ?? [];
    return whole
      ? [file ?? bareFile!, line ?? bareLine!, name === '<anonymous>' || name === 'default' ? '' : name]
      : [];
  });
}
