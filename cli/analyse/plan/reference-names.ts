import { type ColumnName, isSameTable } from './surroundings.js';

function wordsOf(name: string): string[] {
  return name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^\p{L}\d]+/u)
    .filter((word) => word !== '');
}

/** `shop_orders` gives `orders` and `order`, among guesses that name nothing. */
function nounsOf({ table }: ColumnName): string[] {
  const plural = wordsOf(table.name).at(-1) ?? '';
  return [plural, plural.replace(/s$/, ''), plural.replace(/es$/, ''), plural.replace(/ies$/, 'y')];
}

/** Whether a column's name points at a key: `order_id` and `orderid` at `shop_orders.id`, and its own `parent_id`. */
export function isNamedAfter(key: ColumnName, { table, column }: ColumnName): boolean {
  const words = wordsOf(column);
  const keyName = wordsOf(key.column).join('');
  if (isSameTable(table, key.table) && ['parent', `parent${keyName}`].some((end) => words.join('').endsWith(end))) {
    return true;
  }
  const nouns = nounsOf(key);
  const names = nouns.flatMap((noun) => [noun + keyName, keyName + noun]);
  // A key that is called `order_id` is called so everywhere.
  if (nouns.some((noun) => keyName !== noun && keyName.startsWith(noun))) names.push(keyName);
  return words.some((_, at) => names.includes(words.slice(at).join('')));
}

/** A weaker sign than `isNamedAfter`: `home_warehouse` for `warehouses.id`, and `emp_no` for `employees.emp_no`. */
export function mayBeNamedAfter(key: ColumnName, name: ColumnName): boolean {
  if (isNamedAfter(key, name)) return true;
  if (isSameTable(name.table, key.table)) return false;
  const last = wordsOf(name.column).at(-1) ?? '';
  // A plural, as in `open_orders`, is a count.
  return (nounsOf(key).includes(last) && !/[^su]s$/.test(last)) || endsWith(name.column, key.column);
}

/** `code`, `region_code` and `sku` name something, wherever they stand. */
export function isNamedLikeCode(column: string): boolean {
  return ['code', 'sku', 'no', 'nr', 'number', 'slug'].includes(wordsOf(column).at(-1) ?? '');
}

/** Whether one name is the other with words in front, as `home_area` and `area`. */
export function endAlike(first: string, second: string): boolean {
  return endsWith(first, second) || endsWith(second, first);
}

function endsWith(name: string, ending: string): boolean {
  return ` ${wordsOf(name).join(' ')}`.endsWith(` ${wordsOf(ending).join(' ')}`);
}
