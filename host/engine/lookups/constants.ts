// A call with one answer in the whole statement is computed first, and becomes a literal, so that indexes work.
import type { SqlType } from '../../../core/sql-type.js';
import { literalPiece } from '../../../planner/lookup/keys.js';
import type { Computation, Input, Site } from '../../../planner/plan/plan.js';
import type { Execution } from '../executor/execution.js';
import { type OperandColumn, ScalarFlow, widest } from '../executor/scalar-flow.js';
import type { Answer } from './answer.js';
import { calculate } from './scalar-answers.js';
import type { SiteKeys } from './site-keys.js';

export interface ConstantCall {
  readonly site: Site;
  readonly keys: SiteKeys;
  readonly row: string;
}

interface Shape {
  readonly computation: Computation;
  readonly operands: readonly OperandColumn[];
  readonly types: readonly SqlType[];
  readonly row: string;
}

/** Calls that differ only in the values of their arguments, as those in a long VALUES list do, share one batch. */
export async function computeConstants(
  execution: Execution,
  calls: readonly ConstantCall[],
): Promise<Map<Site, { readonly type: SqlType; readonly answer: Answer }>> {
  const routines = new Map<unknown, number>();
  const numbered = (key: string, value: unknown): unknown => {
    if (key !== 'routine')
      return ['label', 'name', 'origin', 'collation', 'nullable'].includes(key) ? undefined : value;
    return routines.get(value) ?? routines.set(value, routines.size).size - 1;
  };
  const batches = new Map<string | Site, { readonly shape: Shape; readonly sites: Site[]; readonly rows: string[] }>();
  for (const call of calls) {
    const { site, keys, row } = call;
    const isDeclared = hasParameters(site.computation);
    const shape = isDeclared
      ? generalised(call)
      : { computation: site.computation, operands: keys.operands, types: keys.types, row };
    const key = isDeclared ? JSON.stringify([shape.computation, shape.operands], numbered) : site;
    if (!batches.has(key)) batches.set(key, { shape, sites: [], rows: [] });
    batches.get(key)!.sites.push(site);
    batches.get(key)!.rows.push(shape.row);
  }
  const results = new Map<Site, { readonly type: SqlType; readonly answer: Answer }>();
  for (const { shape, sites, rows } of batches.values()) {
    const flow = new ScalarFlow(execution.uses, shape.operands);
    const computed = await flow.scalar(shape.computation);
    const answers = execution.isDryRun ? [] : await calculate(execution, computed, rows, shape.types);
    for (const [index, site] of sites.entries())
      results.set(site, { type: computed.column.type, answer: answers[index] ?? null });
    flow.end();
  }
  return results;
}

/** A C function sees the lengths and the values of its constant arguments when it starts, so each call starts alone. */
function hasParameters({ routine, args }: Computation): boolean {
  return routine.parameters !== undefined && args.every(({ value }) => value.kind !== 'call' || hasParameters(value));
}

/** The call with its literals as further operands, and with types that do not depend on the values. */
function generalised({ site, keys, row }: ConstantCall): Shape {
  const types = keys.types.map(widest);
  const operands = keys.operands.map(({ column, index }) => ({ column: { ...column, type: types[index!]! }, index }));
  const pieces: string[] = [];
  const replace = (input: Input): Input => {
    if (input.kind === 'operand') return input;
    if (input.kind === 'call')
      return { ...input, args: input.args.map((arg) => ({ ...arg, value: replace(arg.value) })) };
    const { type } = input;
    pieces.push(literalPiece(input));
    return {
      kind: 'operand',
      index: operands.push({ column: { name: '', type, nullable: true }, index: types.push(type) - 1 }) - 1,
    };
  };
  const computation = replace(site.computation) as Computation;
  return { computation, operands, types, row: pieces.length > 0 ? `${row}<${pieces.join(',')}>` : row };
}
