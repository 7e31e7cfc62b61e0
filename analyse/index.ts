import { textAt } from '../core/cells.js';
import { sqlError } from '../core/errors.js';
import { DEFAULT_MODE, type SqlMode } from '../core/sql/lexer.js';
import { defineProcedure } from '../procedures/define-procedure.js';
import type { Procedure, ProcedureCall } from '../procedures/procedure.js';
import { type CollationFacts, Collations, learnCollations } from './collation/index.js';
import { ColumnReport, reportColumns } from './column-report.js';

const DEFAULT_MAX_ELEMENTS = 256;
const DEFAULT_MAX_MEMORY = 8192;

interface Facts {
  readonly collations: CollationFacts;
  readonly sqlMode: SqlMode;
}

/** `ANALYSE([max_elements[, max_memory]])`: one row for each column, with the smallest type that holds its values. */
export const analyse: Procedure = defineProcedure({
  async consult(columns, session): Promise<Facts> {
    return { collations: await learnCollations(columns, session), sqlMode: session.sqlMode };
  },

  create(ctx) {
    const { columns, partition } = ctx.call;
    const facts = ctx.call.facts as Facts | undefined;
    const [maxElements = DEFAULT_MAX_ELEMENTS, maxMemory = DEFAULT_MAX_MEMORY] = readLimits(ctx.call);
    const settings = { maxElements, maxMemory, sqlMode: facts?.sqlMode ?? DEFAULT_MODE };
    const collations = new Collations(facts?.collations);
    const keyColumns = partition.map((index) => ({ ...ctx.columns[index]!, nullable: true }));
    ctx.output([...keyColumns, ...reportColumns(columns)]);
    const newReports = (): ColumnReport[] => columns.map((column) => new ColumnReport(column, collations, settings));
    let reports: ColumnReport[] = [];
    return {
      beginGroup() {
        reports = newReports();
      },
      rows(_, batch) {
        for (const [index, report] of reports.entries()) report.add(batch.vectors[index]!);
      },
      endGroup(_, key) {
        const keyCells = keyColumns.map(({ name }) => key[name]);
        for (const report of reports) ctx.emit([...keyCells, ...report.cells()]);
      },
      finish() {
        if (reports.length === 0 && partition.length === 0) for (const report of newReports()) ctx.emit(report.cells());
      },
    };
  },
});

function readLimits({ name, args }: ProcedureCall): number[] {
  if (args.length > 2) {
    throw sqlError(
      'procedureArgumentCount',
      `Incorrect parameter count to procedure '${name}': it takes max_elements and max_memory, both optional`,
    );
  }
  return args.map(({ type, vector }, index) => {
    // For a `?`, some drivers send every number as a DOUBLE, and others as a string.
    const text = textAt(vector, 0, type) ?? '';
    if (/^\d+$/.test(text)) return Number(text);
    const parameter = index === 0 ? 'max_elements' : 'max_memory';
    throw sqlError(
      'procedureArgument',
      `Incorrect parameters to procedure '${name}': ${parameter} must be an integer, 0 or more`,
    );
  });
}
