import { sqlError } from '../../../core/errors.js';
import { familyOf, LONG_LENGTH, type SqlType, sqlType } from '../../../core/sql-type.js';
import { readType } from '../../../core/type-text.js';
import type { ColumnDefinition, ForeignKey, KeyDefinition, ReferenceAction, StoredSql } from '../schema/definitions.js';
import { unsupported } from '../unsupported.js';
import { charsetNamed, withoutEndSpaces } from '../values/collation.js';
import { UNSIGNED_BIGINT } from '../values/constant.js';
import type { Parser } from './parser.js';
import type { TableName } from './tree.js';

/** A character set and a collation as they were written. */
export interface TextOptions {
  charset?: string;
  collation?: string;
}

export interface ColumnClause extends Omit<ColumnDefinition, 'nullable' | 'collation'> {
  readonly nullable?: boolean;
  readonly text: TextOptions;
}

export type TableElement =
  | { readonly kind: 'column'; readonly column: ColumnClause }
  | { readonly kind: 'key'; readonly key: Omit<KeyDefinition, 'name'>; readonly name: string | undefined }
  | {
      readonly kind: 'foreignKey';
      readonly key: Omit<ForeignKey, 'name' | 'parent'>;
      readonly parent: TableName;
      readonly name: string | undefined;
    }
  | { readonly kind: 'check'; readonly condition: StoredSql; readonly name: string | undefined };

export interface TableOptions extends TextOptions {
  comment?: string;
  firstId?: string;
}

const IGNORED_OPTIONS =
  `ENGINE ROW_FORMAT AVG_ROW_LENGTH CHECKSUM PAGE_CHECKSUM TRANSACTIONAL DELAY_KEY_WRITE KEY_BLOCK_SIZE
  MAX_ROWS MIN_ROWS PACK_KEYS STATS_AUTO_RECALC STATS_PERSISTENT STATS_SAMPLE_PAGES COMPRESSION ENCRYPTION TABLESPACE`.split(
    /\s+/,
  );
const OTHER_TYPE_NAMES: Readonly<Record<string, SqlType>> = {
  ...{ INT1: sqlType('TINYINT'), INT2: sqlType('SMALLINT'), INT3: sqlType('MEDIUMINT'), INT4: sqlType('INT') },
  ...{ INT8: sqlType('BIGINT'), FLOAT4: sqlType('FLOAT'), FLOAT8: sqlType('DOUBLE'), SERIAL: UNSIGNED_BIGINT },
};

export function readStored(parser: Parser, read: (parser: Parser) => unknown): StoredSql {
  const start = parser.position;
  read(parser);
  return { text: parser.textFrom(start), sqlMode: parser.sqlMode };
}

export function seesConstraint(parser: Parser): boolean {
  return (
    parser.is('CONSTRAINT', 'PRIMARY', 'UNIQUE', 'KEY', 'INDEX', 'FULLTEXT', 'FOREIGN', 'CHECK') ||
    parser.sees('SPATIAL', 'KEY')
  );
}

/** A column gives further elements if it declares keys or checks. */
export function readElements(parser: Parser): TableElement[] {
  if (!seesConstraint(parser)) return readColumn(parser);
  const name = parser.accept('CONSTRAINT') && parser.seesIdentifier ? parser.identifier() : undefined;
  if (parser.accept('CHECK'))
    return [
      { kind: 'check', name, condition: parser.parenthesized(() => readStored(parser, () => parser.expression())) },
    ];
  if (parser.accept('FOREIGN', 'KEY')) {
    const indexName = parser.seesIdentifier ? parser.identifier() : undefined;
    return [readReference(parser, parser.identifierList(), name ?? indexName)];
  }
  const kind = readKeyKind(parser);
  const keyName = parser.seesIdentifier ? parser.identifier() : name;
  return [{ kind: 'key', name: keyName, key: { kind, parts: readKeyParts(parser) } }];
}

export function readKeyKind(parser: Parser): KeyDefinition['kind'] {
  if (parser.is('SPATIAL')) throw unsupported('spatial indexes');
  const word = parser.acceptAny('PRIMARY', 'UNIQUE', 'FULLTEXT');
  if (!parser.acceptAny('KEY', 'INDEX') && !word) throw parser.error('KEY');
  return ({ PRIMARY: 'primary', UNIQUE: 'unique', FULLTEXT: 'fulltext' } as const)[word ?? ''] ?? 'index';
}

export function skipKeyOptions(parser: Parser): void {
  while (parser.acceptAny('USING', 'COMMENT', 'KEY_BLOCK_SIZE', 'ALGORITHM', 'LOCK')) {
    parser.accept('=');
    parser.next();
  }
}

export function readKeyParts(parser: Parser): KeyDefinition['parts'] {
  skipKeyOptions(parser);
  const readPart = (): KeyDefinition['parts'][number] => {
    if (parser.is('(')) throw unsupported('a key on an expression', 'put it on a generated column');
    const part = {
      column: parser.identifier(),
      length: parser.is('(') ? parser.parenthesized(() => parser.integer()) : undefined,
    };
    parser.acceptAny('ASC', 'DESC');
    return part;
  };
  const parts = parser.parenthesized(() => parser.list(readPart));
  skipKeyOptions(parser);
  return parts;
}

function readReference(parser: Parser, columns: readonly string[], name: string | undefined): TableElement {
  parser.expect('REFERENCES');
  const parent = parser.tableName();
  const parentColumns = parser.is('(') ? parser.identifierList() : columns;
  if (parser.accept('MATCH')) parser.next();
  const actions: Record<string, ReferenceAction> = {};
  while (parser.accept('ON')) {
    const event = parser.expectAny('DELETE', 'UPDATE');
    const action = (['RESTRICT', 'NO ACTION', 'CASCADE', 'SET NULL'] as const).find((words) =>
      parser.accept(...words.split(' ')),
    );
    if (!action) throw parser.error('RESTRICT, NO ACTION, CASCADE or SET NULL');
    actions[event] = action;
  }
  return {
    kind: 'foreignKey',
    name,
    parent,
    key: { columns, parentColumns, onDelete: actions.DELETE ?? 'RESTRICT', onUpdate: actions.UPDATE ?? 'RESTRICT' },
  };
}

function readColumnType(parser: Parser): SqlType {
  const { keyword } = parser.peek();
  if (/^(GEOM|MULTI|POINT|POLYGON|LINESTRING|UUID|INET[46]|VECTOR)/.test(keyword))
    throw unsupported(`the type ${keyword}`);
  if (parser.acceptAny(...Object.keys(OTHER_TYPE_NAMES))) return OTHER_TYPE_NAMES[keyword]!;
  parser.accept('NATIONAL');
  const needsSize = parser.is('VARCHAR', 'VARBINARY', 'ENUM', 'SET') && parser.peek(1).keyword !== '(';
  if (needsSize || parser.is('NULL', 'STRING')) throw parser.error('a type such as INT or VARCHAR(64)');
  const type = readType(parser);
  if (type.members) return { ...type, members: type.members.map(withoutEndSpaces) };
  if (type.name !== 'TEXT' && type.name !== 'BLOB') return type;
  const bytes =
    type.name === 'TEXT' && parser.tokens[parser.position - 1]!.keyword === ')' ? 4 * type.length : type.length;
  return { ...type, length: [0xff, 0xffff, 0xffffff].find((size) => bytes <= size) ?? LONG_LENGTH };
}

export function readColumn(parser: Parser): TableElement[] {
  const name = parser.identifier();
  const isSerial = parser.is('SERIAL');
  const text: TextOptions = {};
  let column: ColumnClause = { name, type: readColumnType(parser), text, autoIncrement: isSerial };
  const extras: TableElement[] = [];
  const addKey = (kind: 'primary' | 'unique'): number =>
    extras.push({ kind: 'key', name: undefined, key: { kind, parts: [{ column: name }] } });
  if (isSerial) addKey('unique');
  for (;;) {
    if (parser.accept('NOT', 'NULL')) column = { ...column, nullable: false };
    else if (parser.accept('NULL')) column = { ...column, nullable: true };
    else if (parser.accept('DEFAULT')) column = { ...column, default: readStored(parser, readDefault) };
    else if (parser.accept('AUTO_INCREMENT')) column = { ...column, autoIncrement: true };
    else if (parser.accept('COMMENT')) column = { ...column, comment: parser.string() };
    else if (parser.accept('ON', 'UPDATE')) column = { ...column, updatesToNow: readOnUpdate(parser, column) };
    else if (parser.accept('PRIMARY', 'KEY') || parser.accept('KEY')) addKey('primary');
    else if (parser.accept('UNIQUE', 'KEY') || parser.accept('UNIQUE')) addKey('unique');
    else if (parser.accept('BINARY')) text.collation = 'utf8mb4_bin';
    else if (parser.is('REFERENCES')) extras.push(readReference(parser, [name], undefined));
    else if (parser.is('CHECK', 'CONSTRAINT'))
      extras.push(...readElements(parser).map((check) => ({ ...check, name })));
    else if (parser.accept('GENERATED', 'ALWAYS', 'AS') || parser.accept('AS')) {
      column = { ...column, generated: parser.parenthesized(() => readStored(parser, () => parser.expression())) };
      parser.acceptAny('VIRTUAL', 'STORED', 'PERSISTENT');
    } else if (parser.is('INVISIBLE')) throw unsupported('invisible columns');
    else if (!readTextOption(parser, text)) return [{ kind: 'column', column }, ...extras];
  }
}

/** In `DEFAULT 'a' COLLATE x` the collation is the column's. */
export function readDefault(parser: Parser): void {
  if (parser.peek(1).keyword === 'COLLATE') parser.next();
  else parser.arithmetic();
}

function readOnUpdate(parser: Parser, { name, type }: ColumnClause): true {
  parser.expectAny('CURRENT_TIMESTAMP', 'NOW', 'LOCALTIME', 'LOCALTIMESTAMP');
  if (parser.is('(')) parser.parenthesized(() => parser.is(')') || parser.integer());
  if (familyOf(type) !== 'temporal' || type.name === 'DATE' || type.name === 'TIME') {
    throw sqlError('invalidOnUpdate', `Invalid ON UPDATE clause for '${name}' column`);
  }
  return true;
}

function readTextOption(parser: Parser, options: TextOptions): boolean {
  const isCharset = parser.accept('CHARACTER', 'SET') || parser.accept('CHARSET');
  if (!isCharset && !parser.accept('COLLATE')) return false;
  parser.accept('=');
  if (isCharset) options.charset = charsetNamed(parser.nameOrString());
  else options.collation = parser.nameOrString();
  return true;
}

/** False, with nothing read, if no option comes next. */
export function readTableOption(parser: Parser, options: TableOptions): boolean {
  if (parser.is('DEFAULT') && /^(CHARACTER|CHARSET|COLLATE)$/.test(parser.peek(1).keyword)) parser.next();
  if (readTextOption(parser, options)) return true;
  if (parser.sees('PARTITION', 'BY')) throw unsupported('partitions', 'leave PARTITION BY out');
  if (parser.sees('WITH', 'SYSTEM')) throw unsupported('system versioning');
  parser.accept('DEFAULT');
  const option = parser.acceptAny('COMMENT', 'AUTO_INCREMENT', ...IGNORED_OPTIONS);
  if (!option) return false;
  parser.accept('=');
  if (option === 'COMMENT') options.comment = parser.string();
  else if (option === 'AUTO_INCREMENT') options.firstId = String(parser.bigInteger() || 1n);
  else parser.next();
  return true;
}
