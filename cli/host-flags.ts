import { delimiter } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { DATE_ORDERS, DECIMAL_MARKS, FILE_FORMATS, IF_EXISTS_ACTIONS, type LoadOptions } from '../core/load-options.js';
import { SSL_MODES, type SslMode } from '../core/ssl-mode.js';
import type { HostOptions } from '../host/index.js';
import { addFlags, flag, RepeatableFlag, seconds, secondsOrZero, wholeNumber } from './flags.js';

/** The flags that every command has: the backend, how files are loaded, and how routines run. */
export type HostFlags = Omit<HostOptions, 'loadOptions' | 'onNotice'> &
  Omit<LoadOptions, 'format' | 'onNotice' | 'onProgress'> & { readonly loadFormat?: LoadOptions['format'] };

const MAX_MIB = 2 ** 30;

function sslMode(text: string): SslMode {
  const mode = SSL_MODES.find((name) => name === text.toUpperCase());
  if (mode) return mode;
  throw new InvalidArgumentError(`Give one of ${SSL_MODES.join(', ')}.`);
}

export function addHostFlags(command: Command): Command {
  addFlags(command, 'A real server:', [
    new RepeatableFlag(
      '--upstream <URL>',
      'mysql://user[:password]@host:port[/db]; of several, the first that answers',
      /\s+/,
    ),
    flag('--upstream-password <TEXT>', 'for a URL with no password; safer as ROWHOOK_UPSTREAM_PASSWORD'),
    flag('--upstream-ssl-mode <MODE>', SSL_MODES.join(', '), sslMode),
    flag('--upstream-tls', 'the same as the mode VERIFY_IDENTITY'),
    flag('--upstream-ca <FILE>', 'the authorities to trust (PEM); without a mode, implies VERIFY_IDENTITY'),
    flag('--upstream-cert <FILE>', "a client certificate (PEM) for the URL's account"),
    flag('--upstream-key <FILE>', "that certificate's key (PEM)"),
    flag('--upstream-public-key <FILE>', "the server's RSA key (PEM), for SHA-2 logins without TLS"),
    flag('--connect-timeout <SECONDS>', 'how long to wait for one address', seconds),
    flag('--proxy-protocol', "tell the server each client's address in a PROXY header"),
  ]);
  addFlags(command, 'The embedded database (without --upstream):', [
    flag('--data <FILE>', 'keep the database in this file, not in memory'),
    flag('--password <TEXT>', 'the password of root; safer as ROWHOOK_PASSWORD'),
    new RepeatableFlag(
      '--load <FILE>',
      'make tables of a CSV, TSV, JSON, Parquet, Excel or SQL file; repeatable',
      delimiter,
    ),
    flag('--load-format <FORMAT>', "where the file's name does not tell").choices(FILE_FORMATS),
    flag('--encoding <NAME>', 'such as windows-1252 or gbk, where the bytes do not tell'),
    flag('--delimiter <CHAR>', "the character between fields, or 'tab'"),
    flag('--header-line <N>', 'the line with the column names; 0 for none', wholeNumber(0, 1_000_000)),
    flag('--date-order <ORDER>', 'how to read 01/02/2024').choices(DATE_ORDERS),
    flag('--decimal-mark <MARK>', 'how to read 1,234').choices(DECIMAL_MARKS),
    flag('--null-text <TEXT>', 'a field that means NULL, such as NA'),
    flag('--all-text', 'keep every field as the text that it is'),
    flag('--backslash-escapes', 'a backslash escapes the next character, as in MySQL exports'),
    flag('--if-exists <ACTION>', 'when --data has the table already').choices(IF_EXISTS_ACTIONS),
  ]);
  addFlags(command, 'Rules:', [
    flag('--secret-file <FILE>', 'the key of PSEUDONYM; the same on all hosts'),
    flag('--require-rules', 'refuse every client until a catalog with rules has been read'),
  ]);
  return addFlags(command, 'Routines:', [
    flag('--plugin-dir <DIR>', 'the folder of scripts and C libraries'),
    flag('--deploy <DIR>', 'deploy this folder at the start'),
    flag('--lua-engine <ENGINE>', 'wasmoon unless given').choices(['wasmoon', 'fengari']),
    flag(
      '--js-engine <ENGINE>',
      'quickjs unless given; v8 is faster, but no sandbox: for trusted authors only',
    ).choices(['quickjs', 'v8']),
    flag('--routine-timeout <SECONDS>', "the time limit of a statement's routines; 0 for none", secondsOrZero),
    flag('--routine-memory <MIB>', "the memory limit of a statement's routine", wholeNumber(1, 2000)),
    flag('--parallel-runners <N>', "runners that share one routine's work", wholeNumber(1, 4096)),
    flag('--max-runners <N>', 'processes that run routines at a time', wholeNumber(1, 4096)),
    flag('--max-memory <MIB>', 'what all statements together may hold in memory', wholeNumber(1, MAX_MIB)),
    flag('--max-temp-disk <MIB>', 'what all statements together may hold in temporary files', wholeNumber(0, MAX_MIB)),
    flag('--allow-suspicious-udfs', 'accept a C function that has no _init, _deinit or other auxiliary symbol'),
    flag('--skip-routines', 'start without the stored routines'),
  ]);
}

export function hostOptionsOf(flags: HostFlags, hooks: Pick<LoadOptions, 'onNotice' | 'onProgress'>): HostOptions {
  // Flags are named after the options that they set, but --format is the output's.
  return { ...flags, onNotice: hooks.onNotice, loadOptions: { ...flags, format: flags.loadFormat, ...hooks } };
}
