import { raiseSql } from '../duckdb/engine-error.js';

const MAX_REPEATED_LENGTH = 400;

/**
 * SQL for whether a bad value is an error, as in a statement that writes, or is let pass, as in a SELECT.
 * `withStrictness` settles it. No literal can be mistaken for it, since none holds a NUL.
 */
export const IS_STRICT = '\0strict\0';

export function withStrictness(sql: string, isStrict: boolean): string {
  return sql.replaceAll(IS_STRICT, String(isStrict));
}

export const DIVISION_BY_ZERO = `CASE WHEN ${IS_STRICT} THEN ${raiseSql('divisionByZero', 'Division by 0')} END`;

/** Makes `isVolatile` true of SQL that DuckDB takes for a plain function. */
export const VOLATILE_MARK = '/* random() */';

/** Whether evaluating the SQL twice may give two values. */
export function isVolatile(sql: string): boolean {
  return /\b(?:random|uuid)\(\)/.test(sql);
}

export function hasCallback(sql: string): boolean {
  return sql.includes('host_callback(');
}

function isCheapToRepeat(sql: string): boolean {
  return sql.length <= MAX_REPEATED_LENGTH && !isVolatile(sql) && !hasCallback(sql) && !sql.includes('sha256(');
}

/**
 * For SQL that uses its operands more than once. Long ones are bound to a name, or else nested calls would make the
 * text grow exponentially. `build` must use nothing but the operands that it is given and literals.
 */
export function reusing<const Operands extends readonly string[]>(
  operands: Operands,
  build: (...names: { -readonly [Index in keyof Operands]: string }) => string,
): string;
export function reusing(operands: readonly string[], build: (...names: string[]) => string): string {
  if (operands.every(isCheapToRepeat)) return `(${build(...operands)})`;
  const fields = operands.map((sql, index) => `f${index} := ${sql}`).join(', ');
  return `list_transform([struct_pack(${fields})], lambda v: ${build(...operands.map((_, index) => `v['f${index}']`))})[1]`;
}

export function columnNames(count: number, prefix = 'c'): string[] {
  return Array.from({ length: count }, (_, index) => prefix + index);
}

export function selectList(items: readonly string[], prefix = 'c'): string {
  return items.map((sql, index) => `${sql} AS ${prefix}${index}`).join(', ');
}
