import { Counter, Gauge, type Registry } from 'prom-client';
import type { RoutineService } from '../engine/routine-session.js';

/** The metrics of what all statements share: the budget, the runners and the rules. */
export function addHostMetrics(registry: Registry, { budget, pool, ruleCounts }: RoutineService): void {
  const registers = [registry];
  function gauge(name: string, help: string, label: string, read: () => Readonly<Record<string, number>>): void {
    new Gauge({
      name,
      help,
      labelNames: [label],
      registers,
      collect() {
        for (const [key, value] of Object.entries(read())) this.set({ [label]: key }, value);
      },
    });
  }
  gauge('rowhook_budget_used_bytes', 'Held by all statements and cursors', 'resource', () => budget.used);
  gauge('rowhook_budget_limit_bytes', '--max-memory and --max-temp-disk', 'resource', () => budget.limits);
  new Counter({
    name: 'rowhook_budget_stops_total',
    help: 'Statements, cursors and commands that were stopped at the limit',
    labelNames: ['resource'],
    registers,
    collect() {
      this.reset();
      for (const [resource, count] of Object.entries(budget.stopped)) this.inc({ resource }, count);
    },
  });
  for (const [kind, help] of [
    ['uses', 'Statements that read a table under the rule'],
    ['refusals', 'Statements and commands that were refused because of the rule'],
  ] as const) {
    new Counter({
      name: `rowhook_rule_${kind}_total`,
      help,
      labelNames: ['rule'],
      registers,
      collect() {
        this.reset();
        for (const [rule, count] of ruleCounts[kind]) this.inc({ rule }, count);
      },
    });
  }
  gauge('rowhook_runners', 'Runner processes', 'state', () => ({ busy: pool.figures.busy, idle: pool.figures.idle }));
  new Gauge({
    name: 'rowhook_runner_waiters',
    help: 'Statements that wait for a runner',
    registers,
    collect() {
      this.set(pool.figures.waiting);
    },
  });
}
