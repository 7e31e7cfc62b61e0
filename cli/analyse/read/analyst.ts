import type { Batch } from '../../../core/batch.js';
import { quoteName, textLiteral } from '../../../core/sql/quote.js';
import { AdviceSource, type Finding, type OpenAdvisor } from '../../../host/advice.js';
import type { Host } from '../../../host/index.js';
import { formatCount } from '../report.js';
import { type FullName, parseQuery, quoteTable } from '../target.js';
import type { Database } from './database.js';
import { Pace } from './pace.js';
import type { Progress } from './progress.js';
import { type RangeSource, readAllRanges, readRange } from './range-reader.js';
import { readSample } from './read-sample.js';
import { parseTableDefinition, type TableDefinition } from './table-definition.js';
import { walkKeyOf } from './walk-key.js';

export interface ReadFlags {
  readonly sample?: number | undefined;
  readonly maxRowsPerSecond?: number | undefined;
  readonly redact?: boolean | undefined;
}

/** What the rows of one table or query say. It is plain data, so that it can wait in a file. */
export interface Analysis {
  readonly title: string;
  readonly findings: readonly Finding[];
  /** What the reader must know about the whole, such as that it saw a sample. */
  readonly notices: readonly string[];
  readonly isSample: boolean;
  /** The table's rows: counted, or for a sample the server's estimate. */
  readonly tableRows: number;
  readonly table?: FullName;
  /** SHOW CREATE TABLE. */
  readonly created?: string;
}

const NO_NARROWING = 'Other rows may not fit, so no type is narrowed.';

/** Reads rows, as gently as the flags ask, and has them advised on. */
export class Analyst {
  readonly #database: Database;
  readonly #source: AdviceSource;
  readonly #flags: ReadFlags;
  readonly #pace: Pace;
  readonly #progress: Progress;

  constructor(host: Host, database: Database, flags: ReadFlags, progress: Progress) {
    this.#database = database;
    this.#source = new AdviceSource(host);
    this.#flags = flags;
    this.#pace = new Pace(flags.maxRowsPerSecond, database.signal);
    this.#progress = progress;
  }

  async ofLoadedTable(name: string): Promise<Analysis> {
    const total = await this.#database.cell(`SELECT COUNT(*) FROM ${quoteName(name)}`);
    return this.#finish(name, await this.#readWhole(`SELECT * FROM ${quoteName(name)}`, Number(total)));
  }

  async ofQuery(text: string): Promise<Analysis> {
    const { sql, isLimited } = parseQuery(text, this.#database.connection.sqlMode);
    return { ...this.#finish('Query', await this.#readWhole(sql, 0)), isSample: isLimited };
  }

  async ofTable(table: FullName, title: string): Promise<Analysis> {
    const name = quoteTable(table);
    const created = await this.#database.cell(`SHOW CREATE TABLE ${name}`, 1);
    const definition = parseTableDefinition(created);
    const estimate = Number(
      await this.#database.cell(`SELECT table_rows FROM information_schema.tables
        WHERE table_schema = ${textLiteral(table.schema)} AND table_name = ${textLiteral(table.name)}`),
    );
    // A star would leave out invisible columns.
    const select = `SELECT ${definition?.columns.map((column) => quoteName(column.name)).join(', ') ?? '*'} FROM ${name}`;
    const isGentle = (this.#flags.sample ?? this.#flags.maxRowsPerSecond) !== undefined;
    const analysis = isGentle
      ? await this.#readInParts(title, select, definition, estimate)
      : this.#finish(title, await this.#readWhole(select, estimate));
    return { ...analysis, table, created };
  }

  #readWhole(select: string, expected: number): Promise<OpenAdvisor> {
    const { connection, signal } = this.#database;
    const onRowsRead = (count: number): void => this.#progress.show(count, expected);
    return this.#source.read(connection, select, { signal, onRowsRead });
  }

  async #readInParts(
    title: string,
    select: string,
    definition: TableDefinition | undefined,
    estimate: number,
  ): Promise<Analysis> {
    const database = this.#database;
    const { sample = Number.POSITIVE_INFINITY } = this.#flags;
    const opened = await this.#source.prepare(database.connection, select, { signal: database.signal });
    const key = definition && walkKeyOf(definition, opened.advisor.columns);
    let rows = 0;
    const onBatch = (batch: Batch): void => {
      opened.advisor.add(batch);
      rows += batch.rows;
      this.#progress.show(rows, Math.min(estimate, sample));
    };
    const areRowsLeft = await this.#walk({ database, pace: this.#pace, select, key, onBatch }, sample);
    if (!areRowsLeft) return this.#finish(title, opened);
    const total = estimate > rows ? ` of about ${formatCount(estimate)}` : '';
    const which = key ? 'spread over the key' : 'the first ones, since there is no key to read ranges by';
    const analysis = this.#finish(title, opened, true);
    const notice = `This is a sample: ${formatCount(rows)} rows${total}, ${which}. ${NO_NARROWING}`;
    return { ...analysis, notices: [notice, ...analysis.notices], tableRows: Math.max(rows, estimate) };
  }

  /** Tells whether rows may be left. */
  async #walk(source: RangeSource, sample: number): Promise<boolean> {
    if (!source.key) {
      const limit = Math.min(sample, this.#pace.rowsPerSecond);
      return (await readRange(source, {}, limit)).rows === limit;
    }
    // In a zone with summer time, one printed time stands for two in the key.
    const needsUtc = source.key.parts.some(({ column }) => column.type.name === 'TIMESTAMP');
    if (needsUtc) await this.#database.rows("SET time_zone = '+00:00'");
    let areRowsLeft = false;
    if (Number.isFinite(sample)) areRowsLeft = await readSample(source, sample);
    else await readAllRanges(source);
    if (needsUtc) await this.#database.rows('SET time_zone = DEFAULT');
    return areRowsLeft;
  }

  #finish(title: string, { advisor, warnings }: OpenAdvisor, isSample = false): Analysis {
    const isRedacted = this.#flags.redact;
    const { columns, notices } = advisor.finish({ isSample, isRedacted });
    // A warning may quote a value.
    const told = isRedacted && warnings.length > 0 ? ['The query gave warnings, which --redact hides.'] : warnings;
    return { title, findings: columns, notices: [...notices, ...told], isSample, tableRows: columns[0]!.row.row_count };
  }
}
