// Adds the column running_total: the sum of a column so far, within each group.
//   SELECT region, id, amount FROM sales ORDER BY id PROCEDURE JS('running_total.js', 'amount') PARTITION BY region
export const typedValues = true;

let column;
let isExact;
let total;

export function init(ctx) {
  column = ctx.columns.find(({ name }) => name === ctx.args[0]);
  if (!/^(DECIMAL|\w*INT|DOUBLE|FLOAT)\b/.test(column?.type)) throw new Error('give the name of the column to add up');
  const scale = /^DECIMAL\(\d+,(\d+)\)/.exec(column.type)?.[1];
  const type = scale ? `DECIMAL(65,${scale})` : /INT\b/.test(column.type) ? 'BIGINT' : 'DOUBLE';
  isExact = type !== 'DOUBLE';
  ctx.output([...ctx.columns, { name: 'running_total', type }]);
}

export function beginGroup() {
  total = null;
}

export function row(ctx, r) {
  const value = r[column.name];
  if (value !== null) total = isExact ? Decimal(value).plus(total ?? 0) : total + value;
  r.running_total = total;
  ctx.emit(r);
}
