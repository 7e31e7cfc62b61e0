import type { Expression } from './tree.js';

function childrenOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case 'call': {
      const { args, orderBy = [], over } = expression;
      return [
        ...args,
        ...[...orderBy, ...(over?.orderBy ?? [])].map((item) => item.expression),
        ...(over?.partitionBy ?? []),
      ];
    }
    case 'row':
      return expression.items;
    case 'cast':
      return [expression.operand];
    case 'quantified':
      return [expression.left];
    case 'assignment':
      return [expression.value];
    default:
      return [];
  }
}

/** Whether any part of the expressions passes the test. It does not look into subqueries. */
export function contains(expressions: readonly Expression[], test: (expression: Expression) => boolean): boolean {
  const pending = [...expressions];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (test(next)) return true;
    for (const child of childrenOf(next)) pending.push(child);
  }
  return false;
}
