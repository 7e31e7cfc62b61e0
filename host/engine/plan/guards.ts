import { type Node, textOf } from '../syntax/node.js';

/** The condition under which the server computes one operand of a conditional expression. */
export interface Guard {
  /** The expressions that the condition reads. */
  readonly reads: readonly Node[];
  sql(): string;
}

/** The guard of a node's child, if the server computes that child only sometimes. */
export function guardOf(parent: Node, index: number): Guard | undefined {
  if (index === 0) return undefined;
  if (parent.kind === 'case') return caseGuard(parent, index);
  if (parent.kind !== 'function' && parent.kind !== 'operator') return undefined;
  const first = parent.children.slice(0, 1);
  switch (parent.name) {
    case 'IF':
      return each(first, index === 1 ? 'IS TRUE' : 'IS NOT TRUE');
    case 'ELT':
      return { reads: first, sql: () => `ELT(${textOf(first[0]!)}, ${'0, '.repeat(index - 1)}1) = 1` };
    case 'NVL2':
      return each(first, index === 1 ? 'IS NOT NULL' : 'IS NULL');
    case 'IFNULL':
    case 'NVL':
    case 'COALESCE':
      return each(parent.children.slice(0, index), 'IS NULL');
    case 'AND':
      return each(parent.children.slice(0, index), 'IS NOT FALSE');
    case 'OR':
      return each(parent.children.slice(0, index), 'IS NOT TRUE');
    default:
      return undefined;
  }
}

/** Whether the children of a node run whatever the conditions around it say. */
export function escapesGuards(node: Node): boolean {
  return node.kind === 'reference' || node.kind === 'aggregate' || node.kind === 'window';
}

/** 1 where all of the guards hold, and 0 elsewhere. An inner one is not computed where an outer one fails. */
export function guardSql(guards: readonly Guard[]): string {
  return guards.reduceRight((inner, guard) => `CASE WHEN ${guard.sql()} THEN ${inner} ELSE 0 END`, '1');
}

function each(reads: readonly Node[], test: string): Guard {
  return { reads, sql: () => reads.map((node) => `(${textOf(node)}) ${test}`).join(' AND ') };
}

/** The same CASE, cut short, with 1 for the branch in question and 0 for the others. */
function caseGuard({ name, children }: Node, index: number): Guard | undefined {
  const operand = children.slice(0, name === 'SIMPLE' ? 1 : 0);
  const isThen = (index - operand.length) % 2 === 1;
  const whens = children.slice(operand.length, index).filter((_, i) => i % 2 === 0);
  if (whens.length === 0) return undefined;
  const sql = (): string => {
    const arms = whens.map((when, i) => `WHEN ${textOf(when)} THEN ${Number(isThen && i === whens.length - 1)}`);
    return `CASE ${operand.map(textOf).join('')} ${arms.join(' ')} ELSE ${Number(!isThen)} END = 1`;
  };
  return { reads: [...operand, ...whens], sql };
}
