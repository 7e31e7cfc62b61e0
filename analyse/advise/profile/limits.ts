/** What one column's profile may keep. */
export interface Limits {
  /** Different values that are counted exactly. */
  readonly distinct: number;
  /** Past that limit, the values among which the commonest are sought. */
  readonly tracked: number;
  /** Values that quartiles are taken from. */
  readonly sample: number;
}

/** Of a longer value, only this much is kept. */
export const KEPT_BYTES = 256;

const COLUMNS_AT_FULL_SIZE = 16;

/** The limits halve whenever the number of columns doubles, so that memory does not grow with a table's width. */
export function limitsFor(columns: number): Limits {
  const halvings = Math.max(0, Math.ceil(Math.log2(columns / COLUMNS_AT_FULL_SIZE)));
  return { distinct: 65_536 >> halvings, tracked: Math.max(64, 1024 >> halvings), sample: 32_768 >> halvings };
}
