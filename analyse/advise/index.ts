import { defineProcedure, type ProcedureContext, type ProcedureHooks } from '../../procedures/define-procedure.js';
import type { Procedure } from '../../procedures/procedure.js';
import { ADVICE_COLUMNS, cellsOf } from './advice-row.js';
import { Advisor } from './advisor.js';
import { consult, type Facts } from './facts.js';

function create(ctx: ProcedureContext): ProcedureHooks {
  const { columns, partition } = ctx.call;
  const advisor = new Advisor(columns, ctx.call.facts as Facts | undefined);
  const keyColumns = partition.map((index) => ctx.columns[index]!);
  const told = new Set<string>();

  function report(key: readonly unknown[]): void {
    const findings = advisor.finish();
    for (const { row } of findings.columns) {
      if (row.warning) ctx.warn(`Column '${row.column_name}': ${row.warning}`);
      ctx.emit([...key, ...cellsOf(row)]);
    }
    for (const notice of findings.notices) {
      if (!told.has(notice)) ctx.warn(notice);
      told.add(notice);
    }
  }

  ctx.output([...keyColumns, ...ADVICE_COLUMNS]);
  return {
    rows(_, batch) {
      advisor.add(batch);
    },
    endGroup(_, key) {
      if (partition.length > 0) report(keyColumns.map(({ name }) => key[name]));
    },
    finish() {
      if (partition.length === 0) report([]);
    },
  };
}

/** `PROCEDURE ADVISE()`: for each column, a type that holds its values with room to spare, and their statistics. */
export const advise: Procedure = defineProcedure({ parameters: {}, consult, create });
