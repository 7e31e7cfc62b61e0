import { Command } from 'commander';
import type { ListenOptions } from '../../host/server/listen-options.js';
import { LISTEN_DEFAULTS as DEFAULTS } from '../../host/server/listen-options.js';
import { addFlags, flag, seconds, secondsOrZero, wholeNumber, withExamples } from '../flags.js';
import { addHostFlags, type HostFlags } from '../host-flags.js';

const port = wholeNumber(0, 65535);

export function serveCommand(): Command {
  const command = new Command('serve')
    .description('listen for MySQL clients')
    .action(async (flags: HostFlags & ListenOptions) => (await import('./serve.js')).serve(flags));
  addFlags(command, 'Listening:', [
    flag('--host <ADDRESS>', 'the address to listen on').default(DEFAULTS.host),
    flag('--port <PORT>', '0 takes any free port', port).default(DEFAULTS.port),
    flag('--socket <PATH>', 'a Unix socket or named pipe to listen on as well'),
    flag('--tls-cert <FILE>', 'offer TLS with this certificate (PEM); SIGHUP reads it again'),
    flag('--tls-key <FILE>', "the certificate's key (PEM)"),
    flag('--skip-auto-tls', 'without --tls-cert, offer no TLS even if the upstream does'),
    flag('--require-tls', 'refuse TCP clients that do not use TLS'),
    flag('--allow-remote-clients', 'admit them although a local upstream takes them for localhost'),
  ]);
  addFlags(command, 'Limits:', [
    flag('--max-connections <N>', 'clients at a time', wholeNumber(1, 100_000)).default(DEFAULTS.maxConnections),
    flag('--max-packet <MIB>', 'the largest command', wholeNumber(1, 500)).default(DEFAULTS.maxPacket),
    flag('--login-timeout <SECONDS>', 'for a login', seconds).default(DEFAULTS.loginTimeout),
    flag('--idle-timeout <SECONDS>', 'for a client that sends nothing', seconds).default(DEFAULTS.idleTimeout),
    flag('--write-timeout <SECONDS>', 'for a client that does not read', seconds).default(DEFAULTS.writeTimeout),
    flag('--drain-timeout <SECONDS>', 'for work in progress at SIGTERM', seconds).default(DEFAULTS.drainTimeout),
  ]);
  addFlags(command, 'Monitoring:', [
    flag('--log-level <LEVEL>', 'of the JSON log')
      .choices(['silent', 'error', 'warn', 'info', 'debug'])
      .default('info'),
    flag('--log-file <FILE>', 'append the log to this file, not to standard error; SIGHUP reopens it'),
    flag('--slow-routine-time <SECONDS>', 'log each use of a routine that takes this long', secondsOrZero).default(
      DEFAULTS.slowRoutineTime,
    ),
    flag('--metrics-port <PORT>', 'serve /health and /metrics over HTTP', port),
    flag('--metrics-host <ADDRESS>', 'the address for that').default(DEFAULTS.metricsHost),
  ]);
  return withExamples(addHostFlags(command), [
    'rowhook serve --load sales.csv',
    'rowhook serve --data shop.duckdb --plugin-dir routines --port 3308',
    'ROWHOOK_UPSTREAM_PASSWORD=… rowhook serve --upstream mysql://rowhook@db.example.com:3306',
  ]);
}
