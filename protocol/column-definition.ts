import type { Charset } from '../core/charset.js';
import type { Column, ColumnOrigin } from '../core/column.js';
import {
  FLOATING_SCALE,
  familyOf,
  isNumeric,
  isZeroFilled,
  LONG_LENGTH,
  type SqlType,
  type TypeName,
} from '../core/sql-type.js';
import type { BitDigits } from './bit-digits.js';
import { ByteReader } from './byte-reader.js';
import { BINARY_COLLATION, type Capabilities, FIELD_TYPE, MARIADB_CAPABILITY } from './constants.js';
import type { PacketWriter } from './packet-writer.js';

const FLAG = {
  ...{ notNull: 1, primary: 2, unique: 4, index: 8, blob: 16, unsigned: 32, zerofill: 64, binary: 128 },
  ...{ enum: 256, autoIncrement: 512, set: 2048 },
} as const;

const FLOATING_DECIMALS = 31;
const MAX_NAME_CHARACTERS = 256;
const FIXED_FIELDS_SIZE = 12;

export const FIELD_TYPES: Readonly<Record<TypeName, number>> = {
  ...{ TINYINT: FIELD_TYPE.tiny, SMALLINT: FIELD_TYPE.short, MEDIUMINT: FIELD_TYPE.int24, INT: FIELD_TYPE.long },
  ...{ BIGINT: FIELD_TYPE.longLong, YEAR: FIELD_TYPE.year, FLOAT: FIELD_TYPE.float, DOUBLE: FIELD_TYPE.double },
  ...{ DECIMAL: FIELD_TYPE.decimal, BIT: FIELD_TYPE.bit, DATE: FIELD_TYPE.date, TIME: FIELD_TYPE.time },
  ...{ DATETIME: FIELD_TYPE.dateTime, TIMESTAMP: FIELD_TYPE.timestamp, GEOMETRY: FIELD_TYPE.geometry },
  ...{ CHAR: FIELD_TYPE.string, BINARY: FIELD_TYPE.string, ENUM: FIELD_TYPE.string, SET: FIELD_TYPE.string },
  ...{ VARCHAR: FIELD_TYPE.varString, VARBINARY: FIELD_TYPE.varString, JSON: FIELD_TYPE.json, NULL: FIELD_TYPE.null },
  ...{ TEXT: FIELD_TYPE.blob, BLOB: FIELD_TYPE.blob },
};

const TYPE_NAMES = new Map<number, TypeName>([
  ...Object.entries(FIELD_TYPES).map(([name, code]) => [code, name as TypeName] as const),
  [FIELD_TYPE.oldDecimal, 'DECIMAL'],
  [FIELD_TYPE.newDate, 'DATE'],
]);

/** A column as it is on the wire. */
export interface ColumnDefinition {
  readonly schema: string;
  readonly tableAlias: string;
  readonly table: string;
  readonly name: string;
  readonly originalName: string;
  readonly collationId: number;
  readonly length: number;
  readonly fieldType: number;
  readonly flags: number;
  readonly decimals: number;
}

/** How results are written for one client. */
export interface ResultFormat {
  readonly capabilities: Capabilities;
  readonly charset: Charset;
  /** MySQL has a field type for JSON. Clients of MariaDB expect LONGTEXT. */
  readonly hasJsonType: boolean;
}

/** Names must be UTF-8. */
export function readColumnDefinition(payload: Buffer, { mariadb }: Capabilities): ColumnDefinition {
  const reader = new ByteReader(payload);
  const text = (): string => payload.toString('utf8', reader.skip(reader.length()), reader.at);
  reader.skip(reader.length());
  const [schema, tableAlias, table, name, originalName] = [text(), text(), text(), text(), text()];
  if (mariadb & MARIADB_CAPABILITY.extendedMetadata) reader.skip(reader.length());
  reader.skip(1);
  const collationId = reader.uint(2);
  const length = reader.uint(4);
  const fieldType = reader.uint(1);
  const flags = reader.uint(2);
  return {
    schema,
    tableAlias,
    table,
    name,
    originalName,
    collationId,
    length,
    fieldType,
    flags,
    decimals: reader.uint(1),
  };
}

/** `maxBytes` is the most bytes of a character in the set that the definition names. */
export function columnOf(definition: ColumnDefinition, maxBytes: number): Column {
  const { name, flags, tableAlias } = definition;
  const origin = originOf(definition);
  const column = { name, type: typeOf(definition, maxBytes), nullable: !(flags & FLAG.notNull), origin };
  return origin || !tableAlias ? column : { ...column, derivedTable: tableAlias };
}

export function bitDigitsOf(
  { fieldType, flags, originalName }: ColumnDefinition,
  isMysql: boolean,
): BitDigits | undefined {
  if (fieldType !== FIELD_TYPE.bit) return undefined;
  if (isMysql) return originalName ? undefined : 'possible';
  return flags & FLAG.binary ? 'marked' : undefined;
}

function originOf({ schema, table, tableAlias, originalName, flags }: ColumnDefinition): ColumnOrigin | undefined {
  if (!table || !originalName) return undefined;
  const key = (['primary', 'unique', 'index'] as const).find((kind) => flags & FLAG[kind]);
  return { schema, table, tableAlias, name: originalName, key, autoIncrement: (flags & FLAG.autoIncrement) !== 0 };
}

function typeOf(definition: ColumnDefinition, maxBytes: number): SqlType {
  const { length, flags, decimals } = definition;
  const type = { name: typeNameOf(definition), length, scale: 0, unsigned: false, zerofill: false };
  const sign = { unsigned: (flags & FLAG.unsigned) !== 0, zerofill: (flags & FLAG.zerofill) !== 0 };
  switch (familyOf(type)) {
    case 'integer':
      return { ...type, ...sign, ...(type.name === 'YEAR' && !sign.zerofill && { isComputedYear: true }) };
    case 'float':
      return { ...type, ...sign, scale: decimals >= FLOATING_DECIMALS ? FLOATING_SCALE : decimals };
    case 'decimal': {
      const digits = length - Math.sign(decimals) - (sign.unsigned ? 0 : 1);
      return { ...type, ...sign, scale: decimals, length: Math.max(1, decimals, Math.min(65, digits)) };
    }
    case 'temporal':
      return { ...type, scale: type.name === 'DATE' ? 0 : Math.min(decimals, 6) };
    case 'text':
      return length === LONG_LENGTH ? type : { ...type, length: Math.ceil(length / maxBytes) };
    default:
      return type;
  }
}

function typeNameOf({ fieldType, flags, collationId }: ColumnDefinition): TypeName {
  const isBinary = collationId === BINARY_COLLATION;
  if (fieldType === FIELD_TYPE.enum || (fieldType === FIELD_TYPE.string && flags & FLAG.enum && !isBinary))
    return 'ENUM';
  if (fieldType === FIELD_TYPE.set || (fieldType === FIELD_TYPE.string && flags & FLAG.set && !isBinary)) return 'SET';
  if (fieldType === FIELD_TYPE.string) return isBinary ? 'BINARY' : 'CHAR';
  if (fieldType === FIELD_TYPE.varString || fieldType === FIELD_TYPE.varchar) return isBinary ? 'VARBINARY' : 'VARCHAR';
  const name = TYPE_NAMES.get(fieldType) ?? 'BLOB';
  return name === 'BLOB' && !isBinary ? 'TEXT' : name;
}

/** Leaves the packet open, since COM_FIELD_LIST adds to it. */
export function beginColumnDefinition(out: PacketWriter, column: Column, format: ResultFormat): PacketWriter {
  const { type, origin } = column;
  const { charset } = format;
  const name = column.name.slice(0, MAX_NAME_CHARACTERS);
  out.begin();
  for (const text of [
    'def',
    origin?.schema,
    origin?.tableAlias ?? column.derivedTable,
    origin?.table,
    name,
    origin?.name,
  ]) {
    if (text) out.sized(charset.fromUtf8(Buffer.from(text)));
    else out.length(0);
  }
  const isJsonAsText = type.name === 'JSON' && !format.hasJsonType;
  if (format.capabilities.mariadb & MARIADB_CAPABILITY.extendedMetadata) out.length(0);
  const isText = familyOf(type) === 'text' && (type.name !== 'JSON' || isJsonAsText);
  out.length(FIXED_FIELDS_SIZE).uint(isText ? charset.collationId : BINARY_COLLATION, 2);
  out.uint(Math.min(LONG_LENGTH, isText ? type.length * charset.maxBytes : displayLength(type)), 4);
  out.uint(isJsonAsText ? FIELD_TYPE.blob : FIELD_TYPES[type.name], 1).uint(flagsOf(column), 2);
  return out.uint(type.scale === FLOATING_SCALE ? FLOATING_DECIMALS : type.scale, 1).zeros(2);
}

function displayLength({ name, length, scale, unsigned }: SqlType): number {
  return name === 'DECIMAL' ? length + Math.sign(scale) + (unsigned ? 0 : 1) : length;
}

function flagsOf({ type, nullable, origin }: Column): number {
  let flags = nullable ? 0 : FLAG.notNull;
  if (origin?.key) flags |= FLAG[origin.key];
  if (origin?.autoIncrement) flags |= FLAG.autoIncrement;
  if (type.unsigned || type.name === 'BIT' || type.name === 'YEAR') flags |= FLAG.unsigned;
  if (isZeroFilled(type)) flags |= FLAG.zerofill;
  if (['TEXT', 'BLOB', 'JSON', 'GEOMETRY'].includes(type.name)) flags |= FLAG.blob;
  if (type.name === 'ENUM') flags |= FLAG.enum;
  if (type.name === 'SET') flags |= FLAG.set;
  const isBinary = isNumeric(type) ? !origin : familyOf(type) !== 'text' && type.name !== 'BIT';
  return isBinary ? flags | FLAG.binary : flags;
}
