import type { Batch } from '../../../core/batch.js';
import type { Value } from '../../../core/cells.js';
import { SqlError, sqlError, toSqlError } from '../../../core/errors.js';
import { type Result, type RowsResult, readAll, rowsResult } from '../../../core/result.js';
import { LONGTEXT } from '../../../core/sql-type.js';
import type { Pick } from '../../../planner/rules/plain-read.js';

/** Errors and warnings whose text holds only names and limits. Any other may quote a value or a part of the statement. */
const HARMLESS_CODES = new Set([
  ...[1037, 1041, 1044, 1046, 1049, 1052, 1053, 1054, 1055, 1066, 1106, 1107, 1109, 1111, 1140, 1142, 1143, 1146, 1153],
  ...[1158, 1172, 1205, 1213, 1222, 1235, 1241, 1242, 1248, 1267, 1305, 1317, 1318, 1365, 1436, 1582, 1927, 1969, 3024],
]);

/** Keeps hidden values out of the errors and warnings of one connection. */
export class Censor {
  /** Messages of our own making, which quote no value. */
  readonly safeMessages = new Set<string>();
  /** The last rule under which a table was read. From then on the server's warnings may hold its values. */
  rule: string | undefined;
  /** The client has had this message already, so SHOW WARNINGS may repeat it. */
  lastRefusal: string | undefined;

  message(code: number, text: string): string {
    if (this.rule === undefined || text === this.lastRefusal) return text;
    // Whatever its number, the error of a routine has the call's arguments on a later line.
    const [firstLine = ''] = text.split('\n', 1);
    if (this.safeMessages.has(firstLine) || (HARMLESS_CODES.has(code) && firstLine === text)) return firstLine;
    return `The text is withheld, since it could quote a value that the rule '${this.rule}' hides`;
  }

  error(thrown: unknown): SqlError {
    const error = toSqlError(thrown);
    return new SqlError(error.code, error.sqlState, this.message(error.code, error.message), { cause: error });
  }

  /** For the result of SHOW WARNINGS. */
  warnings(result: Result): Promise<Result> {
    return mapRows(result, ([level, code, text]) => [
      textOf(level),
      Number(textOf(code)),
      this.message(Number(textOf(code)), textOf(text)),
    ]);
  }

  /** The same rows, or those columns of them that `picks` names, with their error censored. */
  async rows(result: RowsResult, picks: readonly Pick[] | undefined): Promise<RowsResult> {
    const indexes = picks?.map(({ name }) =>
      result.columns.findIndex((found) => found.name.toLowerCase() === name.toLowerCase()),
    );
    const unknown = picks?.[indexes!.indexOf(-1)];
    if (unknown) {
      await result.close();
      throw sqlError('unknownColumn', `Unknown column '${unknown.name}' in 'field list'`);
    }
    const censor = this;
    async function* batches(): AsyncGenerator<Batch> {
      try {
        for await (const batch of result.batches) {
          yield indexes ? { rows: batch.rows, vectors: indexes.map((index) => batch.vectors[index]!) } : batch;
        }
      } catch (error) {
        throw censor.error(error);
      }
    }
    return {
      kind: 'rows',
      columns: picks?.map(({ alias }, n) => ({ ...result.columns[indexes![n]!]!, name: alias })) ?? result.columns,
      batches: batches(),
      get warningCount() {
        return result.warningCount;
      },
      close: () => result.close(),
    };
  }
}

/** A statement in the process list may hold the arguments of masks. */
export function withoutStatements(result: Result): Promise<Result> {
  const info = result.kind === 'rows' ? result.columns.findIndex(({ name }) => name === 'Info') : 0;
  return mapRows(result, (row) => row.with(info, null));
}

/** With `character_set_results = binary`, text comes as bytes. */
function textOf(cell: Value | undefined): string {
  return String(cell instanceof Uint8Array ? Buffer.from(cell) : cell);
}

async function mapRows(result: Result, change: (row: Value[]) => Value[]): Promise<Result> {
  if (result.kind === 'ok') return result;
  const columns = result.columns.map((column) =>
    column.type.name === 'VARCHAR' ? { ...column, type: LONGTEXT } : column,
  );
  return rowsResult(columns, (await readAll(result)).map(change));
}
