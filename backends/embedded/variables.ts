import { sqlError } from '../../core/errors.js';
import { unsupported } from './unsupported.js';
import { type Collation, charsetNamed, DEFAULT_COLLATION, nearestCollation } from './values/collation.js';
import { normalSqlMode, SERVER_VERSION } from './values/sql-mode.js';

export type Setting = string | bigint | boolean | null;

export const MAX_PACKET_BYTES = 64 << 20;
const NO_LIMIT = 2n ** 64n - 1n;

/** These describe how the database works, so they can be set only to the value that they have. */
const FIXED: Readonly<Record<string, Setting>> = {
  ...{ version: SERVER_VERSION, version_comment: 'rowhook embedded database', protocol_version: 10n, license: 'MIT' },
  ...{ version_compile_os: process.platform, version_compile_machine: process.arch, hostname: 'localhost' },
  ...{ character_set_server: 'utf8mb4', character_set_database: 'utf8mb4', character_set_system: 'utf8mb3' },
  ...{ collation_server: DEFAULT_COLLATION, collation_database: DEFAULT_COLLATION, character_set_filesystem: 'binary' },
  ...{ system_time_zone: 'UTC', lc_time_names: 'en_US', lc_messages: 'en_US', default_week_format: 0n },
  ...{ max_allowed_packet: BigInt(MAX_PACKET_BYTES), net_buffer_length: 16_384n, init_connect: '', server_id: 1n },
  ...{
    auto_increment_increment: 1n,
    auto_increment_offset: 1n,
    div_precision_increment: 4n,
    lower_case_table_names: 0n,
  },
  ...{ sql_auto_is_null: false, explicit_defaults_for_timestamp: true, read_only: false },
  ...{ local_infile: false, secure_file_priv: null, log_bin: false, performance_schema: false, max_statement_time: 0n },
  ...{ general_log: false, slow_query_log: false, log_output: 'NONE', event_scheduler: 'OFF', gtid_current_pos: '' },
  ...{ basedir: null, datadir: null, default_tmp_storage_engine: null },
  ...{ query_cache_size: 0n, query_cache_type: 'OFF', completion_type: 'NO_CHAIN', check_constraint_checks: true },
};

const SETTABLE: Readonly<Record<string, Setting>> = {
  sql_mode: 'STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION',
  ...{ character_set_client: 'utf8mb4', character_set_connection: 'utf8mb4', character_set_results: 'utf8mb4' },
  ...{ collation_connection: DEFAULT_COLLATION, time_zone: 'SYSTEM', autocommit: true, foreign_key_checks: true },
  ...{ tx_isolation: 'REPEATABLE-READ', tx_read_only: false, innodb_lock_wait_timeout: 50n },
  ...{ sql_select_limit: NO_LIMIT, group_concat_max_len: 1_048_576n, sql_notes: true, sql_safe_updates: false },
  // Clients and dumps set the rest, which change nothing here.
  ...{
    unique_checks: true,
    sql_log_bin: true,
    sql_warnings: false,
    sql_quote_show_create: true,
    sql_big_selects: true,
  },
  ...{ wait_timeout: 28_800n, interactive_timeout: 28_800n, net_read_timeout: 30n, net_write_timeout: 60n },
  ...{ lock_wait_timeout: 86_400n, max_join_size: NO_LIMIT, max_recursive_iterations: 4_294_967_295n },
  ...{ sort_buffer_size: 2_097_152n, tmp_table_size: 16_777_216n, max_heap_table_size: 16_777_216n },
  ...{ default_storage_engine: 'InnoDB', note_verbosity: 'basic,explain', profiling: false },
  ...{ session_track_schema: true, session_track_state_change: false, session_track_system_variables: '' },
  ...{ session_track_transaction_info: 'OFF', terminology_use_previous: 'NONE' },
};

const SYNONYMS = new Map([
  ['transaction_isolation', 'tx_isolation'],
  ['transaction_read_only', 'tx_read_only'],
  ['storage_engine', 'default_storage_engine'],
]);

const DEFAULTS: ReadonlyMap<string, Setting> = new Map(Object.entries({ ...FIXED, ...SETTABLE }));
const ISOLATION_LEVELS = ['READ-UNCOMMITTED', 'READ-COMMITTED', 'REPEATABLE-READ', 'SERIALIZABLE'];
const SWITCH = new Map([
  ['1', true],
  ['ON', true],
  ['TRUE', true],
  ['0', false],
  ['OFF', false],
  ['FALSE', false],
]);

/** The system variables of one session. */
export class Variables {
  readonly #changed = new Map<string, Setting>();

  static get names(): string[] {
    return [...DEFAULTS.keys(), ...SYNONYMS.keys()].sort();
  }

  get(written: string, isGlobal = false): Setting {
    const name = SYNONYMS.get(written) ?? written;
    const value = (!isGlobal && this.#changed.has(name) ? this.#changed : DEFAULTS).get(name);
    if (value === undefined) throw sqlError('unknownVariable', `Unknown system variable '${written}'`);
    return value;
  }

  get sqlMode(): string {
    return String(this.get('sql_mode'));
  }

  hasMode(mode: string): boolean {
    return this.sqlMode.split(',').includes(mode);
  }

  /** That of literals. */
  collation: Collation = DEFAULT_COLLATION;

  /** Checks a value, and returns what sets it. Undefined stands for DEFAULT. */
  prepare(written: string, text: string | null | undefined): () => void {
    const name = SYNONYMS.get(written) ?? written;
    const initial = this.get(name, true);
    const value = text === undefined ? initial : parseSetting(name, text, initial);
    if (name in FIXED && value !== initial) throw unsupported(`another value of ${name}`);
    return () => {
      this.#changed.set(name, value);
      if (name === 'character_set_connection')
        this.#changed.set('collation_connection', defaultCollation(String(value)));
      if (name === 'collation_connection') this.#changed.set('character_set_connection', String(value).split('_')[0]!);
      if (name.endsWith('_connection')) {
        const collation = String(this.get('collation_connection'));
        this.collation = nearestCollation(collation === 'binary' ? 'utf8mb4_nopad_bin' : collation);
      }
    };
  }

  /** SET NAMES. */
  setNames(charset: string, collation?: string): void {
    const changes = ['client', 'results', 'connection'].map((part) => this.prepare(`character_set_${part}`, charset));
    if (collation) changes.push(this.prepare('collation_connection', collation));
    for (const change of changes) change();
  }
}

function defaultCollation(charset: string): string {
  return { binary: 'binary', latin1: 'latin1_swedish_ci', gbk: 'gbk_chinese_ci' }[charset] ?? `${charset}_general_ci`;
}

function parseSetting(name: string, text: string | null, initial: Setting): Setting {
  if (text === null && name === 'character_set_results') return null;
  const value = text === null ? undefined : parseText(name, text, initial);
  if (value === undefined)
    throw sqlError('wrongVariableValue', `Variable '${name}' can't be set to the value of '${text ?? 'NULL'}'`);
  return value;
}

function parseText(name: string, text: string, initial: Setting): Setting | undefined {
  if (typeof initial === 'boolean') return SWITCH.get(text.toUpperCase());
  if (typeof initial === 'bigint')
    return /^\d{1,20}$/.test(text) && BigInt(text) <= NO_LIMIT ? BigInt(text) : undefined;
  if (name === 'sql_mode') return normalSqlMode(text);
  if (name === 'tx_isolation') return ISOLATION_LEVELS.find((level) => level === text.toUpperCase());
  if (name === 'character_set_client' && /^(ucs2|utf16|utf32)/i.test(text)) return undefined;
  if (name.startsWith('character_set_')) return charsetNamed(text);
  if (name.startsWith('collation_') && (text === 'binary' || nearestCollation(text)))
    return text.toLowerCase().replace(/^utf8_/, 'utf8mb3_');
  if (name === 'time_zone' && !/^(SYSTEM|(Etc\/)?(UTC|GMT)|[+-]0?0:00)$/i.test(text)) {
    throw unsupported(`the time zone '${text}'`, 'it works in UTC, so use CONVERT_TZ()');
  }
  return text;
}
