// A procedure's rows under TYPED VALUES.
import { parseExact } from './exact-json.js';
import { preparedCell, preparedJson, toJson } from './prepare.js';
import { readersOf } from './typed.js';

export class TypedRows {
  sendsJson = false;
  #inputs;
  #outputTypes;
  /** The row that the hook has now, and the text of its JSON cells. */
  #current;
  #texts = new Map();

  constructor(names, typeNames) {
    const inputs = readersOf(typeNames).map((read, index) => ({
      name: names[index],
      isJson: typeNames[index] === 'JSON',
      read,
    }));
    this.#inputs = inputs.filter(({ read }) => read);
  }

  setOutputTypes(typeNames) {
    this.#outputTypes = typeNames;
    this.sendsJson = typeNames.includes('JSON');
  }

  readRow(row) {
    this.#current = row;
    for (const { name, isJson, read } of this.#inputs) {
      if (isJson) this.#texts.set(name, row[name]);
      row[name] = read(row[name]);
    }
    return row;
  }

  readKey(key) {
    for (const { name, read } of this.#inputs) if (Object.hasOwn(key, name)) key[name] = read(key[name]);
  }

  /** JSON that the hook has left as it was keeps its text, and with it a JSON null and every digit of a fraction. */
  preparerOf(row, names) {
    return (value, place, index) => {
      if (this.#outputTypes[index] !== 'JSON') return preparedCell(value, place);
      const prepared = preparedJson(value, place);
      const text = row === this.#current && value !== undefined ? this.#texts.get(names[index]) : undefined;
      const encoded = prepared?.[0] ?? 'null';
      return text && (text === encoded || toJson(parseExact(text), place) === encoded) ? [text] : prepared;
    };
  }
}
