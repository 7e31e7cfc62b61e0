import { type Column, MAX_COLUMNS, uniqueNames } from '../../core/column.js';
import { messageOf, sqlError } from '../../core/errors.js';
import { familyOf, type SqlType } from '../../core/sql-type.js';
import { formatType, parseType } from '../../core/type-text.js';

const MAX_NAME_CHARACTERS = 256;

/** A script may emit NULL or any other value, so what held for the table's column no longer does. */
export function asOutput({ name, type, collation }: Column): Column {
  return { name, type, nullable: true, collation };
}

/** Reads what `ctx.output` was given: a name and a type for each column. */
export function outputColumns(texts: readonly string[], inputs: readonly Column[]): Column[] {
  const count = texts.length >> 1;
  if (count < 1 || count > MAX_COLUMNS) {
    throw sqlError('tooManyColumns', `ctx.output takes 1 to ${MAX_COLUMNS} columns, and was given ${count}`);
  }
  const inputsByName = new Map(uniqueNames(inputs).map((name, index) => [name, inputs[index]!]));
  return Array.from({ length: count }, (_, index) => {
    const name = texts[2 * index]!;
    const typeText = texts[2 * index + 1]!;
    const input = inputsByName.get(name);
    if (!input && name.length > MAX_NAME_CHARACTERS) {
      throw sqlError('nameTooLong', `a column's name may have ${MAX_NAME_CHARACTERS} characters at most`);
    }
    if (!input || formatType(input.type) !== typeText) return { name, type: typeOf(name, typeText), nullable: true };
    return asOutput({ ...input, name, type: keptType(input.type) });
  });
}

/** The input's type has more than its text says, such as a display width. But `TEXT` must hold all that a TEXT holds. */
function keptType(type: SqlType): SqlType {
  const isString = familyOf(type) === 'text' || familyOf(type) === 'binary';
  return isString ? { ...type, length: Math.max(type.length, parseType(formatType(type)).length) } : type;
}

function typeOf(name: string, text: string): SqlType {
  try {
    return parseType(text);
  } catch (error) {
    throw sqlError('syntax', `the output column '${name}' cannot have the type '${text}': ${messageOf(error)}`);
  }
}
