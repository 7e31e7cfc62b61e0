import type { SqlMode } from '../../core/sql/lexer.js';
import type { Connection } from '../connection.js';
import { Queries } from './queries.js';
import type { StatementDriver } from './statement-driver.js';

export class OpenConnection extends Queries implements Connection {
  readonly #driver: StatementDriver;
  readonly #onClose: () => void;
  #closed: Promise<void> | undefined;

  constructor(driver: StatementDriver, onClose: () => void) {
    super(driver);
    this.#driver = driver;
    this.#onClose = onClose;
  }

  get sqlMode(): SqlMode {
    return this.#driver.session.sqlMode;
  }

  close(): Promise<void> {
    this.#closed ??= this.#driver.close().then(this.#onClose);
    return this.#closed;
  }
}
