export const CAPABILITY = {
  /** MariaDB clears it to say that its own capabilities follow. */
  mysql: 1 << 0,
  foundRows: 1 << 1,
  longFlag: 1 << 2,
  connectWithDatabase: 1 << 3,
  noSchema: 1 << 4,
  odbc: 1 << 6,
  localFiles: 1 << 7,
  ignoreSpace: 1 << 8,
  protocol41: 1 << 9,
  interactive: 1 << 10,
  tls: 1 << 11,
  ignoreSigpipe: 1 << 12,
  transactions: 1 << 13,
  reserved: 1 << 14,
  secureConnection: 1 << 15,
  multiStatements: 1 << 16,
  multiResults: 1 << 17,
  preparedMultiResults: 1 << 18,
  pluginAuth: 1 << 19,
  connectAttributes: 1 << 20,
  longAuthData: 1 << 21,
  expiredPasswords: 1 << 22,
  sessionTrack: 1 << 23,
  deprecateEof: 1 << 24,
} as const;

export const MARIADB_CAPABILITY = {
  progress: 1 << 0,
  bulkOperations: 1 << 2,
  extendedMetadata: 1 << 3,
  cachedMetadata: 1 << 4,
} as const;

export interface Capabilities {
  readonly flags: number;
  readonly mariadb: number;
}

/** All that this codec reads and writes. Others, such as compression and query attributes, must be masked. */
export const KNOWN_CAPABILITIES: Capabilities = {
  flags: Object.values(CAPABILITY).reduce((all, flag) => all | flag),
  mariadb: Object.values(MARIADB_CAPABILITY).reduce((all, flag) => all | flag),
};

export function commonCapabilities(a: Capabilities, b: Capabilities): Capabilities {
  return { flags: a.flags & b.flags, mariadb: a.mariadb & b.mariadb };
}

export function withCapability(capabilities: Capabilities, flag: number, isOn: boolean): Capabilities {
  return { ...capabilities, flags: isOn ? capabilities.flags | flag : capabilities.flags & ~flag };
}

export const STATUS = {
  inTransaction: 1 << 0,
  autocommit: 1 << 1,
  moreResults: 1 << 3,
  cursorExists: 1 << 6,
  lastRowSent: 1 << 7,
  noBackslashEscapes: 1 << 9,
  inReadOnlyTransaction: 1 << 13,
  /** MariaDB only. */
  ansiQuotes: 1 << 15,
} as const;

export const COMMAND = {
  quit: 0x01,
  initDatabase: 0x02,
  query: 0x03,
  fieldList: 0x04,
  refresh: 0x07,
  shutdown: 0x08,
  statistics: 0x09,
  processInfo: 0x0a,
  processKill: 0x0c,
  debug: 0x0d,
  ping: 0x0e,
  changeUser: 0x11,
  binlogDump: 0x12,
  prepare: 0x16,
  execute: 0x17,
  sendLongData: 0x18,
  closeStatement: 0x19,
  resetStatement: 0x1a,
  setOption: 0x1b,
  fetch: 0x1c,
  binlogDumpGtid: 0x1e,
  resetConnection: 0x1f,
  bulkExecute: 0xfa,
} as const;

/** The first byte of a response packet. */
export const HEADER = { ok: 0x00, moreAuthData: 0x01, localFile: 0xfb, eof: 0xfe, error: 0xff } as const;

export const FIELD_TYPE = {
  oldDecimal: 0,
  tiny: 1,
  short: 2,
  long: 3,
  float: 4,
  double: 5,
  null: 6,
  timestamp: 7,
  longLong: 8,
  int24: 9,
  date: 10,
  time: 11,
  dateTime: 12,
  year: 13,
  newDate: 14,
  varchar: 15,
  bit: 16,
  json: 245,
  decimal: 246,
  enum: 247,
  set: 248,
  tinyBlob: 249,
  mediumBlob: 250,
  longBlob: 251,
  blob: 252,
  varString: 253,
  string: 254,
  geometry: 255,
} as const;

/** A payload of this size goes on in the next packet. */
export const MAX_PIECE = 0xffffff;
export const HEADER_SIZE = 4;
export const NULL_CELL = 0xfb;
export const BINARY_COLLATION = 63;
/** For MariaDB, the id of whichever statement was prepared last. */
export const LAST_STATEMENT = 0xffffffff;
