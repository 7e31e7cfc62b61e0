import type { Session } from '../../core/backend.js';
import type { Column } from '../../core/column.js';
import { defineProcedure, type ProcedureContext, type ProcedureHooks } from '../../procedures/define-procedure.js';
import type { Procedure } from '../../procedures/procedure.js';
import { type CollationFacts, Collations, learnCollations } from '../collation/index.js';
import { ADVICE_COLUMNS, adviceRow } from './advice-row.js';
import { declaredTypes } from './declared-types.js';
import { ColumnProfiler } from './profile/column-profile.js';
import { limitsFor } from './profile/limits.js';
import { stringOrder } from './profile/row-order.js';
import type { Subject } from './rules/advice.js';
import { adviseColumn } from './rules/advise-column.js';
import { fitRow } from './rules/fit-row.js';

interface Facts {
  readonly flavor: Session['flavor'];
  readonly collations: CollationFacts;
  readonly declared: readonly (string | undefined)[];
}

async function consult(columns: readonly Column[], session: Session): Promise<Facts> {
  const collations = await learnCollations(columns, session);
  return { flavor: session.flavor, collations, declared: await declaredTypes(columns, session) };
}

function create(ctx: ProcedureContext): ProcedureHooks {
  const { columns, partition } = ctx.call;
  const facts = ctx.call.facts as Facts | undefined;
  const collations = new Collations(facts?.collations);
  const limits = limitsFor(columns.length);
  const textOrders = columns.map((column) => stringOrder(collations.orderOf(column)));
  const newProfilers = (): ColumnProfiler[] =>
    columns.map(({ type }, index) => new ColumnProfiler(type, textOrders[index]!, limits));
  const keyColumns = partition.map((index) => ctx.columns[index]!);
  let profilers: ColumnProfiler[] | undefined;

  function report(finished: readonly ColumnProfiler[], key: readonly unknown[]): void {
    const subjects = columns.map(
      (column, index): Subject => ({
        column,
        profile: finished[index]!.finish(),
        declared: facts?.declared[index],
        flavor: facts?.flavor ?? 'embedded',
        textOrder: textOrders[index]!,
      }),
    );
    const { advice, fits } = fitRow(subjects, subjects.map(adviseColumn));
    if (!fits) ctx.warn('These columns may be too wide for one InnoDB row, whatever their types: split the table');
    for (const [index, subject] of subjects.entries()) {
      const { warning } = advice[index]!;
      if (warning) ctx.warn(`Column '${subject.column.name}': ${warning}`);
      ctx.emit([...key, ...adviceRow(subject, advice[index]!)]);
    }
  }

  ctx.output([...keyColumns, ...ADVICE_COLUMNS]);
  return {
    beginGroup() {
      profilers = newProfilers();
    },
    rows(_, { vectors }) {
      for (const [index, vector] of vectors.entries()) profilers![index]!.add(vector);
    },
    endGroup(_, key) {
      report(
        profilers!,
        keyColumns.map(({ name }) => key[name]),
      );
    },
    finish() {
      if (!profilers && partition.length === 0) report(newProfilers(), []);
    },
  };
}

/** `PROCEDURE ADVISE()`: for each column, a type that holds its values with room to spare, and their statistics. */
export const advise: Procedure = defineProcedure({ parameters: {}, consult, create });
