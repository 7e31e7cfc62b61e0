import { BIGINT } from '../../../core/sql-type.js';
import { VectorBuilder } from '../../../core/vector-builder.js';
import type { KeyDefinition, Table } from '../schema/definitions.js';
import type { Statement } from '../statement.js';
import { unsupported } from '../unsupported.js';
import { keyMatchSql, keyPartitionSql } from './constraints.js';
import { withScratch } from './scratch.js';

/** The order in which the server would change a statement's rows. */
export interface RowOrder {
  /** What follows ORDER BY. */
  readonly sql: string;
  /** False in a join, where the server's optimizer chooses. */
  readonly isCertain: boolean;
}

/** Stands for the turn of a row that the statement does not change. */
const NEVER = Number.MAX_SAFE_INTEGER;

/** A row's wish for a value of one key, which another row has or wants too. */
interface Claim {
  readonly turn: number;
  /** Equal for the claims on one value of one key. */
  readonly value: string;
  /** The turn of the other row that has the value before the statement, or 0. */
  readonly holder: number;
}

/**
 * Finds the rows that UPDATE IGNORE leaves as they are, because their new key is taken when their turn comes. `rows`
 * has the new values, the row's id as `n` and its `turn`. `use` gets a table with the turns of those rows as `c0`.
 */
export async function withBlockedRows<T>(
  statement: Statement,
  table: Table,
  keys: readonly KeyDefinition[],
  { rows, order }: { readonly rows: string; readonly order: RowOrder },
  use: (blocked: string) => Promise<T>,
): Promise<T> {
  const claims: Claim[] = [];
  for (const [index, key] of keys.entries()) {
    for (const [turn, first, holder] of await statement.rows(claimsSql(table, key, rows))) {
      claims.push({ turn: Number(turn), value: `${index} ${first}`, holder: Number(holder) });
    }
  }
  if (claims.length > 0 && !order.isCertain) {
    throw unsupported('UPDATE IGNORE through a join where keys collide', 'update one table, with ORDER BY');
  }
  const blocked = blockedTurns(claims);
  const turns = new VectorBuilder(BIGINT, blocked.size);
  for (const turn of blocked) turns.addInteger(turn);
  return withScratch(statement, [BIGINT], [{ rows: blocked.size, vectors: [turns.finish()] }], use);
}

function claimsSql(table: Table, key: KeyDefinition, rows: string): string {
  const before = `(SELECT t.*, t.rowid AS n, coalesce(r.turn, ${NEVER}) AS turn
    FROM ${table.storage} AS t LEFT JOIN ${rows} AS r ON t.rowid = r.n)`;
  const rivals = `OVER (PARTITION BY ${keyPartitionSql(table, key, 'd')})`;
  // A key with a NULL does not match itself, and is never taken.
  return `SELECT d.turn, min(d.turn) ${rivals}, coalesce(nullif(h.turn, d.turn), 0) AS holder
    FROM ${rows} AS d LEFT JOIN ${before} AS h ON ${keyMatchSql(table, key, 'd', 'h')}
    WHERE ${keyMatchSql(table, key, 'd', 'd')} QUALIFY holder > 0 OR count(*) ${rivals} > 1`;
}

function blockedTurns(claims: readonly Claim[]): Set<number> {
  const byTurn = new Map<number, Claim[]>();
  for (const claim of claims) byTurn.set(claim.turn, [...(byTurn.get(claim.turn) ?? []), claim]);
  const blocked = new Set<number>();
  const taken = new Set<string>();
  for (const [turn, own] of [...byTurn].sort(([a], [b]) => a - b)) {
    if (own.some(({ value, holder }) => taken.has(value) || holder > turn || blocked.has(holder))) blocked.add(turn);
    else for (const { value } of own) taken.add(value);
  }
  return blocked;
}
