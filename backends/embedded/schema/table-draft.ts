import { MAX_COLUMNS } from '../../../core/column.js';
import { isError, sqlError } from '../../../core/errors.js';
import { familyOf, type SqlType, type TypeName } from '../../../core/sql-type.js';
import { emptyScope } from '../compile/empty-scope.js';
import { refuseDuplicateNames } from '../compile/scope.js';
import { compileStored } from '../compile/stored-sql.js';
import type { Statement } from '../statement.js';
import type { ColumnClause, TableElement, TableOptions, TextOptions } from '../syntax/read-table.js';
import { unsupported } from '../unsupported.js';
import { type Collation, isExactCollation, nearestCollation } from '../values/collation.js';
import { storedData } from '../values/stored-cell.js';
import { rowScope } from '../writes/constraints.js';
import { hasColumns, isSameTable } from '../writes/foreign-keys.js';
import {
  type CheckDefinition,
  type ColumnDefinition,
  columnIndex,
  type ForeignKey,
  type KeyDefinition,
  sameName,
  type Table,
} from './definitions.js';

const MAX_NAME_LENGTH = 64;
const MAX_LENGTHS: Partial<Record<TypeName, number>> = { CHAR: 255, BINARY: 255, VARCHAR: 65_532, VARBINARY: 65_532 };
const AS_BINARY: Partial<Record<TypeName, TypeName>> = { CHAR: 'BINARY', VARCHAR: 'VARBINARY', TEXT: 'BLOB' };
const KEY_ORDER = ['primary', 'unique', 'index', 'fulltext'];

export function checkName(name: string, what: 'Database' | 'Table' | 'Column'): void {
  if (name.length > MAX_NAME_LENGTH && what === 'Column')
    throw sqlError('nameTooLong', `Identifier name '${name.slice(0, 100)}' is too long`);
  if (name === '' || name.endsWith(' ') || name.includes('\0') || name.length > MAX_NAME_LENGTH) {
    throw sqlError(`wrong${what}Name`, `Incorrect ${what.toLowerCase()} name '${name.slice(0, 100)}'`);
  }
}

/** Warns where what was asked for is not quite what is used. */
export function chooseCollation(
  { charset, collation }: TextOptions,
  inherited: Collation,
  statement: Statement,
): Collation {
  const asked = collation ?? (charset && `${charset}_general_ci`);
  if (asked === undefined || asked === '' || asked.startsWith('binary')) return inherited;
  const chosen = nearestCollation(asked);
  if (!isExactCollation(asked))
    statement.warn(
      'Warning',
      'notSupported',
      `The embedded database uses ${chosen} in place of ${collation ?? charset}`,
    );
  return chosen;
}

/** A table's definition while CREATE TABLE or ALTER TABLE works on it. */
export class TableDraft {
  base: Table;
  columns: ColumnDefinition[];
  keys: KeyDefinition[];
  foreignKeys: ForeignKey[];
  checks: CheckDefinition[];
  readonly #statement: Statement;

  constructor(base: Table, statement: Statement) {
    this.base = base;
    this.columns = [...base.columns];
    this.keys = [...base.keys];
    this.foreignKeys = [...base.foreignKeys];
    this.checks = [...base.checks];
    this.#statement = statement;
  }

  setOptions(options: TableOptions): void {
    const { comment = this.base.comment, firstId = this.base.firstId } = options;
    if (options.charset === 'binary')
      throw unsupported('a table whose character set is binary', 'use VARBINARY and BLOB columns');
    this.base = {
      ...this.base,
      comment,
      firstId,
      collation: chooseCollation(options, this.base.collation, this.#statement),
    };
  }

  define({ text, nullable = true, ...column }: ColumnClause): ColumnDefinition {
    const isBinary = text.charset === 'binary' || text.collation === 'binary';
    const type: SqlType = { ...column.type, name: (isBinary && AS_BINARY[column.type.name]) || column.type.name };
    const inherited = type.name === 'JSON' ? 'utf8mb4_bin' : this.base.collation;
    return {
      ...column,
      type,
      nullable,
      collation: familyOf(type) === 'text' ? chooseCollation(text, inherited, this.#statement) : undefined,
    };
  }

  add(element: TableElement): void {
    const unused = (taken: readonly { name: string }[], nameFor: (n: number) => string): string => {
      for (let n = 1; ; n++) if (!taken.some(({ name }) => sameName(name, nameFor(n)))) return nameFor(n);
    };
    if (element.kind === 'column') this.columns.push(this.define(element.column));
    else if (element.kind === 'check') {
      this.checks.push({
        name: element.name ?? unused(this.checks, (n) => `CONSTRAINT_${n}`),
        condition: element.condition,
      });
    } else if (element.kind === 'foreignKey') {
      const name = element.name ?? unused(this.foreignKeys, (n) => `${this.base.name}_ibfk_${n}`);
      const { columns } = element.key;
      this.foreignKeys.push({
        ...element.key,
        name,
        parent: this.#statement.session.qualify(element.parent, this.base.database),
      });
      const isIndexed = this.keys.some(({ parts }) =>
        columns.every((column, index) => sameName(column, parts[index]?.column ?? '')),
      );
      if (!isIndexed)
        this.add({
          kind: 'key',
          name: element.name,
          key: { kind: 'index', parts: columns.map((column) => ({ column })) },
        });
    } else {
      const { key } = element;
      const first = key.parts[0]!.column;
      const name =
        key.kind === 'primary'
          ? 'PRIMARY'
          : (element.name ?? unused(this.keys, (n) => (n === 1 ? first : `${first}_${n}`)));
      if (this.keys.some((other) => sameName(other.name, name))) {
        throw key.kind === 'primary'
          ? sqlError('multiplePrimaryKeys', 'Multiple primary key defined')
          : sqlError('duplicateKeyName', `Duplicate key name '${name}'`);
      }
      this.keys.push({ ...key, name });
    }
  }

  /** Foreign keys come last, since they use an index if there is one. */
  addAll(elements: readonly TableElement[]): void {
    for (const element of elements) if (element.kind !== 'foreignKey') this.add(element);
    for (const element of elements) if (element.kind === 'foreignKey') this.add(element);
  }

  /** Checks the whole definition. */
  finish(): Table {
    if (this.columns.length === 0) throw sqlError('dropAllColumns', 'A table must have at least 1 column');
    if (this.columns.length > MAX_COLUMNS)
      throw sqlError('tooManyColumns', `Too many columns: a table can have ${MAX_COLUMNS}`);
    refuseDuplicateNames(this.columns);
    const declared = (name: string): string => {
      const column = this.columns[columnIndex(this, name)];
      if (!column) throw sqlError('unknownKeyColumn', `Key column '${name}' doesn't exist in table`);
      return column.name;
    };
    const keys = this.keys
      .map((key) => ({ ...key, parts: key.parts.map((part) => ({ ...part, column: declared(part.column) })) }))
      .sort((a, b) => this.#keyRank(a) - this.#keyRank(b));
    const isInKey = (name: string, kinds: readonly string[]): boolean =>
      keys.some(({ kind, parts }) => kinds.includes(kind) && parts.some(({ column }) => column === name));
    const columns = this.columns.map((column) =>
      column.autoIncrement || isInKey(column.name, ['primary']) ? notNull(column) : column,
    );
    const [auto, secondAuto] = columns.filter((column) => column.autoIncrement);
    if (secondAuto || (auto && !isInKey(auto.name, KEY_ORDER))) {
      throw sqlError(
        'wrongAutoKey',
        'Incorrect table definition; there can be only one auto column and it must be defined as a key',
      );
    }
    const foreignKeys = this.foreignKeys.map((key) => ({ ...key, columns: key.columns.map(declared) }));
    const table = { ...this.base, columns, keys, foreignKeys, checks: this.checks };
    for (const column of columns) this.#checkColumn(column, table);
    for (const { condition } of table.checks)
      compileStored(condition, { ...rowScope(this.#statement, table, 't'), clause: 'CHECK' });
    for (const key of foreignKeys) this.#checkForeignKey(key, table);
    return table;
  }

  /** MySQL's order of keys, which decides the row that ON DUPLICATE KEY UPDATE finds. */
  #keyRank({ kind, parts }: KeyDefinition): number {
    const allowsNull = parts.some(({ column }) => this.columns[columnIndex(this, column)]?.nullable);
    const hasPrefix = parts.some(({ length }) => length !== undefined);
    return 4 * KEY_ORDER.indexOf(kind) + (kind === 'unique' ? 2 * Number(allowsNull) + Number(hasPrefix) : 0);
  }

  #checkColumn(column: ColumnDefinition, table: Table): void {
    const { name, type, generated } = column;
    checkName(name, 'Column');
    const max = MAX_LENGTHS[type.name];
    if (max !== undefined && type.length > max)
      throw sqlError(
        'columnLength',
        `Column length too big for column '${name}' (max = ${max}); use BLOB or TEXT instead`,
      );
    if (column.autoIncrement && familyOf(type) !== 'integer')
      throw sqlError('wrongColumnSpecifier', `Incorrect column specifier for column '${name}'`);
    if (generated) {
      const earlier = table.columns.map((other, index) =>
        other.generated && index >= table.columns.indexOf(column) ? { ...other, name: '' } : other,
      );
      compileStored(generated, {
        ...rowScope(this.#statement, { ...table, columns: earlier }, 't'),
        clause: 'GENERATED ALWAYS AS',
      });
    }
    const constant =
      column.default && compileStored(column.default, { ...emptyScope(this.#statement), clause: 'DEFAULT' }).constant;
    try {
      if (constant) storedData(constant, column);
    } catch (error) {
      // Old dumps have zero dates as defaults. Such a default fails only when a row needs it.
      if (!isError(error, 'notSupported')) throw sqlError('invalidDefault', `Invalid default value for '${name}'`);
    }
  }

  #checkForeignKey(key: ForeignKey, table: Table): void {
    const { session } = this.#statement;
    const parent = isSameTable(key.parent, table) ? table : session.catalog.find(key.parent);
    const own = key.columns.map((name) => table.columns[columnIndex(table, name)]!);
    const setsNull = key.onDelete === 'SET NULL' || key.onUpdate === 'SET NULL';
    const fits = (found: Table): boolean =>
      hasColumns(found, key) &&
      key.parentColumns.every(
        (name, index) => familyOf(found.columns[columnIndex(found, name)]!.type) === familyOf(own[index]!.type),
      );
    const isSound =
      own.length === key.parentColumns.length &&
      !table.isTemporary &&
      (!setsNull || own.every(({ nullable }) => nullable));
    if (
      isSound &&
      (!session.variables.get('foreign_key_checks') ||
        this.base.foreignKeys.some(({ name }) => name === key.name) ||
        (parent?.kind === 'table' && fits(parent)))
    )
      return;
    throw sqlError(
      'cannotCreateTable',
      `Can't create table \`${table.database}\`.\`${table.name}\` (errno: 150 "Foreign key constraint is incorrectly formed")`,
    );
  }
}

function notNull(column: ColumnDefinition): ColumnDefinition {
  return {
    ...column,
    nullable: false,
    default: /^null$/i.test(column.default?.text ?? '') ? undefined : column.default,
  };
}
