import type { Value } from '../../core/cells.js';
import { readAll } from '../../core/result.js';
import { quoteName, textLiteral } from '../../core/sql/quote.js';
import type { Connection } from '../../host/index.js';
import { ProgressBar } from '../output/progress-bar.js';
import { alterTable } from './alter-table.js';
import { readAdvice } from './column-advice.js';
import { createTable } from './create-table.js';
import { formatCount, type Report } from './report.js';
import { parseTableDefinition } from './table-definition.js';
import { parseQuery, quoteTable, type TableName } from './target.js';

/** Other SQL modes make SHOW CREATE TABLE leave things out, and a select limit would make a sample of the table. */
const PLAIN_SESSION = "SET SESSION sql_mode = '', sql_quote_show_create = 1, sql_select_limit = 18446744073709551615";

/** Runs ADVISE, and asks the database what the DDL needs. It never writes. */
export class Analyst {
  readonly #connection: Connection;
  readonly #signal: AbortSignal;

  constructor(connection: Connection, signal: AbortSignal) {
    this.#connection = connection;
    this.#signal = signal;
  }

  async ofLoadedTable(name: string): Promise<Report> {
    const [total] = await this.#texts(`SELECT COUNT(*) FROM ${quoteName(name)}`);
    const report = await this.#advise(name, `SELECT * FROM ${quoteName(name)}`, Number(total));
    const ddl = createTable(name, report.advice);
    return { ...report, ddl: /[^\n -~]/.test(ddl) ? `SET NAMES utf8mb4;\n${ddl}` : ddl };
  }

  async ofTable(table: TableName): Promise<Report> {
    const name = quoteTable(table);
    const title = table.schema === undefined ? table.name : `${table.schema}.${table.name}`;
    await this.#texts(PLAIN_SESSION);
    const [created = ''] = await this.#texts(`SHOW CREATE TABLE ${name}`, 1);
    const definition = parseTableDefinition(created);
    if (!definition) {
      const report = await this.#advise(title, `SELECT * FROM ${name}`);
      return { ...report, ddl: '-- This is a view or a sequence, so it has no column types of its own to change.' };
    }
    const schema = table.schema === undefined ? 'DATABASE()' : textLiteral(table.schema);
    const isThis = (prefix: string): string =>
      `${prefix}table_schema = ${schema} AND ${prefix}table_name = ${textLiteral(table.name)}`;
    const [estimate] = await this.#texts(`SELECT table_rows FROM information_schema.tables WHERE ${isThis('')}`);
    const referenced = await this.#texts(
      `SELECT LOWER(referenced_column_name) FROM information_schema.key_column_usage WHERE ${isThis('referenced_')}`,
    );
    // A star would leave out invisible columns.
    const list = definition.columns.map((column) => quoteName(column.name)).join(', ');
    const report = await this.#advise(title, `SELECT ${list} FROM ${name}`, Number(estimate));
    return { ...report, ...alterTable(name, { ...definition, referenced: new Set(referenced) }, report.advice) };
  }

  async ofQuery(text: string): Promise<Report> {
    const { sql, isLimited } = parseQuery(text, this.#connection.sqlMode);
    const report = await this.#advise('Query', sql);
    if (!isLimited) return report;
    const notice = 'This is a sample: the query has a LIMIT. Other rows may not fit these types, or may be NULL.';
    return { ...report, notices: [notice, ...report.notices] };
  }

  async #advise(title: string, select: string, expectedRows?: number): Promise<Report> {
    const bar = process.stderr.isTTY ? new ProgressBar() : undefined;
    const onRowsRead = (count: number): void =>
      bar?.show(
        `Analysing: ${formatCount(count)} rows`,
        expectedRows ? Math.min(0.99, count / expectedRows) : undefined,
      );
    try {
      const result = await this.#connection.execute(`${select} PROCEDURE ADVISE()`, {
        signal: this.#signal,
        onRowsRead,
      });
      const columns = result.kind === 'rows' ? result.columns : [];
      const rows = await readAll(result);
      const advice = rows.map((row) => readAdvice(columns, row));
      const warnings = result.warningCount > 0 ? await this.#texts('SHOW WARNINGS', 2) : [];
      const notices = warnings.filter((text) => !advice.some(({ warning }) => warning && text.endsWith(warning)));
      return { title, result: { columns, rows }, advice, notices, leftAlone: new Map(), ddl: undefined };
    } finally {
      bar?.clear();
    }
  }

  /** One column of a statement's result. */
  async #texts(sql: string, column = 0): Promise<string[]> {
    const { rows } = await this.#connection.query(sql, { signal: this.#signal });
    const text = (cell: Value | undefined): string => String(cell instanceof Uint8Array ? Buffer.from(cell) : cell);
    return rows.map((row) => text(row[column]));
  }
}
