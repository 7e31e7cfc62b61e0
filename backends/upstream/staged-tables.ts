import { isError, type SqlError, sqlError } from '../../core/errors.js';

/** Rows in a temporary table. */
export interface StagedTable {
  /** Makes another table of the same rows, and gives its name. */
  copy(): Promise<string>;
  /** The same rows as a derived table, if they can be written as one. */
  inline(): string | undefined;
}

/** MySQL opens a temporary table only once in a statement. This lets a statement name staged rows as often as it likes. */
export class StagedTables {
  readonly #tables = new Map<string, { readonly table: StagedTable; readonly copies: string[] }>();

  add(name: string, table: StagedTable): void {
    this.#tables.set(name, { table, copies: [] });
  }

  /** Gives the names of the copies, which are the caller's to drop. */
  remove(name: string): readonly string[] {
    const copies = this.#tables.get(name)?.copies ?? [];
    this.#tables.delete(name);
    return copies;
  }

  /** `send` is tried on the statement as it is, and on others that mean the same if the server refuses that. */
  async run<T>(sql: string, send: (sql: string) => Promise<T>): Promise<T> {
    if (this.#tables.size === 0) return send(sql);
    try {
      return await send(await this.#withCopies(sql));
    } catch (error) {
      if (!isAboutOurs(error)) throw error;
    }
    // A common table expression opens its tables anew for each of its readers, so no copy can be slipped in.
    let inlined = sql;
    for (const [name, { table }] of this.#tables) {
      if (sql.includes(name)) inlined = inlined.split(name).join(table.inline() ?? name);
    }
    return send(await this.#withCopies(inlined)).catch((error: unknown) => {
      if (!isAboutOurs(error)) throw error;
      throw sqlError(
        'cannotReopen',
        'MySQL cannot read a common table expression with calls twice, with rows of this size or type: ' +
          'give each reader an expression of its own',
      );
    });
  }

  async #withCopies(sql: string): Promise<string> {
    let text = sql;
    for (const [name, { table, copies }] of this.#tables) {
      const parts = text.split(name);
      while (copies.length < parts.length - 2) copies.push(await table.copy());
      text = parts.reduce((joined, part, index) => `${joined}${index === 1 ? name : copies[index - 2]}${part}`);
    }
    return text;
  }
}

function isAboutOurs(error: unknown): error is SqlError {
  return isError(error, 'cannotReopen') && error.message.includes('rowhook_');
}
