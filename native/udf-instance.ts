import { sqlError } from '../core/errors.js';
import type { Diagnostics } from '../procedures/diagnostics.js';
import type { FunctionCall } from '../procedures/function.js';
import { NativeBlock } from './native-block.js';
import { presetResult } from './server-presets.js';
import { UdfArguments } from './udf-arguments.js';
import { ITEM_RESULT, MESSAGE_BYTES, RESULT_BUFFER_BYTES, UDF_INIT } from './udf-layout.js';
import { UdfResults } from './udf-results.js';
import type { CFunction, Udf } from './udf-symbols.js';

// Where the variables that a function gets pointers to lie in their block.
const IS_NULL = 0;
const ERROR = 8;
const LENGTH = 16;

/** One use of a UDF in one statement, from xxx_init to xxx_deinit. */
export class UdfInstance {
  readonly args: UdfArguments;
  readonly results: UdfResults;
  readonly readsAsDouble: readonly boolean[];
  readonly #udf: Udf;
  readonly #returnsString: boolean;
  readonly #state = new NativeBlock(UDF_INIT.size);
  readonly #variables = new NativeBlock(LENGTH + 8);

  constructor(udf: Udf, call: FunctionCall, diagnostics: Diagnostics) {
    this.#udf = udf;
    this.#returnsString = udf.returns === 'STRING' || udf.returns === 'DECIMAL';
    this.args = new UdfArguments(call, diagnostics);
    this.#initialize(call);
    try {
      this.readsAsDouble = this.args.adoptTypes().map((type) => type === ITEM_RESULT.REAL);
    } catch (error) {
      this.close();
      throw error;
    }
    const decimals = this.#state.words[UDF_INIT.decimals / 4]!;
    this.results = new UdfResults(udf, { decimals, maxLength: this.#state.getLong(UDF_INIT.maxLength) }, diagnostics);
  }

  /** Whether the function has set `*error`. Only the function itself takes that back. */
  get hasFailed(): boolean {
    return this.#variables.bytes[ERROR] !== 0;
  }

  /** Calls the main function with the arguments that are shown, and adds its value to the results. */
  evaluate(): void {
    const { results } = this;
    if (this.hasFailed) {
      results.addNull();
      return;
    }
    const variables = this.#variables;
    const { address, bytes } = variables;
    const state = this.#state.address;
    const args = this.args.address;
    const { main } = this.#udf;
    bytes[IS_NULL] = 0;
    if (this.#returnsString) {
      variables.setLong(LENGTH, RESULT_BUFFER_BYTES);
      const text = main(state, args, results.buffer.address, address + LENGTH, address + IS_NULL, address + ERROR);
      if (text === 0 || bytes[IS_NULL] || bytes[ERROR]) results.addNull();
      else results.addString(Number(text), variables.getLong(LENGTH));
    } else {
      const value = main(state, args, address + IS_NULL, address + ERROR);
      if (bytes[IS_NULL] || bytes[ERROR]) results.addNull();
      else results.addNumber(value);
    }
  }

  /** Begins a group: resets `*is_null`, then calls xxx_clear if there is one. */
  beginGroup(clear: CFunction | undefined): void {
    const { address, bytes } = this.#variables;
    bytes[IS_NULL] = 0;
    clear?.(this.#state.address, address + IS_NULL, address + ERROR);
  }

  /** Calls xxx_add or xxx_reset with the arguments that are shown. */
  feed(hook: CFunction): void {
    const { address } = this.#variables;
    hook(this.#state.address, this.args.address, address + IS_NULL, address + ERROR);
  }

  close(): void {
    this.#udf.deinit?.(this.#state.address);
  }

  #initialize({ args }: FunctionCall): void {
    const { name, init } = this.#udf;
    const state = this.#state;
    const { decimals, maxLength } = presetResult(this.#udf, args);
    state.bytes[UDF_INIT.maybeNull] = args.some((argument) => argument.nullable) ? 1 : 0;
    state.bytes[UDF_INIT.constItem] = args.every((argument) => argument.constant) ? 1 : 0;
    state.words[UDF_INIT.decimals / 4] = decimals;
    state.setLong(UDF_INIT.maxLength, maxLength);
    const message = new NativeBlock(MESSAGE_BYTES);
    if (!init?.(state.address, this.args.address, message.address)) return;
    const [reason] = message.bytes.toString('utf8', 0, MESSAGE_BYTES).split('\0');
    throw sqlError('udfInitFailed', `Can't initialize function '${name}'; ${reason}`);
  }
}
