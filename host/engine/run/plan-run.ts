import type { Column } from '../../../core/column.js';
import type { Dialect } from '../../../planner/lookup/dialect.js';
import type { Operand, Plan } from '../../../planner/plan/plan.js';
import type { Execution } from '../executor/execution.js';
import type { OperandColumn } from '../executor/scalar-flow.js';
import { Attempts } from '../lookups/attempts.js';
import { Collector } from '../lookups/collector.js';
import { Substitution } from '../lookups/substitution.js';

/** One plan while it runs. */
export class PlanRun {
  readonly execution: Execution;
  readonly plan: Plan;
  readonly dialect: Dialect;
  readonly substitution: Substitution;
  readonly collector: Collector;
  readonly attempts: Attempts;

  constructor(execution: Execution, plan: Plan, dialect: Dialect) {
    this.execution = execution;
    this.plan = plan;
    this.dialect = dialect;
    this.substitution = new Substitution(execution, plan, dialect);
    this.collector = new Collector(execution, plan, this.substitution);
    this.attempts = new Attempts(execution, plan, this.substitution, this.collector);
  }

  /** The statement's columns, with their real collations. */
  async describe(): Promise<Column[]> {
    return this.execution.describe(
      await this.substitution.prepare('describe', (writer) => writer.fill(this.plan.statement)),
    );
  }

  /** A routine without parameters may look at its constant arguments before there is any row. */
  async constantsOf(operands: readonly Operand[]): Promise<OperandColumn['constant'][]> {
    const wanted = operands.filter(
      ({ isConstant, parameter, sql }) => isConstant && !parameter && this.substitution.isConstant(sql),
    );
    const row = wanted.length > 0 ? await this.collector.evaluate(wanted) : undefined;
    return operands.map((operand) => row?.[wanted.indexOf(operand)]);
  }
}
