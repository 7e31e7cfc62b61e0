import { setTimeout as sleep } from 'node:timers/promises';
import { trimSpace } from './byte-text.js';
import { connect, logConnectionCommand } from './connect.js';
import { evaluate, integerOf } from './expressions.js';
import { Modifiers } from './modifiers.js';
import type { TestCommand } from './test-reader.js';
import type { TestSession } from './test-session.js';

type Handler = (command: TestCommand, session: TestSession) => void | Promise<void>;

const MAX_SLEEP_SECONDS = 86_400;

/** The commands that do not change which command runs next. */
const HANDLERS: Readonly<Record<string, Handler>> = {
  query: ({ argument }, session) => session.run(argument),
  query_vertical: ({ argument }, session) => session.run(argument, true),
  query_horizontal: ({ argument }, session) => session.run(argument, false),
  eval: ({ argument }, session) => session.run(session.variables.substitute(argument)),
  send: ({ argument }, session) => send(argument, session),
  send_eval: ({ argument }, session) => send(session.variables.substitute(argument), session),
  reap: bare((session) => session.reap()),

  connect,
  connection(command, session) {
    const name = singleArgument(command, session);
    session.connections.choose(name);
    logConnectionCommand(`connection ${name}`, session);
  },
  disconnect(command, session) {
    const name = singleArgument(command, session);
    session.connections.disconnect(name);
    logConnectionCommand(`disconnect ${name}`, session);
  },

  async let({ argument }, session) {
    const [, name, value] = /^\$?(\w+)[ \t-\r]*=[ \t-\r]*(.*)$/s.exec(argument) ?? [];
    if (!name) throw new Error('Write let $name = value');
    session.variables.set(name, await evaluate(session.variables.substitute(value!), session));
  },
  inc: (command, session) => add(1n, command, session),
  dec: (command, session) => add(-1n, command, session),
  echo({ argument }, session) {
    session.log.line(session.variables.substitute(argument));
    session.modifiers = new Modifiers();
  },
  sleep: pause,
  real_sleep: pause,
  delimiter({ argument }, session) {
    if (trimSpace(argument) === '') throw new Error('delimiter needs the new delimiter, as in: delimiter |;');
    session.delimiter = trimSpace(argument);
  },
  die({ argument }, session) {
    throw new Error(session.variables.substitute(argument));
  },

  replace_column: ({ argument }, session) => session.modifiers.replaceColumns(argument, session.variables),
  replace_result: ({ argument }, session) => session.modifiers.replaceWords(argument, session.variables),
  replace_regex: ({ argument }, session) => session.modifiers.replacePatterns(argument),
  sorted_result: bare((session) => {
    session.modifiers.isSorted = true;
  }),
  vertical_results: bare((session) => {
    session.isVertical = true;
  }),
  horizontal_results: bare((session) => {
    session.isVertical = false;
  }),
};

export function handlerFor(word: string, { switches }: TestSession): Handler | undefined {
  if (Object.hasOwn(HANDLERS, word)) return HANDLERS[word];
  const [, action, name = ''] = /^(enable|disable)_(\w+)$/.exec(word) ?? [];
  if (!Object.hasOwn(switches, name)) return undefined;
  return bare(() => {
    Object.assign(switches, { [name]: action === 'enable' });
  });
}

/** The argument with its variables filled in, and without quotes or a comment. */
export function singleArgument({ word, argument }: TestCommand, session: TestSession): string {
  const text = session.variables.substitute(withoutComment(argument)).replace(/^"(.*)"$/s, '$1');
  if (text === '') throw new Error(`${word} needs an argument`);
  return text;
}

function withoutComment(argument: string): string {
  return trimSpace(argument.replace(/(?:^|[ \t])#.*/, ''));
}

function bare(action: (session: TestSession) => void | Promise<void>): Handler {
  return ({ word, argument }, session) => {
    if (withoutComment(argument) !== '') throw new Error(`${word} takes no argument, but has '${argument}'`);
    return action(session);
  };
}

async function send(sql: string, session: TestSession): Promise<void> {
  session.sendsNext = true;
  if (sql !== '') await session.run(sql);
}

function add(step: bigint, { word, argument }: TestCommand, { variables }: TestSession): void {
  const name = /^\$(\w+)$/.exec(withoutComment(argument))?.[1];
  if (!name) throw new Error(`Write ${word} $name`);
  const value = integerOf(variables.get(name));
  if (value === undefined) throw new Error(`${word} needs a whole number, but $${name} is '${variables.get(name)}'`);
  variables.set(name, String(value + step));
}

async function pause(command: TestCommand, session: TestSession): Promise<void> {
  const seconds = singleArgument(command, session);
  if (!/^(?:\d+\.?\d*|\.\d+)$/.test(seconds) || Number(seconds) > MAX_SLEEP_SECONDS) {
    throw new Error(`sleep needs seconds, such as 2 or 0.5, up to ${MAX_SLEEP_SECONDS}`);
  }
  await sleep(1000 * Number(seconds), undefined, { signal: session.signal });
}
