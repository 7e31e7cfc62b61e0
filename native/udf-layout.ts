// The structures of examples/c/udf_abi.h, as offsets in bytes, where `long` and pointers have 8.

export const UDF_INIT = { maybeNull: 0, decimals: 4, maxLength: 8, constItem: 24, size: 40 } as const;

export const UDF_ARGS = {
  count: 0,
  types: 8,
  values: 16,
  lengths: 24,
  maybeNull: 32,
  attributes: 40,
  attributeLengths: 48,
  size: 64,
} as const;

/** `enum Item_result`. */
export const ITEM_RESULT = { STRING: 0, REAL: 1, INT: 2, DECIMAL: 4 } as const;

export type ItemResult = (typeof ITEM_RESULT)[keyof typeof ITEM_RESULT];

export const MESSAGE_BYTES = 512;

/** The manuals promise 255 bytes. This is what MariaDB lends, so a library may have come to depend on it. */
export const RESULT_BUFFER_BYTES = 766;
