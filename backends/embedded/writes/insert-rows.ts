import { BIGINT } from '../../../core/sql-type.js';
import { emptyScope } from '../compile/empty-scope.js';
import { withRelations } from '../compile/scope.js';
import { tableRelation } from '../compile/source.js';
import { columnNames } from '../compile/sql-text.js';
import { columnIndex, type KeyDefinition, type Table, uniqueKeys } from '../schema/definitions.js';
import type { Statement } from '../statement.js';
import {
  type Assignment,
  type CompiledAssignments,
  compileAssignments,
  lastValue,
  rememberingId,
} from './assignments.js';
import { autoColumn } from './auto-increment.js';
import {
  duplicateError,
  enforceChecks,
  keyMatchSql,
  keyRankSql,
  refuseDuplicates,
  repeatsKey,
  rowScope,
  withGenerated,
} from './constraints.js';
import { deleteRows } from './delete-rows.js';
import { enforcedKeys, requireParents } from './foreign-keys.js';
import { withScratch } from './scratch.js';
import { updateRows } from './update-rows.js';

/** ON DUPLICATE KEY UPDATE. */
export interface Upsert {
  readonly assignments: readonly Assignment[];
  /** Other names for VALUES(column), such as `new.n`. `position` is that of the table's column. */
  readonly synonyms: readonly { readonly alias: string; readonly name: string; readonly position: number }[];
}

/** In the result, `t` is the stored row and `d` the new one. */
export function compileUpsert(
  statement: Statement,
  table: Table,
  { assignments, synonyms }: Upsert,
): CompiledAssignments {
  const inserted = tableRelation(table, 'd').columns;
  const relations = synonyms.map(({ alias, name, position }) => ({
    alias,
    columns: [{ name, value: inserted[position]!.value }],
  }));
  const outer = withRelations(emptyScope(statement), ...relations);
  return compileAssignments(assignments, { ...rowScope(statement, table, 't'), outer, inserted });
}

/** What to do with a row whose key is taken. */
export type OnDuplicate = 'fail' | 'ignore' | 'replace' | Upsert;

export interface NewRows {
  /** Stands in FROM: the table's columns, and `n`, which counts the rows from 0. */
  readonly sql: string;
  readonly count: number;
  /** Each AUTO_INCREMENT value is above all before it, so no key with that column can be taken. */
  readonly hasFreshIds: boolean;
  /** The first value that AUTO_INCREMENT made. */
  readonly firstId: bigint | undefined;
}

export interface InsertCounts {
  readonly affected: number;
  readonly duplicates: number;
}

function keysToCheck(table: Table, hasFreshIds: boolean): KeyDefinition[] {
  const isFresh = ({ parts }: KeyDefinition): boolean =>
    parts.some(({ column }) => columnIndex(table, column) === autoColumn(table));
  return uniqueKeys(table).filter((key) => !(hasFreshIds && isFresh(key)));
}

/** Whether rows can go straight into the table's storage. */
export function needsNoChecks({ session }: Statement, table: Table, hasFreshIds: boolean): boolean {
  const rules = keysToCheck(table, hasFreshIds).length + table.checks.length + enforcedKeys(session, table).length;
  return rules === 0 && !table.columns.some((column) => column.generated);
}

/** Adds rows with the outcome that MySQL gets by taking them one after the other. */
export class Insertion {
  /** The first value that AUTO_INCREMENT made for a row that went in. */
  firstId: bigint | undefined;
  added = 0;
  readonly #statement: Statement;
  readonly #table: Table;
  readonly #rows: NewRows;
  readonly #keys: readonly KeyDefinition[];

  constructor(statement: Statement, table: Table, rows: NewRows) {
    this.#statement = statement;
    this.#table = table;
    this.#rows = { ...rows, sql: withGenerated(statement, table, rows.sql) };
    this.#keys = keysToCheck(table, rows.hasFreshIds);
  }

  async run(onDuplicate: OnDuplicate): Promise<InsertCounts> {
    const { sql, count } = this.#rows;
    await enforceChecks(this.#statement, this.#table, sql);
    if (onDuplicate === 'fail' || this.#keys.length === 0 || count === 0) {
      await refuseDuplicates(this.#statement, this.#table, this.#keys, {
        rows: sql,
        count,
        others: this.#table.storage,
      });
      return { affected: await this.#add(sql), duplicates: 0 };
    }
    if (onDuplicate === 'ignore') return this.#ignoring();
    return onDuplicate === 'replace' ? this.#replacing() : this.#updating(onDuplicate);
  }

  async #add(rows: string): Promise<number> {
    const statement = this.#statement;
    const table = this.#table;
    await requireParents(statement, table, enforcedKeys(statement.session, table), rows);
    const { sql: all, firstId } = this.#rows;
    if (rows === all) this.firstId = firstId;
    else if (firstId !== undefined && this.firstId === undefined) {
      const id = `c${autoColumn(table)}`;
      const [least = null] = (await statement.rows(`SELECT min(${id}) FROM ${rows} WHERE ${id} >= ${firstId}`)).flat();
      if (least !== null) this.firstId = BigInt(String(least));
    }
    const select = `SELECT ${columnNames(table.columns.length).join(', ')} FROM ${rows}${rows === all ? '' : ' ORDER BY n'}`;
    const added = await statement.session.transaction.write(statement.finish(`INSERT INTO ${table.storage} ${select}`));
    this.added += added;
    return added;
  }

  #untaken(rows: string): string {
    const joins = this.#keys.map(
      (key, i) => `ANTI JOIN ${this.#table.storage} AS t${i} ON ${keyMatchSql(this.#table, key, 'd', `t${i}`)}`,
    );
    return `(SELECT d.* FROM ${rows} AS d ${joins.join(' ')})`;
  }

  /** Pairs of a new row's `n` and the `id` of a stored row that has one of its keys. */
  #collisions(rows: string): string {
    const table = this.#table;
    const parts = this.#keys.map(
      (key, i) =>
        `SELECT d.n, t.rowid AS id, ${i} AS k FROM ${rows} AS d JOIN ${table.storage} AS t ON ${keyMatchSql(table, key, 'd', 't')}`,
    );
    return `(${parts.join(' UNION ALL ')})`;
  }

  async #repeatedKeys(): Promise<KeyDefinition[]> {
    const repeated: KeyDefinition[] = [];
    for (const key of this.#rows.count > 1 ? this.#keys : []) {
      if (await repeatsKey(this.#statement, this.#table, key, this.#rows.sql)) repeated.push(key);
    }
    return repeated;
  }

  *#singleRows(): Generator<string> {
    for (let n = 0; n < this.#rows.count; n++) yield `(SELECT * FROM ${this.#rows.sql} WHERE n = ${n})`;
  }

  async #ignoring(): Promise<InsertCounts> {
    const { sql, count } = this.#rows;
    const [repeated, another] = await this.#repeatedKeys();
    const taken = await duplicateError(
      this.#statement,
      this.#table,
      this.#keys[0]!,
      `(SELECT * FROM ${sql} WHERE n NOT IN (SELECT n FROM ${this.#untaken(sql)}))`,
    );
    let affected = 0;
    if (another) for (const row of this.#singleRows()) affected += await this.#add(this.#untaken(row));
    else {
      const firsts = repeated ? ` QUALIFY ${keyRankSql(this.#table, repeated, 'd')} = 1` : '';
      affected = await this.#add(`(SELECT d.* FROM ${this.#untaken(sql)} AS d${firsts})`);
    }
    const message = (this.#keys.length === 1 && taken?.message) || 'Duplicate entry for a unique key';
    if (affected < count) this.#statement.warn('Warning', 'duplicateEntry', message, count - affected);
    return { affected, duplicates: count - affected };
  }

  async #replacing(): Promise<InsertCounts> {
    const { sql, count } = this.#rows;
    const isLast = (await this.#repeatedKeys()).map((key) => `${keyRankSql(this.#table, key, 'd', 'DESC')} = 1`);
    const deleted = await deleteRows(this.#statement, this.#table, `SELECT id FROM ${this.#collisions(sql)}`);
    const added = await this.#add(
      isLast.length > 0 ? `(SELECT d.* FROM ${sql} AS d QUALIFY ${isLast.join(' AND ')})` : sql,
    );
    return { affected: 2 * count - added + deleted, duplicates: count - added + deleted };
  }

  async #updating(upsert: Upsert): Promise<InsertCounts> {
    const statement = this.#statement;
    const table = this.#table;
    const compiled = compileUpsert(statement, table, upsert);
    const inspect = async (updated: string): Promise<void> => {
      if (autoColumn(table) >= 0) statement.reportedId = await lastValue(statement, updated, autoColumn(table));
      await rememberingId(statement, compiled)(updated);
    };
    let affected = 0;
    let duplicates = 0;
    for (const rows of await this.#waves(compiled)) {
      const firstMatches = `SELECT n, arg_min(id, k) FROM ${this.#collisions(rows)} GROUP BY n`;
      await withScratch(statement, [BIGINT, BIGINT], firstMatches, async (matches, count) => {
        if (count > 0) {
          const from = `FROM ${matches} AS m JOIN ${table.storage} AS t ON t.rowid = m.c1 JOIN ${rows} AS d ON d.n = m.c0`;
          const { matched, changed } = await updateRows(statement, {
            ...compiled,
            table,
            from,
            inspect,
          });
          affected += 2 * changed + (statement.session.options.foundRows ? matched - changed : 0);
          duplicates += changed;
          if (affected === 0 && compiled.remembered === undefined) statement.reportedId = 0n;
        }
        affected += await this.#add(`(SELECT * FROM ${rows} WHERE n NOT IN (SELECT c0 FROM ${matches}))`);
      });
    }
    return { affected, duplicates };
  }

  /** Splits the rows into sets whose members cannot affect each other. */
  async #waves({ values }: CompiledAssignments): Promise<Iterable<string>> {
    const table = this.#table;
    const { sql, count } = this.#rows;
    if (count === 1) return [sql];
    const hasOneKey = this.#keys.length === 1;
    const keeps = (index: number): boolean =>
      [undefined, `t.c${index}`, ...(hasOneKey ? [`d.c${index}`] : [])].some(
        (same) => same === values.get(index)?.replace(/^CAST\((\w\.c\d+) AS [\w(,)]+\)$/, '$1'),
      );
    if (!this.#keys.every(({ parts }) => parts.every(({ column }) => keeps(columnIndex(table, column)))))
      return this.#singleRows();
    const [repeated] = await this.#repeatedKeys();
    if (!hasOneKey) {
      const shared = `SELECT 1 FROM ${this.#collisions(sql)} GROUP BY id HAVING count(DISTINCT n) > 1`;
      return repeated || (await this.#statement.exists(shared)) ? this.#singleRows() : [sql];
    }
    if (!repeated) return [sql];
    const ranked = `(SELECT d.*, ${keyRankSql(table, repeated, 'd')} AS wave FROM ${sql} AS d)`;
    const [last] = (await this.#statement.rows(`SELECT max(wave) FROM ${ranked}`)).flat();
    return Array.from({ length: Number(last) }, (_, index) => `(SELECT * FROM ${ranked} WHERE wave = ${index + 1})`);
  }
}
