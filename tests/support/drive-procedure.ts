import { batchValues } from '../../core/cells.js';
import { batchOf } from '../../core/result.js';
import { parseType } from '../../core/type-text.js';

export function columnsOf(types) {
  return Object.entries(types).map(([name, type]) => ({ name, type: parseType(type), nullable: true }));
}

/** Drives a procedure as a runner does. `pushes` are pairs of a batch and the rows in it that begin a group. */
export function driveProcedure(procedure, { columns, args = [], partition = [], facts = undefined }, pushes) {
  const result = { columns, rows: [], warnings: [], batches: 0 };
  const constants = args.map((value) => {
    const [column] = columnsOf({ value: 'BIGINT' });
    return { type: column.type, vector: batchOf([column], [[value]]).vectors[0] };
  });
  const run = procedure.start(
    { name: 'p', args: constants, columns, partition, facts },
    {
      setColumns: (output) => Object.assign(result, { columns: output }),
      emit(batch) {
        result.batches++;
        result.rows.push(...batchValues(batch, result.columns));
      },
      warn: (text) => result.warnings.push(text),
    },
  );
  for (const [batch, groupStarts] of pushes) if (!run.push(batch, groupStarts)) break;
  run.finish();
  return result;
}
