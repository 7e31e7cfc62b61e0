import { sqlError } from '../../../core/errors.js';
import type { SqlMode } from '../../../core/sql/lexer.js';
import { unsupported } from '../unsupported.js';

/** Drivers choose their SQL by the version, and MariaDB 10.11 is what the embedded database is checked against. */
export const SERVER_VERSION = '10.11.0-MariaDB-rowhook';
const SERVER = { version: 101_100, isMariadb: true };

const MODES = `REAL_AS_FLOAT PIPES_AS_CONCAT ANSI_QUOTES IGNORE_SPACE IGNORE_BAD_TABLE_OPTIONS ONLY_FULL_GROUP_BY
  NO_UNSIGNED_SUBTRACTION NO_DIR_IN_CREATE NO_KEY_OPTIONS NO_TABLE_OPTIONS NO_FIELD_OPTIONS ANSI NO_AUTO_VALUE_ON_ZERO
  NO_BACKSLASH_ESCAPES STRICT_TRANS_TABLES STRICT_ALL_TABLES NO_ZERO_IN_DATE NO_ZERO_DATE ERROR_FOR_DIVISION_BY_ZERO
  TRADITIONAL NO_AUTO_CREATE_USER NO_ENGINE_SUBSTITUTION`.split(/\s+/);

const REFUSED_MODES = `POSTGRESQL ORACLE MSSQL DB2 MAXDB MYSQL323 MYSQL40 ALLOW_INVALID_DATES HIGH_NOT_PRECEDENCE
  PAD_CHAR_TO_FULL_LENGTH EMPTY_STRING_IS_NULL SIMULTANEOUS_ASSIGNMENT TIME_ROUND_FRACTIONAL`.split(/\s+/);

const COMBINATIONS: Readonly<Record<string, string>> = {
  ANSI: 'REAL_AS_FLOAT PIPES_AS_CONCAT ANSI_QUOTES IGNORE_SPACE',
  TRADITIONAL: `STRICT_TRANS_TABLES STRICT_ALL_TABLES NO_ZERO_IN_DATE NO_ZERO_DATE ERROR_FOR_DIVISION_BY_ZERO
    NO_AUTO_CREATE_USER NO_ENGINE_SUBSTITUTION`,
};

/** A value of sql_mode as the server would show it. */
export function normalSqlMode(text: string): string {
  const given = text
    .toUpperCase()
    .split(',')
    .filter((mode) => mode !== '');
  for (const mode of given) {
    if (REFUSED_MODES.includes(mode)) throw unsupported(`the SQL mode ${mode}`);
    if (!MODES.includes(mode))
      throw sqlError('wrongVariableValue', `Variable 'sql_mode' can't be set to the value of '${mode}'`);
  }
  const all = given.flatMap((mode) => [mode, ...(COMBINATIONS[mode]?.split(/\s+/) ?? [])]);
  return MODES.filter((mode) => all.includes(mode)).join(',');
}

export function lexerMode(sqlMode: string): SqlMode {
  return {
    ansiQuotes: sqlMode.includes('ANSI_QUOTES'),
    noBackslashEscapes: sqlMode.includes('NO_BACKSLASH_ESCAPES'),
    server: SERVER,
  };
}
