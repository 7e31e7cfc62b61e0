import { SqlError } from '../../../core/errors.js';
import { fromByteText, toByteText, trimSpace } from './byte-text.js';
import type { TestCommand } from './test-reader.js';
import type { TestSession } from './test-session.js';

const NO_DATABASE = '*NO-ONE*';
const OWN_HOSTS = ['', 'localhost', '127.0.0.1'];

/** `connect (name, host, user, password, database, port, socket)` */
export async function connect({ text, argument }: TestCommand, session: TestSession): Promise<void> {
  const { account, connections, switches, modifiers } = session;
  const list = /^\((.*)\)[ \t-\r]*$/s.exec(argument)?.[1];
  const [name, host = '', user, password = '', database, port, , options] = (list ?? argument)
    .split(',')
    .map((part) => session.variables.substitute(trimSpace(part).replace(/^"(.*)"$/s, '$1')));
  if (!name) throw new Error('Write connect (name, host, user, password, database)');
  if (!OWN_HOSTS.includes(host) || (port && Number(port) !== connections.port)) {
    throw new Error('A test connects only to its own host: give localhost, and no port or $MASTER_MYPORT');
  }
  if (options) throw new Error(`connect does not support options such as ${options}`);
  const login = {
    user: user ? fromByteText(user) : account.user,
    password: fromByteText(password),
    database: database === NO_DATABASE ? '' : fromByteText(database ?? '') || account.database,
  };
  if (session.expectedErrors && switches.query_log) {
    const parts = [host, toByteText(login.user), password, toByteText(login.database), String(connections.port), ''];
    session.log.line(`connect(${parts.map((part) => modifiers.text(part)).join(',')});`);
  }
  // The result shows the command with a space for its opening parenthesis, and without the closing one.
  logConnectionCommand(list === undefined ? text : `${text.slice(0, -argument.length)} ${list}`, session);
  let failure: SqlError | undefined;
  try {
    await connections.connect(name, login);
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    failure = new SqlError(error.code, error.sqlState, toByteText(error.message));
  }
  if (failure || session.expectedErrors) session.conclude(`connect ${name}`, failure);
}

export function logConnectionCommand(text: string, { switches, log, modifiers }: TestSession): void {
  if (switches.query_log && switches.connect_log) log.line(`${modifiers.text(text)};`);
}
