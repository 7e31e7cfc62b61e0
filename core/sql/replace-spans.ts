export interface Replacement {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** The replacements must be in order, and not overlap. */
export function replaceSpans(sql: string, replacements: readonly Replacement[]): string {
  let replaced = '';
  let from = 0;
  for (const { start, end, text } of replacements) {
    replaced += sql.slice(from, start) + text;
    from = end;
  }
  return replaced + sql.slice(from);
}
