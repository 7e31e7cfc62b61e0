const MAX_SPARES = 8;

/** Idle interpreters, kept because making one takes milliseconds. Each has the memory cap that it was made with. */
export class Spares<Interpreter extends { readonly memoryBytes: number }> {
  readonly #idle: Interpreter[] = [];

  take(memoryBytes: number): Interpreter | undefined {
    const index = this.#idle.findLastIndex((interpreter) => interpreter.memoryBytes === memoryBytes);
    return index < 0 ? undefined : this.#idle.splice(index, 1)[0];
  }

  keep(interpreter: Interpreter): void {
    if (this.#idle.push(interpreter) > MAX_SPARES) this.#idle.shift();
  }
}
