import { tokenize } from '../../core/sql/lexer.js';
import { BIGINT } from '../../core/sql-type.js';
import { planStatement } from '../../planner/plan/plan-statement.js';
import { fill } from '../../planner/plan/sql.js';
import { MarkedSource } from '../../planner/syntax/find-calls.js';

const ONE_INTEGER = [{ type: BIGINT }];
const ROUTINES = {
  f: { name: 'f', kind: 'function', deterministic: true, parameters: ONE_INTEGER, returns: BIGINT },
  next: { name: 'next', kind: 'function', deterministic: false, returns: BIGINT },
  total: { name: 'total', kind: 'aggregate', deterministic: true, parameters: ONE_INTEGER },
};

/** Knows the routines above, and those of the generated statements. */
export function findFunction(name) {
  if (!/^(?:c|lua|js)_\w+$/i.test(name))
    return Object.hasOwn(ROUTINES, name.toLowerCase()) ? ROUTINES[name.toLowerCase()] : undefined;
  return { name, kind: /total|listed/i.test(name) ? 'aggregate' : 'function', deterministic: false };
}

export function mark(sql, flavor = 'mariadb') {
  return new MarkedSource(tokenize(sql), flavor, findFunction);
}

export function planOf(sql, flavor = 'mariadb') {
  return planStatement(mark(sql, flavor), { start: 0, triesHost: true, read: (text) => mark(text, flavor) });
}

/** A template of the plan, with each hole in brackets. */
export function shown(plan, template) {
  const sites = plan.steps.flatMap((step) => step.sites ?? []);
  return fill(template, (hole) => {
    if (hole.kind === 'call') return `[${sites.find(({ at }) => at.includes(hole.at)).text}]`;
    if (hole.kind === 'operand') return `[${shown(plan, plan.output.operands[hole.index].sql)}]`;
    return `[${hole.kind}]`;
  });
}
