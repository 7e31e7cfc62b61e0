import { words } from './token-list.js';

/** Definitions and settings. The others may hold rows, statistics of values, or the text of statements. */
const OPEN_TABLES: ReadonlyMap<string, ReadonlySet<string>> = new Map([
  [
    'information_schema',
    words(`
      applicable_roles character_sets check_constraints collation_character_set_applicability collations
      column_privileges columns columns_extensions enabled_roles engines events files global_status global_variables
      key_column_usage keywords parameters partitions plugins referential_constraints routines schema_privileges
      schemata session_status session_variables sql_functions statistics table_constraints table_privileges tables
      triggers user_privileges view_routine_usage view_table_usage views
    `),
  ],
  ['performance_schema', words('global_status global_variables session_status session_variables')],
  ['mysql', words('time_zone time_zone_name')],
  ['sys', new Set()],
]);

/** Undefined for a table of an ordinary database. mysqldump asks for column statistics, and must find none. */
export function systemTableAccess(database: string, table: string): 'open' | 'empty' | 'closed' | undefined {
  // A server may also ignore accents in the name of information_schema.
  const schema = database.normalize('NFKD').replace(/\p{M}/gu, '').toUpperCase().toLowerCase();
  const name = table.toLowerCase();
  const open = OPEN_TABLES.get(schema);
  if (!open) return undefined;
  if (schema === 'information_schema' && name === 'column_statistics') return 'empty';
  // `MySQL` may be an ordinary database, whose tables must not pass for the server's.
  const isServers = schema === 'information_schema' ? /^\w+$/.test(database) : database === schema;
  return isServers && open.has(name) ? 'open' : 'closed';
}
