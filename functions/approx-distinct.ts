import { sqlError } from '../core/errors.js';
import { BIGINT } from '../core/sql-type.js';
import { DistinctCounter } from '../core/statistics/distinct-counter.js';
import { hashCells } from '../core/statistics/hash-cells.js';
import { VectorBuilder } from '../core/vector-builder.js';
import type { AggregateFunction } from '../procedures/function.js';

/** `APPROX_DISTINCT(x)`: `COUNT(DISTINCT x)` in bounded memory, exact for small counts and an estimate for large ones. */
export const approxDistinct: AggregateFunction = {
  kind: 'aggregate',
  comparesAsDatabase: true,
  start({ name, args }) {
    if (args.length !== 1) {
      throw sqlError(
        'functionArgumentCount',
        `Incorrect number of arguments for FUNCTION ${name}; expected 1, got ${args.length}`,
      );
    }
    let counters: DistinctCounter[] = [];
    return {
      resultType: BIGINT,
      needsGroupOrder: false,
      add(groups, { rows, vectors }) {
        const vector = vectors[0]!;
        const hashes = hashCells(vector);
        for (let row = 0; row < rows; row++) {
          if (vector.nulls[row]) continue;
          const group = groups[row]!;
          while (counters.length <= group) counters.push(new DistinctCounter());
          counters[group]!.add(hashes, row);
        }
      },
      take(count) {
        const results = new VectorBuilder(BIGINT, count);
        for (let group = 0; group < count; group++) results.addInteger(counters[group]?.count ?? 0);
        counters = [];
        return results.finish();
      },
      close() {},
    };
  },
};
