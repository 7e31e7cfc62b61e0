import { contains, leaf, makeNode, mapChildren, type Node, textOf, unwrap } from '../syntax/node.js';
import { asQuotient, settlesAverage } from './averages.js';
import { REACH, type Reach } from './block.js';
import { escapesGuards, type Guard, guardOf } from './guards.js';
import { mayBeJson, packed, takesJsonValue, unpacked } from './json-values.js';
import type { Planner } from './planner.js';
import type { Wanted } from './project.js';
import {
  carriesState,
  hasHiddenDigits,
  isAnyAggregate,
  isAverage,
  isForeign,
  isOurAggregate,
  isSameInEveryRow,
  isVolatile,
  isWindow,
  mayVary,
  readsClock,
} from './traits.js';

const VALUES = new Set<Node['kind']>([
  ...(['column', 'variable', 'operator', 'case', 'parentheses', 'assignment', 'reference'] as const),
  ...(['function', 'aggregate', 'window', 'subquery', 'opaque'] as const),
]);
const ATOMS = new Set<Node['kind']>(['column', 'variable', 'aggregate', 'window', 'subquery', 'opaque']);

interface Place {
  /** Something is computed from the value here, so the digits that the server does not print would count. */
  readonly isOperand: boolean;
  /** The server computes it for some rows only. */
  readonly isConditional: boolean;
  /** It is computed per group, and this step comes before the groups. */
  readonly isAboveGroups: boolean;
  /** The same, with no GROUP BY: it has a value even if no row comes, so only columns can be read ahead. */
  readonly isAboveAllRows: boolean;
  /** It is computed for the rows that pass a condition which this step does not yet apply. */
  readonly isAboveFilter: boolean;
  /** It stands where an unknown function might be an aggregate, and this step comes before the groups. */
  readonly mayAggregate: boolean;
}

/**
 * Cuts expressions in two. The parts that one step can compute become columns, and what is left above them is rewritten
 * to read those columns. The parts are as large as they can be without changing a value or raising an error.
 */
export class Lifter {
  readonly lifted: (Wanted & { readonly name: string })[] = [];
  /** Subqueries that stay above the cut, where they can no longer see the tables. */
  readonly stranded: Node[] = [];
  /** Averages that became quotients above the cut. */
  readonly averages: Node[] = [];
  readonly #planner: Planner;
  readonly #reach: Reach;
  readonly #calls: ReadonlyMap<Node, readonly Guard[]>;
  readonly #keys: readonly Node[];
  readonly #columns = new Map<string | Node, Node>();
  readonly #done = new Map<Node, Node>();

  /** `calls` are the calls that the step makes, and `keys` what it groups by. */
  constructor(planner: Planner, reach: Reach, calls: ReadonlyMap<Node, readonly Guard[]>, keys: readonly Node[] = []) {
    this.#planner = planner;
    this.#reach = reach;
    this.#calls = calls;
    this.#keys = keys;
  }

  lift(node: Node, place: Partial<Place> = {}): Node {
    return this.#lift(node, {
      isOperand: false,
      isConditional: false,
      isAboveGroups: false,
      isAboveAllRows: false,
      isAboveFilter: false,
      mayAggregate: false,
      ...place,
    });
  }

  #lift(node: Node, place: Place): Node {
    // An alias of an average may be printed in one place and computed on in another.
    if (!node.hasCalls && contains(node, isAverage) && !mayVary(node)) return this.#cut(node, place);
    const result = this.#done.get(node) ?? this.#cut(node, place);
    this.#done.set(node, result);
    return result;
  }

  #cut(node: Node, place: Place): Node {
    if (this.#calls.has(node)) return this.#column(node);
    if (isSameInEveryRow(node) && !contains(node, readsClock)) return node;
    if (this.#canCompute(node)) {
      const quotient = isAverage(node) && place.isOperand ? asQuotient(node) : undefined;
      if (quotient) {
        this.averages.push(node);
        return this.#lift(quotient, place);
      }
      if (this.#isWhole(node, place)) {
        // MIN does not change the time of the statement, and keeps ONLY_FULL_GROUP_BY content.
        const isClock = place.isAboveGroups && isSameInEveryRow(node);
        const column = this.#column(node);
        return isClock ? makeNode('aggregate', ['MIN(', ')'], [column], { name: 'MIN' }) : column;
      }
    }
    if (node.kind === 'set' || node.kind === 'subquery') this.stranded.push(node);
    const isPerRow = isAnyAggregate(node);
    return mapChildren(node, (child, index) => {
      const inner = {
        isOperand: place.isOperand || !['parentheses', 'reference', 'term'].includes(node.kind),
        isConditional: (place.isConditional && !escapesGuards(node)) || guardOf(node, index) !== undefined,
        isAboveGroups: place.isAboveGroups && !isPerRow,
        isAboveFilter: place.isAboveFilter,
        isAboveAllRows: place.isAboveAllRows && !isPerRow,
        mayAggregate: place.mayAggregate && !isPerRow,
      };
      const isPacked = takesJsonValue(node.name, index) && this.#mustPack(unwrap(child), inner);
      return isPacked ? unpacked(this.#column(packed(child))) : this.#lift(child, inner);
    });
  }

  #mustPack(value: Node, place: Place): boolean {
    if (!mayBeJson(value) || isSameInEveryRow(value) || !this.#canCompute(value)) return false;
    return this.#isWhole(value, place);
  }

  #canCompute(node: Node): boolean {
    if (node.hasCalls || !VALUES.has(node.kind)) return false;
    if (this.#reach < REACH.groups && contains(node, isAnyAggregate)) return false;
    return this.#reach >= REACH.windows || !contains(node, isWindow);
  }

  #isWhole(node: Node, place: Place): boolean {
    // A group has no value for a part of its key.
    if (this.#keys.includes(node)) return true;
    if (place.mayAggregate && contains(node, isForeign)) return false;
    if (place.isAboveFilter && contains(node, hasEffect)) return false;
    if (place.isAboveAllRows) return node.kind === 'column' || node.kind === 'opaque';
    if (ATOMS.has(node.kind) || isVolatile(node) || isForeign(node) || readsClock(node)) return true;
    if (node.children.some((child) => child.kind === 'set')) return true;
    // Its parts may have other uses, which must see the same values.
    if (contains(node, (part) => part.kind === 'reference') && mayVary(node)) return false;
    const keepsType =
      node.restoresType || contains(node, ({ kind, name }) => kind === 'operator' && name === 'COLLATE');
    const isWrapper = node.kind === 'parentheses' || node.kind === 'reference';
    const losesDigits = hasHiddenDigits(node) && !settlesAverage(node, place.isOperand);
    return !(place.isConditional || place.isAboveGroups || keepsType || isWrapper || losesDigits);
  }

  #column(node: Node): Node {
    const isOwn = (isOurAggregate(node) ? node.children : [node]).some((part) => part.hasCalls || mayVary(part));
    const key = isOwn ? node : textOf(node);
    let column = this.#columns.get(key);
    if (!column) {
      const name = this.#planner.newName();
      column = leaf('column', name, name);
      this.#columns.set(key, column);
      this.lifted.push({ node, name, guards: this.#calls.get(node) });
    }
    return column;
  }
}

function hasEffect(node: Node): boolean {
  return carriesState(node) || (node.kind === 'function' && isVolatile(node));
}
