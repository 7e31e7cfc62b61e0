import { isError, sqlError } from '../../../core/errors.js';
import { FLOATING_SCALE, familyOf, isNumeric } from '../../../core/sql-type.js';
import { type Cell, generatedRows } from '../compile/generated-rows.js';
import { wholeDigits } from '../compile/number-type.js';
import type { Rows } from '../compile/rows.js';
import type { Scope } from '../compile/scope.js';
import { collationOf } from '../compile/value.js';
import { compileView } from '../compile/view.js';
import { Statement } from '../statement.js';
import { DEFAULT_COLLATION } from '../values/collation.js';
import { columnTypeText, defaultText, extraText } from './create-text.js';
import {
  byName,
  type ColumnDefinition,
  isInformationSchema,
  keyRole,
  type QualifiedName,
  type Table,
  type View,
} from './definitions.js';
import { CLIENT_SETTINGS, ROOT_ACCOUNT, SERVER_TABLES, SIZES } from './server-tables.js';

export function columnsOfRelation(item: Table | View, scope: Scope): readonly ColumnDefinition[] {
  if (item.kind === 'table') return item.columns;
  // A statement of its own: describing a view does not read its tables.
  const statement = new Statement(scope.statement.session);
  return columnsOfRows(compileView(item, { ...scope, statement }));
}

export function columnsOfRows({ columns }: Rows): ColumnDefinition[] {
  return columns.map(({ name, value }) => {
    const { type, nullable } = value;
    return { name, type, nullable, collation: familyOf(type) === 'text' ? collationOf(value) : undefined };
  });
}

export function keyLabel(item: Table | View, column: string): string {
  const role = item.kind === 'table' ? keyRole(item, column) : undefined;
  return role ? { primary: 'PRI', unique: 'UNI', index: 'MUL' }[role] : '';
}

/** The columns of SHOW INDEX from Non_unique to Index_type. */
export function indexRows(table: Table, withSchema: boolean): Cell[][] {
  return table.keys.flatMap(({ kind, name, parts }) =>
    parts.map(({ column, length }, index) => {
      const isNullable = table.columns.some((candidate) => candidate.name === column && candidate.nullable);
      const isUnique = kind === 'primary' || kind === 'unique';
      const kindText = kind === 'fulltext' ? 'FULLTEXT' : 'BTREE';
      return [
        isUnique ? 0 : 1,
        ...(withSchema ? [table.database] : []),
        name,
        index + 1,
        column,
        'A',
        null,
        length,
        null,
        isNullable ? 'YES' : '',
        kindText,
        '',
        '',
        'NO',
      ];
    }),
  );
}

export function tableStatus(item: Table | View): Cell[] {
  if (item.kind === 'view') return [...Array.from({ length: 16 }, () => null), 'VIEW'];
  return ['InnoDB', 10, 'Dynamic', ...Array.from({ length: 10 }, () => null), item.collation, null, '', item.comment];
}

function columnRows(item: Table | View, scope: Scope): Cell[][] {
  try {
    return columnsOfRelation(item, scope).map((column, index) => {
      const { name, type, nullable, collation, generated } = column;
      const isString = familyOf(type) === 'text' || (familyOf(type) === 'binary' && type.name !== 'BIT');
      const isNumber = isNumeric(type) && type.name !== 'YEAR';
      const precision = familyOf(type) === 'integer' ? wholeDigits({ sql: '', type, nullable }) : type.length;
      return [
        ...[
          'def',
          item.database,
          item.name,
          name,
          index + 1,
          defaultText(column)?.sql,
          nullable ? 'YES' : 'NO',
          /^\w+/.exec(columnTypeText(type))?.[0],
        ],
        ...(isString
          ? [type.length, type.length * (collation && type.name !== 'TEXT' && type.name !== 'JSON' ? 4 : 1)]
          : [null, null]),
        ...[
          isNumber || type.name === 'BIT' ? precision : null,
          isNumber && type.scale !== FLOATING_SCALE ? type.scale : null,
        ],
        ...[
          familyOf(type) === 'temporal' && type.name !== 'DATE' ? type.scale : null,
          collation && 'utf8mb4',
          collation,
        ],
        ...[
          columnTypeText(type),
          keyLabel(item, name),
          extraText(column),
          'select,insert,update,references',
          column.comment ?? '',
        ],
        ...[generated ? 'ALWAYS' : 'NEVER', generated?.text],
      ];
    });
  } catch (error) {
    // A view whose tables are gone must not hide the other tables.
    if (isError(error, 'unknownTable', 'unknownColumn', 'invalidView')) return [];
    throw error;
  }
}

function constraintRows({ database, name: table, keys, foreignKeys, checks }: Table): Cell[][] {
  const kinds = [
    ...keys.flatMap(({ name, kind }) =>
      kind === 'primary' || kind === 'unique' ? [[name, kind === 'primary' ? 'PRIMARY KEY' : 'UNIQUE']] : [],
    ),
    ...foreignKeys.map(({ name }) => [name, 'FOREIGN KEY']),
    ...checks.map(({ name }) => [name, 'CHECK']),
  ];
  return kinds.map(([name, kind]) => ['def', database, name, database, table, kind]);
}

function usageRows({ database, name: table, keys, foreignKeys }: Table): Cell[][] {
  const start = (name: string): Cell[] => ['def', database, name, 'def', database, table];
  return [
    ...keys.flatMap(({ name, kind, parts }) =>
      kind === 'primary' || kind === 'unique' ? parts.map(({ column }, i) => [...start(name), column, i + 1]) : [],
    ),
    ...foreignKeys.flatMap(({ name, columns, parent, parentColumns }) =>
      columns.map((column, i) => [
        ...start(name),
        column,
        i + 1,
        i + 1,
        parent.database,
        parent.name,
        parentColumns[i],
      ]),
    ),
  ];
}

type RowMaker = (scope: Scope) => Cell[][];

const eachRelation =
  (rows: (item: Table | View, scope: Scope) => Cell[][]): RowMaker =>
  (scope) =>
    scope.statement.session.catalog.relations.sort(byName).flatMap((item) => rows(item, scope));
const eachTable = (rows: (table: Table) => Cell[][]): RowMaker =>
  eachRelation((item) => (item.kind === 'table' ? rows(item) : []));

const TABLE = 'TABLE_CATALOG TABLE_SCHEMA TABLE_NAME';
const CONSTRAINT = 'CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME';

const TABLES = new Map<string, readonly [columns: string, RowMaker]>(
  Object.entries({
    SCHEMATA: [
      'CATALOG_NAME SCHEMA_NAME DEFAULT_CHARACTER_SET_NAME DEFAULT_COLLATION_NAME SQL_PATH SCHEMA_COMMENT',
      ({ statement: { session } }) =>
        session.databases.map(({ name, collation }) => ['def', name, 'utf8mb4', collation, null, '']),
    ],
    TABLES: [
      `${TABLE} TABLE_TYPE ENGINE #VERSION ROW_FORMAT #TABLE_ROWS #AVG_ROW_LENGTH #DATA_LENGTH #MAX_DATA_LENGTH #INDEX_LENGTH
      #DATA_FREE #AUTO_INCREMENT CREATE_TIME UPDATE_TIME CHECK_TIME TABLE_COLLATION #CHECKSUM CREATE_OPTIONS TABLE_COMMENT`,
      eachRelation((item) => [
        ['def', item.database, item.name, item.kind === 'view' ? 'VIEW' : 'BASE TABLE', ...tableStatus(item)],
      ]),
    ],
    COLUMNS: [
      `${TABLE} COLUMN_NAME #ORDINAL_POSITION COLUMN_DEFAULT IS_NULLABLE DATA_TYPE #CHARACTER_MAXIMUM_LENGTH
      #CHARACTER_OCTET_LENGTH #NUMERIC_PRECISION #NUMERIC_SCALE #DATETIME_PRECISION CHARACTER_SET_NAME COLLATION_NAME
      COLUMN_TYPE COLUMN_KEY EXTRA PRIVILEGES COLUMN_COMMENT IS_GENERATED GENERATION_EXPRESSION`,
      eachRelation(columnRows),
    ],
    STATISTICS: [
      `${TABLE} #NON_UNIQUE INDEX_SCHEMA INDEX_NAME #SEQ_IN_INDEX COLUMN_NAME COLLATION #CARDINALITY #SUB_PART PACKED NULLABLE
      INDEX_TYPE COMMENT INDEX_COMMENT IGNORED`,
      eachTable((table) => indexRows(table, true).map((row) => ['def', table.database, table.name, ...row])),
    ],
    TABLE_CONSTRAINTS: [`${CONSTRAINT} TABLE_SCHEMA TABLE_NAME CONSTRAINT_TYPE`, eachTable(constraintRows)],
    KEY_COLUMN_USAGE: [
      `${CONSTRAINT} ${TABLE} COLUMN_NAME #ORDINAL_POSITION #POSITION_IN_UNIQUE_CONSTRAINT REFERENCED_TABLE_SCHEMA
      REFERENCED_TABLE_NAME REFERENCED_COLUMN_NAME`,
      eachTable(usageRows),
    ],
    REFERENTIAL_CONSTRAINTS: [
      `${CONSTRAINT} UNIQUE_CONSTRAINT_CATALOG UNIQUE_CONSTRAINT_SCHEMA UNIQUE_CONSTRAINT_NAME MATCH_OPTION UPDATE_RULE
      DELETE_RULE TABLE_NAME REFERENCED_TABLE_NAME`,
      eachTable(({ database, name: table, foreignKeys }) =>
        foreignKeys.map(({ name, parent, onUpdate, onDelete }) => [
          'def',
          database,
          name,
          'def',
          parent.database,
          null,
          'NONE',
          onUpdate,
          onDelete,
          table,
          parent.name,
        ]),
      ),
    ],
    CHECK_CONSTRAINTS: [
      'CONSTRAINT_CATALOG CONSTRAINT_SCHEMA TABLE_NAME CONSTRAINT_NAME LEVEL CHECK_CLAUSE',
      eachTable(({ database, name: table, checks }) =>
        checks.map(({ name, condition }) => ['def', database, table, name, 'Table', condition.text]),
      ),
    ],
    VIEWS: [
      `${TABLE} VIEW_DEFINITION CHECK_OPTION IS_UPDATABLE DEFINER SECURITY_TYPE ${CLIENT_SETTINGS} ALGORITHM`,
      eachRelation((item) =>
        item.kind === 'view'
          ? [
              [
                'def',
                item.database,
                item.name,
                item.query.text,
                'NONE',
                'NO',
                ROOT_ACCOUNT,
                'DEFINER',
                'utf8mb4',
                DEFAULT_COLLATION,
                'UNDEFINED',
              ],
            ]
          : [],
      ),
    ],
    PARTITIONS: [
      `${TABLE} PARTITION_NAME SUBPARTITION_NAME #PARTITION_ORDINAL_POSITION #SUBPARTITION_ORDINAL_POSITION PARTITION_METHOD
      SUBPARTITION_METHOD PARTITION_EXPRESSION SUBPARTITION_EXPRESSION PARTITION_DESCRIPTION ${SIZES} PARTITION_COMMENT
      NODEGROUP TABLESPACE_NAME`,
      eachTable(({ database, name }) => [['def', database, name]]),
    ],
  } satisfies Record<string, readonly [string, RowMaker]>),
);

for (const [name, [columns, rows]] of Object.entries(SERVER_TABLES)) {
  TABLES.set(name, [columns, ({ statement }) => rows?.(statement.session) ?? []]);
}

export function informationTableNames(): string[] {
  return [...TABLES.keys()].sort();
}

/** Undefined for a name in another database. */
export function informationTable({ database, name }: QualifiedName, scope: Scope): Rows | undefined {
  if (!isInformationSchema(database)) return undefined;
  const found = TABLES.get(name.toUpperCase());
  if (!found) throw sqlError('unknownTableIn', `Unknown table '${name}' in information_schema`);
  return generatedRows(found[0].split(/\s+/), found[1](scope));
}
