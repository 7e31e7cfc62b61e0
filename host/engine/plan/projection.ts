import type { Vector } from '../../../core/batch.js';
import { familyOf, type SqlType } from '../../../core/sql-type.js';
import type { ArgumentPlan, CallPlan, Operand } from '../executor/scalar-flow.js';
import { type Node, textOf, unwrap } from '../syntax/node.js';
import { type Guard, guardSql } from './guards.js';
import type { Planner } from './planner.js';
import { hasHiddenDigits, isArithmetic, isSameInEveryRow, isScalarCall, mayVary } from './traits.js';

/** Whether the host can compute a call straight from columns that the database sends. */
export function isDirect(call: Node): boolean {
  return call.children.every((argument) => {
    const value = unwrap(argument);
    return !value.hasCalls || (isScalarCall(value) && isDirect(value));
  });
}

/** Gathers the select list that some expressions need, and says how to get each of them from it. */
export class Projection {
  /** SQL with no calls. */
  readonly columns: string[] = [];
  readonly #planner: Planner;
  readonly #indexes = new Map<string | Node, number>();
  readonly #calls = new Map<Node, CallPlan>();
  readonly #constants: { readonly sql: string; readonly argument: { constant?: Vector | undefined } }[] = [];

  constructor(planner: Planner) {
    this.#planner = planner;
  }

  /** The select list, with aliases that no name in the user's text can mean. */
  get items(): string[] {
    return (this.columns.length > 0 ? this.columns : ['1']).map((sql, index) => `${sql} AS rowhook_${index}`);
  }

  get calls(): Node[] {
    return [...this.#calls.keys()];
  }

  /** For an expression with no calls, or a direct call. */
  operand(node: Node, guards: readonly Guard[] = []): Operand {
    const value = unwrap(node);
    if (value.kind === 'call') return this.call(value, guards);
    return this.column(textOf(value), mayVary(value) ? value : undefined);
  }

  /** Equal text is sent once, unless it has an `identity` of its own, as each RAND() has. */
  column(sql: string, identity?: Node): number {
    const index = this.#indexes.get(identity ?? sql) ?? this.columns.push(sql) - 1;
    this.#indexes.set(identity ?? sql, index);
    return index;
  }

  call(node: Node, guards: readonly Guard[] = []): CallPlan {
    const plan = this.#calls.get(node) ?? {
      routine: node.routine!,
      args: node.children.map((_, index) => this.#argument(node, index, guards)),
      guard: guards.length > 0 ? this.column(guardSql(guards)) : undefined,
    };
    this.#calls.set(node, plan);
    return plan;
  }

  /** A routine without parameters may look at its constant arguments before there is any row. */
  async fetchConstants(): Promise<void> {
    if (this.#constants.length === 0) return;
    const { row } = await this.#planner.execution.evaluate(this.#constants.map(({ sql }) => sql));
    this.#constants.forEach(({ argument }, index) => {
      argument.constant = row.vectors[index];
    });
  }

  #argument(call: Node, index: number, guards: readonly Guard[]): ArgumentPlan {
    const label = call.labels![index]!;
    const node = call.children[index]!;
    const value = unwrap(node);
    if (value.kind === 'call') return { label, operand: this.call(value, node.kind === 'reference' ? [] : guards) };
    const isConstant = isSameInEveryRow(value);
    const isGuarded = guards.length > 0 && !isConstant && value.kind !== 'column' && node.kind !== 'reference';
    const send = (sql: string): number =>
      this.column(
        isGuarded ? `CASE WHEN ${guardSql(guards)} = 1 THEN ${sql} END` : sql,
        mayVary(value) ? value : undefined,
      );
    const sql = textOf(value);
    const isRounded = (isArithmetic(value) || value.kind === 'aggregate') && hasHiddenDigits(value);
    const parameter = call.routine?.parameters?.[index];
    if (parameter) return { label, operand: send(isRounded ? unrounded(sql, parameter.type) : sql) };
    const asDouble = isRounded && !mayVary(value) ? send(`(${sql}) + 0e0`) : undefined;
    const argument = { label, operand: send(sql), asDouble, constant: undefined };
    if (isConstant) this.#constants.push({ sql, argument });
    return argument;
  }
}

function unrounded(sql: string, type: SqlType): string {
  if (familyOf(type) === 'float') return `(${sql}) + 0e0`;
  return type.name === 'DECIMAL' ? `CAST(${sql} AS DECIMAL(65, ${type.scale}))` : sql;
}
