import { isNumeric } from '../../../core/sql-type.js';
import { parseType } from '../../../core/type-text.js';
import type { Change, Finding } from '../../../host/advice.js';
import type { Analysis } from '../read/analyst.js';
import { endAlike, isNamedAfter, isNamedLikeCode, mayBeNamedAfter } from './reference-names.js';
import { type ColumnName, idOf, isSameTable, type SchemaColumn, type Surroundings } from './surroundings.js';

const VALUES_PER_QUERY = 500;
const LEAST_REFERENCED_VALUES = 10;

/** Finds the columns that look joined to another with no foreign key, by their names and by their values. */
export class Joins {
  readonly #surroundings: Surroundings;
  readonly #wanted = new Set<string>();
  #holders: Promise<Map<string, SchemaColumn[]>> | undefined;
  #maxima: Promise<(readonly [SchemaColumn, number])[]> | undefined;

  /** All analyses are needed at once, so that each key is asked for the values of all of them together. */
  constructor(surroundings: Surroundings, analyses: Iterable<Analysis>) {
    this.#surroundings = surroundings;
    for (const { findings } of analyses) {
      for (const { change } of findings) {
        if (change?.kind === 'conversion') for (const value of probesOf(change)) this.#wanted.add(value);
      }
    }
  }

  /** Why the column must keep its type, if it must. */
  async obstacleTo(name: ColumnName, { row, change }: Finding): Promise<string | undefined> {
    const partner =
      change!.kind === 'conversion'
        ? ((await this.#textByName(name, change!)) ?? (await this.#textByValues(name, change!)))
        : ((await this.#integerByName(name, row.current_type)) ??
          (await this.#integerByValues(name, row.current_type, row.distinct_count, Number(change!.maximum))));
    return partner && `it looks joined to ${partner.table.name}.${partner.column}`;
  }

  async #textByName(name: ColumnName, change: Change): Promise<SchemaColumn | undefined> {
    // An ENUM compares as text, so two tables that each have a `status` are no reason to keep it.
    const isSameNameEnough = !change.type.startsWith('ENUM') || isNamedLikeCode(name.column);
    // As numbers, '7' would also match another table's '07'.
    const becomesNumber = isNumeric(parseType(change.type));
    return (await this.#surroundings.columns()).find((other) => {
      if (!isText(other) || isSameTable(other.table, name.table)) return false;
      if (other.column.toLowerCase() === name.column.toLowerCase()) return isSameNameEnough || other.isUnique;
      if (becomesNumber && endAlike(other.column, name.column)) return true;
      return other.isUnique && isNamedAfter(other, name);
    });
  }

  /** A key that holds half of the column's commonest values. */
  async #textByValues(name: ColumnName, change: Change): Promise<SchemaColumn | undefined> {
    this.#holders ??= this.#findHolders();
    const holders = await this.#holders;
    const values = probesOf(change);
    const keys = values.flatMap((value) => holders.get(value.toLowerCase()) ?? []);
    const isHolder = (key: SchemaColumn): boolean => 2 * keys.filter((other) => other === key).length >= values.length;
    return keys.find((key) => idOf(key) !== idOf(name) && isHolder(key));
  }

  async #findHolders(): Promise<Map<string, SchemaColumn[]>> {
    const holders = new Map<string, SchemaColumn[]>();
    const wanted = [...this.#wanted];
    for (const key of (await this.#surroundings.columns()).filter((column) => column.isUnique && isText(column))) {
      for (let at = 0; at < wanted.length; at += VALUES_PER_QUERY) {
        for (const value of await this.#surroundings.valuesIn(key, wanted.slice(at, at + VALUES_PER_QUERY))) {
          holders.set(value.toLowerCase(), [...(holders.get(value.toLowerCase()) ?? []), key]);
        }
      }
    }
    return holders;
  }

  async #integerByName(name: ColumnName, type: string): Promise<SchemaColumn | undefined> {
    if (!type.includes('INT')) return undefined;
    return (await this.#surroundings.columns()).find(
      (key) => key.isUnique && !isText(key) && idOf(key) !== idOf(name) && mayBeNamedAfter(key, name),
    );
  }

  /** A key of the same type that ends where the column's values end, or whose range they mostly cover. */
  async #integerByValues(
    name: ColumnName,
    type: string,
    distinct: number,
    maximum: number,
  ): Promise<SchemaColumn | undefined> {
    if (distinct < LEAST_REFERENCED_VALUES || !type.includes('INT')) return undefined;
    this.#maxima ??= this.#findMaxima();
    const endsAlike = (end: number): boolean =>
      maximum <= end && (maximum >= 0.99 * end || (maximum >= 0.9 * end && 2 * distinct >= end));
    return (await this.#maxima).find(
      ([key, end]) => type.startsWith(key.typeName) && idOf(key) !== idOf(name) && endsAlike(end),
    )?.[0];
  }

  async #findMaxima(): Promise<(readonly [SchemaColumn, number])[]> {
    const maxima: (readonly [SchemaColumn, number])[] = [];
    for (const key of (await this.#surroundings.columns()).filter((column) => column.isUnique && !isText(column))) {
      maxima.push([key, await this.#surroundings.maximumOf(key)]);
    }
    return maxima;
  }
}

function isText({ typeName }: SchemaColumn): boolean {
  return typeName.endsWith('CHAR');
}

/** Only ASCII can be compared with a column of any character set. */
function probesOf({ values }: Change): string[] {
  return values.filter((value) => /^[ -~]+$/.test(value));
}
