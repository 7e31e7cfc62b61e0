import { quoteName, quoteString } from '../../../core/sql/quote.js';
import { familyOf, isNumeric, type SqlType } from '../../../core/sql-type.js';
import { formatType } from '../../../core/type-text.js';
import { Parser } from '../syntax/parser.js';
import { storedData } from '../values/stored-cell.js';
import type { ColumnDefinition, ForeignKey, KeyDefinition, Table } from './definitions.js';

/** As DESCRIBE spells it, such as `int(10) unsigned`. */
export function columnTypeText(type: SqlType): string {
  const text = formatType(type).replace(/^\w+|(?: UNSIGNED)?(?: ZEROFILL)?$/g, (words) => words.toLowerCase());
  return familyOf(type) === 'integer' && !type.zerofill ? text.replace(/^\w+/, `$&(${type.length})`) : text;
}

function nowText({ scale }: SqlType): string {
  return `current_timestamp(${scale || ''})`;
}

/** The default as SQL, and as the plain value if it is a literal. Undefined if the column has none. */
export function defaultText(column: ColumnDefinition): { sql: string; plain: string | null } | undefined {
  const { type } = column;
  if (!column.default) return column.nullable && !column.generated ? { sql: 'NULL', plain: null } : undefined;
  const expression = new Parser(column.default).expression();
  if (expression.kind !== 'literal' || /^'0000-00-00/.test(column.default.text)) {
    const isNow = expression.kind === 'call' && /^(CURRENT_TIMESTAMP|NOW|LOCALTIME)/.test(expression.name);
    const sql = isNow ? nowText(type) : column.default.text;
    return { sql, plain: sql };
  }
  const data = storedData(expression.constant, column);
  if (data === null) return { sql: 'NULL', plain: null };
  const plain =
    type.name === 'BIT'
      ? `b'${BigInt(String(data)).toString(2)}'`
      : String(type.name === 'FLOAT' ? expression.constant.data : data);
  if (typeof data !== 'string' && !/^[ -~]*$/.test(plain)) return { sql: `x'${data.toString('hex')}'`, plain };
  return { sql: isNumeric(type) || type.name === 'BIT' ? plain : quoteString(plain), plain };
}

export function extraText({ autoIncrement, updatesToNow, generated, type }: ColumnDefinition): string {
  if (generated) return 'STORED GENERATED';
  if (updatesToNow) return `on update ${nowText(type)}`;
  return autoIncrement ? 'auto_increment' : '';
}

function columnText(column: ColumnDefinition, table: Table): string {
  const { type, collation, generated, comment } = column;
  const initial = defaultText(column);
  return [
    `${quoteName(column.name)} ${columnTypeText(type)}`,
    collation && collation !== table.collation && type.name !== 'JSON' && `CHARACTER SET utf8mb4 COLLATE ${collation}`,
    generated && `GENERATED ALWAYS AS (${generated.text}) STORED`,
    column.nullable ? type.name === 'TIMESTAMP' && 'NULL' : 'NOT NULL',
    initial && `DEFAULT ${initial.sql}`,
    column.updatesToNow && `ON UPDATE ${nowText(type)}`,
    column.autoIncrement && 'AUTO_INCREMENT',
    comment && `COMMENT ${quoteString(comment)}`,
  ]
    .filter(Boolean)
    .join(' ');
}

function keyText({ kind, name, parts }: KeyDefinition): string {
  const columns = parts
    .map(({ column, length }) => quoteName(column) + (length === undefined ? '' : `(${length})`))
    .join(',');
  if (kind === 'primary') return `PRIMARY KEY (${columns})`;
  return `${kind === 'index' ? '' : `${kind.toUpperCase()} `}KEY ${quoteName(name)} (${columns})`;
}

export function foreignKeyText(
  { name, columns, parent, parentColumns, onDelete, onUpdate }: ForeignKey,
  database: string,
): string {
  const list = (names: readonly string[]): string => names.map(quoteName).join(', ');
  const target = (parent.database === database ? '' : `${quoteName(parent.database)}.`) + quoteName(parent.name);
  const actions =
    (onDelete === 'RESTRICT' ? '' : ` ON DELETE ${onDelete}`) +
    (onUpdate === 'RESTRICT' ? '' : ` ON UPDATE ${onUpdate}`);
  return `CONSTRAINT ${quoteName(name)} FOREIGN KEY (${list(columns)}) REFERENCES ${target} (${list(parentColumns)})${actions}`;
}

export function createTableText(table: Table): string {
  const lines = [
    ...table.columns.map((column) => columnText(column, table)),
    ...table.keys.map(keyText),
    ...table.foreignKeys.map((key) => foreignKeyText(key, table.database)),
    ...table.checks.map(({ name, condition }) => `CONSTRAINT ${quoteName(name)} CHECK (${condition.text})`),
  ];
  const counter = table.firstId === '1' ? '' : ` AUTO_INCREMENT=${table.firstId}`;
  const comment = table.comment && ` COMMENT=${quoteString(table.comment)}`;
  const options = `ENGINE=InnoDB${counter} DEFAULT CHARSET=utf8mb4 COLLATE=${table.collation}${comment}`;
  return `CREATE ${table.isTemporary ? 'TEMPORARY ' : ''}TABLE ${quoteName(table.name)} (\n  ${lines.join(',\n  ')}\n) ${options}`;
}
