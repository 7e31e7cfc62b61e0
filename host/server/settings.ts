import { LISTEN_DEFAULTS, type ListenOptions } from './listen-options.js';

export type Settings = ListenOptions & {
  readonly [Name in keyof typeof LISTEN_DEFAULTS]: NonNullable<ListenOptions[Name]>;
};

/** A statement becomes one string, and a string holds 512 MiB at most. */
const MAX_PACKET_MIB = 500;
/** The longest wait that a timer can hold. */
const MAX_SECONDS = 2_000_000;

const RANGES = [
  ['maxConnections', 1, 1_000_000],
  ['idleTimeout', 0.001, 31_536_000],
  ['loginTimeout', 0.001, MAX_SECONDS],
  ['writeTimeout', 0.001, MAX_SECONDS],
  ['drainTimeout', 0, MAX_SECONDS],
  ['slowRoutineTime', 0, Number.POSITIVE_INFINITY],
  ['maxPacket', 0.001, MAX_PACKET_MIB],
] as const;

export function settingsOf(options: ListenOptions): Settings {
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const settings: Settings = { ...LISTEN_DEFAULTS, ...given };
  for (const [name, least, most] of RANGES) {
    if (settings[name] >= least && settings[name] <= most) continue;
    throw new Error(
      `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)} must be from ${least} to ${most}`,
    );
  }
  if (settings.port === false && settings.socket === undefined) throw new Error('Without a port, --socket is needed');
  return settings;
}
