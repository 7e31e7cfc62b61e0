import { type ErrorKind, sqlError } from '../../../core/errors.js';
import { familyOf } from '../../../core/sql-type.js';
import { type ColumnDefinition, columnIndex, type QualifiedName, sameName } from '../schema/definitions.js';
import type { TableDraft } from '../schema/table-draft.js';
import type { Statement } from '../statement.js';
import type { Parser } from '../syntax/parser.js';
import {
  readColumn,
  readDefault,
  readElements,
  readStored,
  readTableOption,
  seesConstraint,
  skipKeyOptions,
  type TableOptions,
} from '../syntax/read-table.js';

/** Reads the clauses of ALTER TABLE and applies each to a draft. */
export class Alteration {
  /** Where each column stood in the old table. */
  readonly sources: Map<ColumnDefinition, number>;
  newName: QualifiedName | undefined;
  readonly #parser: Parser;
  readonly #statement: Statement;

  constructor(
    parser: Parser,
    readonly draft: TableDraft,
    statement: Statement,
  ) {
    this.#parser = parser;
    this.#statement = statement;
    this.sources = new Map(draft.columns.map((column, index) => [column, index]));
  }

  read(): void {
    const parser = this.#parser;
    const { draft } = this;
    const options: TableOptions = {};
    if (parser.accept('ADD')) this.#add();
    else if (parser.accept('DROP')) this.#drop();
    else if (parser.is('MODIFY', 'CHANGE')) this.#modify();
    else if (parser.accept('RENAME')) this.#rename();
    else if (parser.accept('ALTER')) {
      parser.accept('COLUMN');
      const column = this.#column(parser.identifier());
      const sets = parser.expectAny('SET', 'DROP') === 'SET';
      parser.expect('DEFAULT');
      this.#replace(column, { ...column, default: sets ? readStored(parser, readDefault) : undefined });
    } else if (parser.acceptAny('ENABLE', 'DISABLE')) parser.expect('KEYS');
    else if (parser.is('ALGORITHM', 'LOCK')) skipKeyOptions(parser);
    else if (!parser.accept('FORCE')) {
      const converts = parser.accept('CONVERT', 'TO');
      if (!readTableOption(parser, options)) throw parser.error('ADD, DROP, MODIFY, CHANGE, RENAME or a table option');
      while (readTableOption(parser, options));
      draft.setOptions(options);
      for (const column of converts ? draft.columns : []) {
        if (familyOf(column.type) === 'text') this.#replace(column, { ...column, collation: draft.base.collation });
      }
    }
  }

  remove(what: string, lists: readonly { name: string }[][], name: string, mayBeMissing: boolean): void {
    for (const list of lists) {
      const index = list.findIndex((item) => sameName(item.name, name));
      if (index >= 0) return void list.splice(index, 1);
    }
    this.#failOrNote(mayBeMissing, 'cannotDrop', `Can't DROP ${what} \`${name}\`; check that it exists`);
  }

  #failOrNote(isAllowed: boolean, kind: ErrorKind, message: string): void {
    if (!isAllowed) throw sqlError(kind, message);
    this.#statement.warn('Note', kind, message);
  }

  #column(name: string): ColumnDefinition {
    const column = this.draft.columns[columnIndex(this.draft, name)];
    if (!column) throw sqlError('unknownColumn', `Unknown column '${name}' in '${this.draft.base.name}'`);
    return column;
  }

  #replace(old: ColumnDefinition, column: ColumnDefinition): void {
    const { draft } = this;
    draft.columns[draft.columns.indexOf(old)] = column;
    this.sources.set(column, this.sources.get(old) ?? -1);
    const renamed = (name: string): string => (sameName(name, old.name) ? column.name : name);
    draft.keys = draft.keys.map((key) => ({
      ...key,
      parts: key.parts.map((part) => ({ ...part, column: renamed(part.column) })),
    }));
    draft.foreignKeys = draft.foreignKeys.map((key) => ({ ...key, columns: key.columns.map(renamed) }));
  }

  /** FIRST or AFTER, if either follows. */
  #place(column: ColumnDefinition): void {
    const where = this.#parser.acceptAny('FIRST', 'AFTER');
    if (!where) return;
    const { columns } = this.draft;
    columns.splice(columns.indexOf(column), 1);
    columns.splice(where === 'FIRST' ? 0 : columns.indexOf(this.#column(this.#parser.identifier())) + 1, 0, column);
  }

  #add(): void {
    const parser = this.#parser;
    const { draft } = this;
    parser.accept('COLUMN');
    const mayExist = parser.accept('IF', 'NOT', 'EXISTS');
    const isOneColumn = !parser.is('(') && !seesConstraint(parser);
    const { value: name } = parser.peek();
    const elements = parser.is('(')
      ? parser.parenthesized(() => parser.list(() => readElements(parser))).flat()
      : readElements(parser);
    if (isOneColumn && columnIndex(draft, name) >= 0) {
      this.#failOrNote(mayExist, 'duplicateColumn', `Duplicate column name '${name}'`);
      if (parser.acceptAny('FIRST', 'AFTER') === 'AFTER') parser.identifier();
      return;
    }
    draft.addAll(elements);
    if (isOneColumn) this.#place(draft.columns.at(-1)!);
  }

  #drop(): void {
    const parser = this.#parser;
    const { columns, keys, foreignKeys, checks } = this.draft;
    if (parser.accept('PRIMARY', 'KEY')) return void this.remove('INDEX', [keys], 'PRIMARY', false);
    const what = parser.accept('FOREIGN', 'KEY')
      ? 'FOREIGN KEY'
      : (parser.acceptAny('INDEX', 'KEY', 'CONSTRAINT', 'CHECK', 'COLUMN') ?? 'COLUMN');
    const mayBeMissing = parser.accept('IF', 'EXISTS');
    const name = parser.name();
    const lists = {
      'FOREIGN KEY': [foreignKeys],
      CHECK: [checks],
      CONSTRAINT: [checks, foreignKeys, keys],
      COLUMN: [columns],
    }[what] ?? [keys];
    this.remove(what, lists, name, mayBeMissing);
    if (what !== 'COLUMN') return;
    // A unique key that lost a part would be another rule, so that is left to fail.
    this.draft.keys = keys.flatMap((key) => {
      const parts = key.parts.filter(({ column }) => !sameName(column, name));
      if (parts.length === 0) return [];
      return key.kind === 'primary' || key.kind === 'unique' ? [key] : [{ ...key, parts }];
    });
    this.draft.checks = checks.filter((check) => !sameName(check.name, name));
  }

  #modify(): void {
    const parser = this.#parser;
    const renames = parser.next().keyword === 'CHANGE';
    parser.accept('COLUMN');
    const old = this.#column(renames ? parser.identifier() : parser.peek().value);
    for (const element of readColumn(parser)) {
      if (element.kind !== 'column') this.draft.add(element);
      else {
        const column = this.draft.define(element.column);
        this.#replace(old, column);
        this.#place(column);
      }
    }
  }

  #rename(): void {
    const parser = this.#parser;
    const what = parser.acceptAny('COLUMN', 'INDEX', 'KEY');
    if (!what) {
      parser.acceptAny('TO', 'AS');
      this.newName = this.#statement.session.qualify(parser.tableName());
      return;
    }
    const from = parser.identifier();
    parser.expect('TO');
    const name = parser.identifier();
    if (what === 'COLUMN') return void this.#replace(this.#column(from), { ...this.#column(from), name });
    const key = this.draft.keys.find((candidate) => sameName(candidate.name, from));
    if (!key) throw sqlError('unknownKey', `Key '${from}' doesn't exist in table '${this.draft.base.name}'`);
    this.remove('INDEX', [this.draft.keys], from, false);
    this.draft.add({ kind: 'key', name, key });
  }
}
