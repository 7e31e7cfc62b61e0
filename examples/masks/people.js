// Masks columns by their names in the table, whatever the query calls them. Expressions pass through.
import maskDate from './date.js';
import maskEmail from './email.js';
import maskName from './name.js';
import maskPhone from './phone.js';

const TEXT = /CHAR|TEXT/;
const MASKS = [
  { names: /^((first|last|full)_?)?name$/i, types: TEXT, mask: maskName },
  { names: /e_?mail/i, types: TEXT, mask: maskEmail },
  { names: /phone|mobile|fax/i, types: TEXT, mask: maskPhone },
  { names: /birth|^born/i, types: /^DATE/, mask: maskDate },
];
const masked = [];

export function init(ctx) {
  const columns = ctx.columns.map(({ name, type, table, originalName }) => {
    const found = MASKS.find(({ names }) => names.test(originalName ?? ''));
    if (!found) return { name, type };
    if (!found.types.test(type)) throw new Error(`there is no mask for ${table}.${originalName}, which is ${type}`);
    masked.push({ name, mask: found.mask });
    // A masked text can be longer than the original.
    return { name, type: found.types === TEXT ? 'TEXT' : type };
  });
  ctx.output(columns);
}

export function row(ctx, r) {
  for (const { name, mask } of masked) r[name] = mask(r[name]);
  ctx.emit(r);
}
