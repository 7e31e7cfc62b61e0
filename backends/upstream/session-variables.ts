import type { Value } from '../../core/cells.js';

/** The session variables that decide how we must talk on a connection. */
export interface SessionVariables {
  readonly clientCharset: string;
  readonly resultsCharset: string | null;
  /** As for a stored function, the database's. It must hold every character, so others stand in for a narrow one. */
  readonly routineCollation: string;
  readonly connectionCollation: string;
  readonly sqlModes: readonly string[];
  readonly ansiQuotes: boolean;
  readonly noBackslashEscapes: boolean;
  readonly selectLimit: number | undefined;
  readonly maxAllowedPacket: number;
  /** In hex: it serves only to notice a change. */
  readonly database: string | undefined;
  /** Tells the servers behind one load balancer apart. */
  readonly serverIdentity: string;
}

const SERVER_IDENTITY = "CONCAT_WS(':', @@hostname, @@port, @@server_id)";

const VARIABLES = [
  ...['@@character_set_client', '@@character_set_results', '@@collation_connection', '@@sql_mode'],
  ...['@@sql_select_limit', '@@max_allowed_packet', SERVER_IDENTITY, 'HEX(DATABASE())', '@@collation_database'],
];

/** Its cells are binary, so that they read the same in every character set. */
export const SETTINGS_QUERY = `SELECT ${VARIABLES.map((variable) => `CAST(CONVERT(${variable} USING latin1) AS BINARY)`).join(', ')} LIMIT 1`;

export function variablesOf(row: readonly Value[]): SessionVariables {
  const [client, results, collation, mode, limit, packet, identity, database, databaseCollation] = row.map((cell) =>
    cell instanceof Uint8Array ? Buffer.from(cell).toString('latin1') : undefined,
  );
  const sqlModes = mode ? mode.split(',') : [];
  return {
    clientCharset: client ?? 'utf8mb4',
    resultsCharset: results || null,
    routineCollation:
      [databaseCollation, collation].find((name) => name?.startsWith('utf8mb4_')) ?? 'utf8mb4_general_ci',
    connectionCollation: collation ?? 'utf8mb4_general_ci',
    sqlModes,
    ansiQuotes: sqlModes.includes('ANSI_QUOTES'),
    noBackslashEscapes: sqlModes.includes('NO_BACKSLASH_ESCAPES'),
    selectLimit: Number.isSafeInteger(Number(limit)) ? Number(limit) : undefined,
    maxAllowedPacket: Number(packet),
    serverIdentity: identity ?? '',
    database,
  };
}

const HARMLESS =
  /^[\s(]*(?:select|insert|update|delete|replace|with|show|explain|create|drop|alter(?!\s+(?:database|schema))|do|commit|rollback|start|savepoint|release|begin\s*$)\b/i;
const SET = /^\s*set\s/i;
const OUR_VARIABLES = /names|char|collation|sql_mode|sql_select_limit|execute|call/i;

/** Whether one statement can have changed the settings. In doubt, it has. */
export function mayChangeSettings(sql: string): boolean {
  return !HARMLESS.test(sql) && (!SET.test(sql) || OUR_VARIABLES.test(sql));
}
