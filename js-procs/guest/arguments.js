// A function's constant arguments, which the host sends once.

const constants = [];
/** By position: makes the value that one call gets, where calls must not share one. */
const makers = [];

export function constant([position], [[value]]) {
  constants[position] = value;
  if (value instanceof Uint8Array) makers[position] = (bytes) => bytes?.slice() ?? null;
}

/** One list of values per argument. `columns` lacks those at `positions`, which rise. */
export function withConstants(rows, columns, positions) {
  for (const position of positions) columns.splice(position, 0, new Array(rows).fill(constants[position]));
  return columns;
}

/** The hook as the loops call it. Its arguments from `first` on are the routine's. */
export function adapted(hook, first) {
  if (makers.length === 0) return hook;
  return (...values) => {
    for (let index = 0; index < makers.length; index++) {
      if (makers[index]) values[first + index] = makers[index](values[first + index]);
    }
    return hook(...values);
  };
}
