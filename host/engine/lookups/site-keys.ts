import type { Session } from '../../../core/backend.js';
import { BATCH_BYTES, BATCH_ROWS, type Batch, type Vector } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import { familyOf, LONGBLOB, type SqlType } from '../../../core/sql-type.js';
import { adaptation, keySql, pieceSql, readKeys } from '../../../planner/lookup/keys.js';
import type { Operand, Site, Sql } from '../../../planner/plan/plan.js';
import type { OperandColumn } from '../executor/scalar-flow.js';

/** An operand, with what the database has said of it. */
export interface TypedOperand {
  readonly operand: Operand;
  readonly column: Column;
  readonly spelling: Sql;
  /** False if it names a column of an outer query. */
  readonly isOwnScope: boolean;
}

/** Fills a template. In a guess, operands have the spelling that works outside their clause. */
export interface Writer {
  readonly isGuess: boolean;
  fill(sql: Sql): string;
}

interface Piece {
  readonly typed: TypedOperand;
  readonly type: SqlType;
  write(sql: string): string;
}

/**
 * How a site's operands travel. Its key has those that the statement can evaluate again. A payload has the rest, and is
 * written only where arguments are collected. A key and its payload together are called a row.
 */
export class SiteKeys {
  /** By the index of the operand. */
  readonly operands: OperandColumn[] = [];
  /** For DISTINCT: the places in a row of values that are equal when the database says so. */
  readonly equalities: number[] = [];
  readonly #keyed: Piece[] = [];
  readonly #carried: Piece[] = [];

  /** `typed` lacks the witnesses that are no values. */
  constructor(
    site: Site,
    typed: readonly (TypedOperand | undefined)[],
    long: ReadonlyMap<number, OperandColumn>,
    session: Session,
  ) {
    const isCorrelated = typed.some((each) => each && !each.operand.isWitness && !each.isOwnScope);
    for (const [index, constant] of long) this.operands[index] = constant;
    const pieces = typed.map((each, index): Piece | undefined => {
      if (long.has(index)) return undefined;
      // An inner column would move an aggregate of outer columns into the subquery.
      if (!each || (site.aggregate && isCorrelated && each.operand.isWitness && each.isOwnScope)) return undefined;
      const piece = {
        typed: each,
        type: each.column.type,
        write: (sql: string) => sql,
        ...adaptation(each.operand, each.column.type),
      };
      (each.operand.isVolatile ? this.#carried : this.#keyed).push(piece);
      return piece;
    });
    const { routine, args } = site.computation;
    const compared = new Map<number, Piece>();
    for (const { value } of site.aggregate?.isDistinct || routine.comparesAsDatabase ? args : []) {
      if (value.kind !== 'operand') continue;
      const piece = pieces[value.index]!;
      const asKey = { ...piece, type: LONGBLOB, write: (sql: string) => session.groupKey(sql, piece.typed.column) };
      if (familyOf(piece.type) === 'text') this.#carried.push(asKey);
      compared.set(value.index, familyOf(piece.type) === 'text' ? asKey : piece);
    }
    const placeOf = (piece: Piece): number =>
      this.#keyed.includes(piece)
        ? this.#keyed.indexOf(piece)
        : Math.max(this.#keyed.length, 1) + this.#carried.indexOf(piece);
    pieces.forEach((own, index) => {
      const piece = (routine.comparesAsDatabase && compared.get(index)) || own;
      if (piece) this.operands[index] = { column: { ...piece.typed.column, type: piece.type }, index: placeOf(piece) };
    });
    if (site.aggregate?.isDistinct) this.equalities = [...compared.values()].map(placeOf);
  }

  get hasPayload(): boolean {
    return this.#carried.length > 0;
  }

  get types(): SqlType[] {
    const keyed = this.#keyed.length > 0 ? this.#keyed.map(({ type }) => type) : [LONGBLOB];
    return [...keyed, ...this.#carried.map(({ type }) => type)];
  }

  setConstant(index: number, constant: Vector): void {
    this.operands[index] = { ...this.operands[index]!, constant };
  }

  key(writer: Writer): string {
    return keySql(this.#keyed.map((piece) => written(piece, writer)));
  }

  row(writer: Writer): string {
    const payload = keySql(this.#carried.map((piece) => written(piece, writer)));
    return this.hasPayload ? `CONCAT(${this.key(writer)}, ${payload})` : this.key(writer);
  }
}

function written({ typed, type, write }: Piece, writer: Writer): string {
  const sql = writer.isGuess || typed.operand.isWitness ? typed.spelling : typed.operand.sql;
  return pieceSql(write(writer.fill(withEffects(sql))), type);
}

/** An operand with effects is volatile, so the run that collects it is the one that evaluates it. */
function withEffects(sql: Sql): Sql {
  return sql.flatMap((piece) =>
    typeof piece !== 'string' && piece.kind === 'effect' ? withEffects(piece.sql) : [piece],
  );
}

export function keyOfRow(row: string): string {
  return row.slice(0, row.indexOf('>') + 1);
}

/** The values in rows, a batch at a time. */
export function* batchesOfRows(rows: readonly string[], types: readonly SqlType[]): Generator<Batch> {
  for (let start = 0, end = 0; start < rows.length; start = end) {
    for (let bytes = 0; end < rows.length && end - start < BATCH_ROWS && bytes < 2 * BATCH_BYTES; )
      bytes += rows[end++]!.length;
    yield { rows: end - start, vectors: readKeys(rows.slice(start, end), types) };
  }
}
