import { vectorKindOf } from '../../core/batch.js';
import { BIGINT, DOUBLE, isNumeric, LONGTEXT, type SqlType } from '../../core/sql-type.js';
import type { Source, Span } from '../syntax/source.js';
import { columnName, isAggregateCall, mayBeColumn, mayHideDigits } from '../syntax/traits.js';
import type { Argument, Call, Item } from '../syntax/tree.js';
import { type Context, isVolatile, touchesAssigned, wholeCall } from './context.js';
import { isBareName } from './names.js';
import type { Computation, Input, Operand, Sql } from './plan.js';
import { type Edit, sql } from './sql.js';

/** In bytes. */
export const LONG_CONSTANT = 256;

/** The select items that a bare name can mean where a call stands. */
export interface Aliases {
  /** By the alias in lower case. */
  readonly items: ReadonlyMap<string, Item>;
  /** In HAVING an alias goes before a column of the same name. */
  readonly goFirst: boolean;
}

export const NO_ALIASES: Aliases = { items: new Map(), goFirst: false };

/** Gathers the values that the database must compute for some calls. */
export class OperandList {
  readonly operands: Operand[] = [];
  readonly #context: Context;
  readonly #aliases: Aliases;

  constructor(context: Context, aliases = NO_ALIASES) {
    this.#context = context;
    this.#aliases = aliases;
  }

  /** A scalar call that is the whole of an argument is computed in the host, with no visit to the database. */
  computation(call: Call): Computation {
    const { routine } = call;
    // The database decides which arguments are equal.
    const fuses = !call.isDistinct && !routine.comparesAsDatabase;
    const args = call.args.map((argument, index) => {
      const parameter = routine.parameters?.[index]?.type;
      const value = this.#input(argument, parameter, fuses);
      const operand = value.kind === 'operand' ? this.operands[value.index]! : undefined;
      // Only when it starts does a routine without parameters tell whether it reads a DECIMAL as a double.
      const mayWantDouble = !parameter && operand?.mayHideDigits && !operand.isVolatile;
      return { label: argument.label, value, asDouble: mayWantDouble ? this.add(argument, DOUBLE) : undefined };
    });
    return { kind: 'call', routine, args };
  }

  add(span: Span, parameter?: SqlType, isWitness = false): number {
    const context = this.#context;
    const { source, text } = context;
    const value = source.unwrap(span);
    // 0x41 is a number where one is wanted.
    const isNumber = value.end - value.start === 1 && source.tokens[value.start]!.kind === 'binary';
    const written = parameter && isNumeric(parameter) && isNumber ? sql`${text.of(value)} + 0` : text.of(span);
    const hasVolatile = isVolatile(context, span);
    const dependsOnRow = (word: string, at: number): boolean =>
      mayBeColumn(source, at) || isAggregateCall(source, at) || word === 'OVER' || isUnsteadyCall(context, at);
    const operand: Operand = {
      ...{ sql: written, spellings: this.#spellings(span, written), parameter, isWitness, mayBeLongConstant: false },
      isConstant: !hasVolatile && !touchesAssigned(context, span) && !source.some(span, dependsOnRow),
      isColumn: columnName(source, value) !== undefined,
      mayHideDigits: mayHideDigits(source, span),
      isVolatile: hasVolatile,
    };
    return this.operands.push(operand) - 1;
  }

  /** For a streamed call that needs nothing of the database, but its place in the select list. */
  addPlaceholder(): void {
    const flags = { isConstant: false, isColumn: false, mayHideDigits: false, isVolatile: false, isWitness: false };
    this.operands.push({ sql: ['0'], spellings: [['0']], parameter: undefined, mayBeLongConstant: false, ...flags });
  }

  /** Adds the columns, aggregates and calls in the span, which tell rows apart where the span itself cannot. */
  addWitnesses(span: Span, isOnlyColumns: boolean): void {
    const { source } = this.#context;
    for (let start = span.start; start < span.end; start++) {
      const whole = source.calls.get(start)?.open ?? (isAggregateCall(source, start) ? start + 1 : undefined);
      const open = isOnlyColumns ? undefined : whole;
      if (open === undefined && !mayBeColumn(source, start)) continue;
      let end = open === undefined ? start + 1 : source.after(open);
      while (source.keyword(end) === '.') end += 2;
      if (source.keyword(end) === 'OVER') end = source.after(end + 1);
      const isCall = open !== undefined && source.calls.has(start);
      if (!isCall && (source.keyword(end) === '(' || isVolatile(this.#context, { start, end }))) continue;
      const index = this.add({ start, end }, undefined, true);
      this.operands[index] = { ...this.operands[index]!, isVolatile: false };
      start = end - 1;
    }
  }

  #input(argument: Argument, parameter: SqlType | undefined, fuses: boolean): Input {
    const inner = wholeCall(this.#context, argument);
    if (fuses && inner?.routine.kind === 'function') {
      this.#context.settled.add(inner);
      return this.computation(inner);
    }
    const literal = fuses && parameter ? literalOf(this.#context.source, argument) : undefined;
    if (literal) return literal;
    const index = this.add(argument, parameter);
    const operand = this.operands[index]!;
    if (fuses && operand.isConstant && parameter && this.#mayBeLong(argument, parameter))
      this.operands[index] = { ...operand, mayBeLongConstant: true };
    return { kind: 'operand', index };
  }

  #mayBeLong(argument: Argument, parameter: SqlType): boolean {
    const { source } = this.#context;
    if (vectorKindOf(parameter) !== 'bytes' || isNumeric(parameter) || parameter.length <= LONG_CONSTANT) return false;
    const isComputed = source.some(argument, (word, at) => word === '(' || source.tokens[at]!.kind === 'variable');
    return isComputed || source.text(argument).length > LONG_CONSTANT;
  }

  #spellings(span: Span, written: Sql): Sql[] {
    const { source, text } = this.#context;
    const edits: Edit[] = [];
    let { goFirst } = this.#aliases;
    for (let at = span.start; at < span.end; at++) {
      const item = isBareName(this.#context, at) && this.#aliases.items.get(source.tokens[at]!.value.toLowerCase());
      const call = source.calls.get(at);
      if (call) at = source.after(call.open) - 1;
      else if (item && (at < item.start || at >= item.end))
        edits.push({ start: at, end: at + 1, make: () => sql`(${text.of(item)})` });
      // In ON DUPLICATE KEY UPDATE, VALUES(a) has the type of the column a.
      else if (['VALUES', 'VALUE'].includes(source.keyword(at)) && source.keyword(at + 3) === ')') {
        edits.push({ start: at, end: at + 1, make: () => [] });
        goFirst = true;
      }
    }
    if (edits.length === 0) return [written];
    return goFirst ? [text.of(span, edits), written] : [written, text.of(span, edits)];
  }
}

/** Only those literals that mean the same in every SQL mode and character set. */
export function literalOf(source: Source, span: Span): Extract<Input, { kind: 'literal' }> | undefined {
  const { start, end } = source.unwrap(span);
  if (end - start !== 1) return undefined;
  const { kind, keyword, value } = source.tokens[start]!;
  if (keyword === 'NULL') return { kind: 'literal', type: BIGINT, text: null };
  if (kind === 'number' && /^\d{1,18}$/.test(value)) return { kind: 'literal', type: BIGINT, text: value };
  const isPlain = kind === 'string' && /^[\t-\r -~]+$/.test(value);
  return isPlain ? { kind: 'literal', type: LONGTEXT, text: value } : undefined;
}

function isUnsteadyCall({ source }: Context, at: number): boolean {
  const routine = source.calls.get(at)?.routine;
  return routine !== undefined && (routine.kind === 'aggregate' || !routine.deterministic);
}

export function isDeterministic({ routine, args }: Computation): boolean {
  return routine.deterministic && args.every(({ value }) => value.kind !== 'call' || isDeterministic(value));
}
