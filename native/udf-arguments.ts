import type { Batch, BytesVector, Vector } from '../core/batch.js';
import { sqlError } from '../core/errors.js';
import { familyOf } from '../core/sql-type.js';
import type { Diagnostics } from '../procedures/diagnostics.js';
import type { FunctionArgument, FunctionCall } from '../procedures/function.js';
import { convertArgument } from './convert-argument.js';
import { NativeBlock } from './native-block.js';
import { largestLength, naturalType } from './server-presets.js';
import { ITEM_RESULT, type ItemResult, UDF_ARGS } from './udf-layout.js';

interface Slot {
  readonly argument: FunctionArgument;
  type: ItemResult;
  /** The length that xxx_init was told, and may have sized its buffers by. */
  promisedLength: number;
  /** Holds the current value. A function may write into it, so it gets a copy and never the vector's own memory. */
  cell: NativeBlock;
}

/** A `UDF_ARGS` and all that it points to. It begins as xxx_init must see it. */
export class UdfArguments {
  readonly address: number;
  readonly #name: string;
  readonly #diagnostics: Diagnostics;
  readonly #slots: readonly Slot[];
  readonly #types: NativeBlock;
  readonly #values: NativeBlock;
  readonly #lengths: NativeBlock;
  /** Libraries keep pointers from xxx_init, so these must live as long as the run. */
  readonly #kept: NativeBlock[] = [];
  #vectors: readonly Vector[] = [];

  constructor({ name, args }: FunctionCall, diagnostics: Diagnostics) {
    this.#name = name;
    this.#diagnostics = diagnostics;
    const header = this.#keep(new NativeBlock(UDF_ARGS.size));
    const array = (field: number): NativeBlock => {
      const block = this.#keep(new NativeBlock(8 * args.length));
      header.setLong(field, block.address);
      return block;
    };
    this.address = header.address;
    header.setLong(UDF_ARGS.count, args.length);
    this.#types = array(UDF_ARGS.types);
    this.#values = array(UDF_ARGS.values);
    this.#lengths = array(UDF_ARGS.lengths);
    const maybeNull = array(UDF_ARGS.maybeNull);
    const attributes = array(UDF_ARGS.attributes);
    const attributeLengths = array(UDF_ARGS.attributeLengths);

    this.#slots = args.map((argument, index) => {
      const label = Buffer.from(argument.name);
      attributes.setLong(8 * index, this.#keep(NativeBlock.of(label)).address);
      attributeLengths.setLong(8 * index, label.length);
      maybeNull.bytes[index] = argument.nullable ? 1 : 0;
      return this.#presetSlot(argument, index);
    });
  }

  /** Takes over the types that xxx_init has left in `arg_type`. */
  adoptTypes(): readonly ItemResult[] {
    return this.#slots.map((slot, index) => {
      const code = this.#types.words[index];
      const type = Object.values(ITEM_RESULT).find((known) => known === code);
      if (type === undefined) {
        const reason = `it asks for argument ${index + 1} in the unknown type ${code}`;
        throw sqlError('udfInitFailed', `Can't initialize function '${this.#name}'; ${reason}`);
      }
      slot.type = type;
      return type;
    });
  }

  /** Converts the rows that `show` then picks from. */
  load(batch: Batch): void {
    this.#vectors = this.#slots.map((slot, index) => this.#convert(slot, batch.vectors[index]!));
  }

  /** What the server passes for a result with no rows: the constants, and NULL for the rest. */
  showConstants(): void {
    this.#slots.forEach((slot, index) => {
      const { constant } = slot.argument;
      if (constant) this.#showCell(slot, index, this.#convert(slot, constant), 0);
      else this.#showNull(slot, index);
    });
  }

  show(row: number): void {
    const slots = this.#slots;
    for (let index = 0; index < slots.length; index++) this.#showCell(slots[index]!, index, this.#vectors[index]!, row);
  }

  #presetSlot(argument: FunctionArgument, index: number): Slot {
    const type = naturalType(argument);
    const slot = { argument, type, promisedLength: Number.POSITIVE_INFINITY, cell: new NativeBlock(8) };
    this.#types.words[index] = type;
    this.#lengths.setLong(8 * index, largestLength(argument));
    if (argument.constant && !argument.constant.nulls[0]) {
      this.#showCell(slot, index, this.#convert(slot, argument.constant), 0);
      this.#keep(slot.cell);
      slot.cell = new NativeBlock(8);
    }
    // As in the server, other lengths are no bounds: 1e9 has three characters, and ten as a string, and a binary string
    // may come from a UDF that has left its max_length too small.
    if (familyOf(argument.type) === 'text') slot.promisedLength = this.#lengths.getLong(8 * index);
    return slot;
  }

  #convert(slot: Slot, source: Vector): Vector {
    const vector = convertArgument(source, slot.argument, slot.type, this.#diagnostics);
    if (vector.kind !== 'bytes') return vector;
    const longest = longestCell(vector);
    if (longest > slot.promisedLength) {
      throw sqlError(
        'tooLong',
        `The argument ${slot.argument.name} of '${this.#name}' has ${longest} bytes, but its type promised at most ` +
          `${slot.promisedLength}: CAST it to a longer type`,
      );
    }
    slot.cell = slot.cell.fitting(longest);
    return vector;
  }

  #showCell(slot: Slot, index: number, vector: Vector, row: number): void {
    if (vector.nulls[row]) {
      this.#showNull(slot, index);
      return;
    }
    const { cell } = slot;
    this.#values.setLong(8 * index, cell.address);
    if (vector.kind === 'int') {
      cell.words[0] = vector.words[2 * row]!;
      cell.words[1] = vector.words[2 * row + 1]!;
    } else if (vector.kind === 'double') cell.doubles[0] = vector.values[row]!;
    else {
      const { data, offsets } = vector;
      const { bytes } = cell;
      const start = offsets[row]!;
      const length = offsets[row + 1]! - start;
      // A loop beats the call into native code for short cells.
      if (length > 48) data.copy(bytes, 0, start, start + length);
      else for (let i = 0; i < length; i++) bytes[i] = data[start + i]!;
      bytes[length] = 0;
      this.#lengths.setLong(8 * index, length);
    }
  }

  #showNull({ type }: Slot, index: number): void {
    this.#values.setLong(8 * index, 0);
    if (type === ITEM_RESULT.STRING || type === ITEM_RESULT.DECIMAL) this.#lengths.setLong(8 * index, 0);
  }

  #keep(block: NativeBlock): NativeBlock {
    this.#kept.push(block);
    return block;
  }
}

function longestCell({ offsets }: BytesVector): number {
  let longest = 0;
  for (let row = 1; row < offsets.length; row++) longest = Math.max(longest, offsets[row]! - offsets[row - 1]!);
  return longest;
}
