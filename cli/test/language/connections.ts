import { type Account, type TextAnswer, TextClient } from '../text-client.js';

const MAX_CONNECTIONS = 128;
const CLOSED = '-closed_connection-';

export interface TestConnection {
  readonly client: TextClient;
  /** The statement between `send` and `reap`. */
  sent?: { readonly sql: string; readonly answer: Promise<TextAnswer> } | undefined;
}

/** A test's named connections, all to the test's own host. */
export class Connections {
  readonly port: number;
  currentName = CLOSED;
  readonly #open = new Map<string, TestConnection>();

  constructor(port: number) {
    this.port = port;
  }

  get current(): TestConnection {
    const connection = this.#open.get(this.currentName);
    if (!connection) throw new Error("The current connection has been closed: choose another with 'connection'");
    return connection;
  }

  /** The current connection, which must be free for a statement. */
  get idle(): TestConnection {
    if (this.current.sent) throw new Error(`Connection '${this.currentName}' must reap what it has sent first`);
    return this.current;
  }

  async connect(name: string, account: Account): Promise<void> {
    if (this.#open.has(name)) throw new Error(`Connection '${name}' is open already`);
    if (this.#open.size >= MAX_CONNECTIONS) throw new Error(`A test may have ${MAX_CONNECTIONS} connections open`);
    this.#open.set(name, { client: await TextClient.connect(this.port, account) });
    this.currentName = name;
  }

  choose(name: string): void {
    this.#named(name);
    this.currentName = name;
  }

  disconnect(name: string): void {
    this.#named(name).client.close();
    this.#open.delete(name);
    if (this.currentName === name) this.currentName = CLOSED;
  }

  closeAll(): void {
    for (const name of this.#open.keys()) this.disconnect(name);
  }

  #named(name: string): TestConnection {
    const connection = this.#open.get(name);
    if (!connection) throw new Error(`There is no connection '${name}'`);
    return connection;
  }
}
