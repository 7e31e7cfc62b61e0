import { sqlError } from '../../../core/errors.js';
import type { Cell } from '../compile/generated-rows.js';
import { COLLATION_ROWS, ENGINE_ROWS, PRIVILEGES, ROOT_ACCOUNT } from '../schema/server-tables.js';
import type { Parser } from '../syntax/parser.js';
import { unsupported } from '../unsupported.js';
import { DEFAULT_COLLATION } from '../values/collation.js';

/** Column names as `generatedRows` takes them, and rows. */
export type Listing = readonly [names: readonly string[], rows: readonly (readonly Cell[])[]];

export function listing(names: string, rows: Listing[1] = []): Listing {
  return [names.split(/,\s+/), rows];
}

const CLIENT_SETTINGS = 'character_set_client, collation_connection, Database Collation';

/** What SHOW lists for one database. There is none of each. */
export const DATABASE_LISTINGS: Readonly<Record<string, Listing>> = {
  TRIGGERS: listing(`Trigger, Event, Table, Statement, Timing, Created, sql_mode, Definer, ${CLIENT_SETTINGS}`),
  EVENTS: listing(
    `Db, Name, Definer, Time zone, Type, Execute at, Interval value, Interval field, Starts, Ends, Status, #Originator,
    ${CLIENT_SETTINGS}`,
  ),
  'OPEN TABLES': listing('Database, Table, #In_use, #Name_locked'),
};

/** Each with the ways to ask for it. */
const SERVER_LISTINGS: readonly (readonly [spellings: string, Listing])[] = [
  ['ENGINES', listing('Engine, Support, Comment, Transactions, XA, Savepoints', ENGINE_ROWS)],
  [
    'CHARACTER SET, CHARSET',
    listing('Charset, Description, Default collation, #Maxlen', [['utf8mb4', 'UTF-8 Unicode', DEFAULT_COLLATION, 4]]),
  ],
  ['COLLATION', listing('Collation, Charset, #Id, Default, Compiled, #Sortlen', COLLATION_ROWS)],
  [
    'GRANTS FOR CURRENT_USER ( ), GRANTS FOR CURRENT_USER, GRANTS',
    listing(`Grants for ${ROOT_ACCOUNT}`, [['GRANT ALL PRIVILEGES ON *.* TO `root`@`%`']]),
  ],
  [
    'PRIVILEGES',
    listing(
      'Privilege, Context, Comment',
      PRIVILEGES.map((name) => [name, 'Databases', '']),
    ),
  ],
  [
    'PROCEDURE STATUS, FUNCTION STATUS, PACKAGE STATUS, PACKAGE BODY STATUS',
    listing(`Db, Name, Type, Definer, Modified, Created, Security_type, Comment, ${CLIENT_SETTINGS}`),
  ],
  [
    'SLAVE STATUS, REPLICA STATUS, ALL SLAVES STATUS, ALL REPLICAS STATUS',
    listing(
      `Slave_IO_State, Master_Host, Master_User, #Master_Port, Master_Log_File, #Read_Master_Log_Pos, Slave_IO_Running,
      Slave_SQL_Running, #Last_Errno, Last_Error, #Seconds_Behind_Master`,
    ),
  ],
  ['MASTER STATUS, BINLOG STATUS, BINARY LOG STATUS', listing('File, #Position, Binlog_Do_DB, Binlog_Ignore_DB')],
  ['SLAVE HOSTS, REPLICA HOSTS, REPLICAS', listing('#Server_id, Host, #Port, #Master_id')],
  ['PLUGINS', listing('Name, Status, Type, Library, License')],
  ['PROFILES', listing('#Query_ID, Duration, Query')],
];

/** The forms of SHOW that give the same rows at any time. */
export function showServer(parser: Parser): Listing {
  for (const [spellings, found] of SERVER_LISTINGS) {
    if (spellings.split(', ').some((words) => parser.accept(...words.split(' ')))) return found;
  }
  if (parser.sees('BINARY', 'LOGS') || parser.sees('MASTER', 'LOGS')) {
    throw sqlError('noBinaryLog', 'You are not using binary logging');
  }
  if (parser.peek().kind !== 'word') throw parser.error('what to show, such as TABLES');
  throw unsupported(`SHOW ${parser.peek().keyword}`);
}
