// A mask with SQL around a call, such as CONCAT(PSEUDONYM(a), '@x'), does not stream: all of its answers would stand in
// one statement. So a plain read of such a table runs once for each range of its primary key, in one transaction.
import type { Session } from '../../../core/backend.js';
import type { Batch } from '../../../core/batch.js';
import type { Result, RowsResult } from '../../../core/result.js';
import { cellLiteral } from '../../../core/sql/cell-literal.js';
import { quoteName } from '../../../core/sql/quote.js';
import { quoteQualified } from '../../../planner/definitions/catalog-object.js';
import { allOf } from '../../../planner/rules/open-conditions.js';
import type { Pages } from '../../../planner/rules/plain-read.js';
import { rowsOf } from '../catalog/ask-server.js';
import type { Catalog } from '../catalog/catalog.js';
import { pagingKey, type TableName } from './table-facts.js';

const PAGE_ROWS = 10_000;

export interface PagedRead {
  readonly session: Session;
  readonly catalog: Catalog;
  readonly table: TableName;
  readonly pages: Pages;
  run(sql: string): Promise<Result>;
}

/** The literals of a key's columns. */
type Bound = readonly string[];

/** Undefined for a table of one page, and where pages would not add up to one reading of the table. */
export async function readInPages(read: PagedRead): Promise<RowsResult | undefined> {
  const { session, catalog, table, pages } = read;
  const key = (await pagingKey(session, catalog, table)).map(quoteName);
  if (key.length === 0 || (await session.selectLimit()) !== undefined || !(await keepsSnapshot(session)))
    return undefined;
  const whereOf = (...conditions: (string | undefined)[]): string => {
    const given = [pages.where, ...conditions].filter((condition) => condition !== undefined);
    return given.length > 0 ? ` WHERE ${allOf(given)}` : '';
  };
  const boundAfter = (last: Bound | undefined): Promise<Bound | undefined> => {
    const rest = `FROM ${quoteQualified(table)}${whereOf(last && compared(key, last, '>'))}`;
    return firstRow(session, `SELECT ${key.join(', ')} ${rest} ORDER BY ${key.join(', ')} LIMIT ${PAGE_ROWS - 1}, 1`);
  };
  const runPage = async (from: Bound | undefined, to: Bound | undefined): Promise<RowsResult> =>
    (await read.run(
      pages.select + whereOf(from && compared(key, from, '>'), to && compared(key, to, '<=')),
    )) as RowsResult;

  let bound = await boundAfter(undefined);
  if (!bound) return undefined;
  const endTransaction = await holdTransaction(session);
  let page = await runPage(undefined, bound).catch((error: unknown) =>
    endTransaction().then(() => Promise.reject(error)),
  );
  async function* batches(): AsyncGenerator<Batch> {
    for (;;) {
      yield* page.batches;
      await page.close();
      if (!bound) return;
      const from = bound;
      bound = await boundAfter(from);
      page = await runPage(from, bound);
    }
  }
  return {
    kind: 'rows',
    columns: page.columns,
    batches: batches(),
    get warningCount() {
      return page.warningCount;
    },
    close: () => page.close().then(endTransaction),
  };
}

/** `(a, b) > (1, 2)`, spelt out, since MariaDB uses no index for a comparison of rows. */
function compared([column, ...later]: readonly string[], [value, ...values]: Bound, operator: '>' | '<='): string {
  if (later.length === 0) return `${column} ${operator} ${value}`;
  return `${column} ${operator[0]} ${value} OR ${column} = ${value} AND (${compared(later, values, operator)})`;
}

async function firstRow(session: Session, select: string): Promise<Bound | undefined> {
  const result = (await session.query(select)) as RowsResult;
  let row: Bound | undefined;
  try {
    for await (const { vectors } of result.batches)
      row = vectors.map((vector, n) => cellLiteral(vector, 0, result.columns[n]!.type));
  } finally {
    await result.close();
  }
  return row;
}

async function keepsSnapshot(session: Session): Promise<boolean> {
  const variable = session.flavor === 'mysql' ? 'transaction_isolation' : 'tx_isolation';
  return !String((await rowsOf(session, `SELECT @@${variable} LIMIT 1`))[0]?.[0]).startsWith('READ');
}

/** Gives the function that ends it, which never throws. */
function holdTransaction(session: Session): Promise<() => Promise<void>> {
  return new Promise((resolve, reject) => {
    const wait = (release: () => void): void =>
      resolve(() => {
        release();
        return ended;
      });
    const ended: Promise<void> = session.atomically(() => new Promise<void>(wait)).catch(reject);
  });
}
