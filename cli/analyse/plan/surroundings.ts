import { isError } from '../../../core/errors.js';
import { quoteName, textLiteral } from '../../../core/sql/quote.js';
import type { Database } from '../read/database.js';
import { parseTableDefinition, type TableDefinition } from '../read/table-definition.js';
import { type FullName, quoteTable } from '../target.js';

export interface ColumnName {
  readonly table: FullName;
  readonly column: string;
}

/** One column of a foreign key. */
export interface Link {
  readonly name: string;
  readonly child: ColumnName;
  readonly parent: ColumnName;
}

export interface SchemaColumn extends ColumnName {
  /** In upper case, with no length or sign. */
  readonly typeName: string;
  /** It is a primary or unique key all by itself. */
  readonly isUnique: boolean;
}

export function idOf({ table, column }: ColumnName): string {
  return `${quoteTable(table)}.${column.toLowerCase()}`;
}

export function isSameTable(first: FullName, second: FullName): boolean {
  return first.name === second.name && first.schema === second.schema;
}

/** What lies around the tables of one schema. Each part is asked for once, and only if a change depends on it. */
export class Surroundings {
  readonly #database: Database;
  readonly #schema: string;
  #links: Promise<Link[]> | undefined;
  #columns: Promise<SchemaColumn[]> | undefined;
  #triggers: Promise<string[][]> | undefined;

  constructor(database: Database, schema: string) {
    this.#database = database;
    this.#schema = schema;
  }

  /** Of all schemas, since a foreign key may come from another. */
  links(): Promise<Link[]> {
    this.#links ??= this.#database
      .rows(`SELECT constraint_name, table_schema, table_name, column_name,
        referenced_table_schema, referenced_table_name, referenced_column_name
        FROM information_schema.key_column_usage WHERE referenced_table_name IS NOT NULL`)
      .then((rows) => rows.map((row) => ({ name: row[0]!, child: nameAt(row, 1), parent: nameAt(row, 4) })));
    return this.#links;
  }

  /** The integer and text columns of the schema's tables. */
  columns(): Promise<SchemaColumn[]> {
    this.#columns ??= this.#readColumns();
    return this.#columns;
  }

  async hasTriggers({ schema, name }: FullName): Promise<boolean> {
    const sql = 'SELECT event_object_table FROM information_schema.triggers WHERE event_object_schema =';
    if (schema !== this.#schema) {
      return (await this.#database.rows(`${sql} ${textLiteral(schema)}`)).some(([table]) => table === name);
    }
    this.#triggers ??= this.#database.rows(`${sql} ${textLiteral(schema)}`);
    return (await this.#triggers).some(([table]) => table === name);
  }

  async definitionOf(table: FullName): Promise<TableDefinition | undefined> {
    const [row] = await this.#rowsIfAllowed(`SHOW CREATE TABLE ${quoteTable(table)}`);
    return row && parseTableDefinition(row[1]!);
  }

  /** One look at the end of the key's index. */
  async maximumOf({ table, column }: ColumnName): Promise<number> {
    return Number(
      (await this.#rowsIfAllowed(`SELECT MAX(${quoteName(column)}) FROM ${quoteTable(table)}`))[0]?.[0] ?? 0,
    );
  }

  /** Those of the values that a unique key holds: one look into its index for each. */
  async valuesIn({ table, column }: ColumnName, values: readonly string[]): Promise<string[]> {
    const [name, list] = [quoteName(column), values.map(textLiteral).join(', ')];
    return (await this.#rowsIfAllowed(`SELECT ${name} FROM ${quoteTable(table)} WHERE ${name} IN (${list})`)).flat();
  }

  async #readColumns(): Promise<SchemaColumn[]> {
    const inSchema = `table_schema = ${textLiteral(this.#schema)}`;
    const views = await this.#database.rows(
      `SELECT table_name FROM information_schema.tables WHERE ${inSchema} AND table_type = 'VIEW'`,
    );
    const keys = await this.#database.rows(`SELECT table_schema, table_name, MIN(column_name)
      FROM information_schema.statistics WHERE ${inSchema} AND non_unique = 0
      GROUP BY table_schema, table_name, index_name HAVING COUNT(*) = 1 AND MIN(sub_part) IS NULL`);
    const columns = await this.#database.rows(`SELECT table_schema, table_name, column_name, UPPER(data_type)
      FROM information_schema.columns WHERE ${inSchema}
      AND data_type IN ('tinyint', 'smallint', 'mediumint', 'int', 'bigint', 'char', 'varchar')`);
    const viewNames = new Set(views.flat());
    const keyIds = new Set(keys.map((row) => idOf(nameAt(row, 0))));
    return columns
      .filter((row) => !viewNames.has(row[1]!))
      .map((row) => ({ ...nameAt(row, 0), typeName: row[3]!, isUnique: keyIds.has(idOf(nameAt(row, 0))) }));
  }

  /** No rows from a table that is closed to the account, broken or gone. */
  async #rowsIfAllowed(sql: string): Promise<string[][]> {
    try {
      return await this.#database.rows(sql);
    } catch (error) {
      if (isError(error, 'interrupted')) throw error;
      // If the connection is what failed, this fails too.
      await this.#database.rows('SELECT 1');
      return [];
    }
  }
}

function nameAt(row: readonly string[], at: number): ColumnName {
  return { table: { schema: row[at]!, name: row[at + 1]! }, column: row[at + 2]! };
}
