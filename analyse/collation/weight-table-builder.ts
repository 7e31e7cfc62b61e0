import { END, WeightCursor } from './weight-cursor.js';
import { BMP_SIZE, type Contraction, type WeightLevel, type WeightTable } from './weight-table.js';

// The Unicode Collation Algorithm gives each level its own range of 16-bit weights. Zero may stand between levels.
const FIRST_PRIMARY = 0x200;
const FIRST_SECONDARY = 0x20;

/** Collects a database's sort keys into a `WeightTable`. */
export class WeightTableBuilder {
  readonly #facts: Pick<WeightTable, 'collation' | 'padsSpaces' | 'hasOneSupplementaryWeight'>;
  readonly #levels: readonly GrowingLevel[];
  readonly #contractions = new Map<number, Contraction[]>();
  #joinsNext = new Uint8Array(0);

  constructor(collation: string, padsSpaces: boolean, levels: number, hasOneSupplementaryWeight: boolean) {
    this.#facts = { collation, padsSpaces, hasOneSupplementaryWeight };
    this.#levels = Array.from({ length: levels }, () => new GrowingLevel());
  }

  /** In the order of their entries, and before any contraction. */
  addCharacter(key: Buffer): void {
    this.#addEntry(key);
  }

  addContraction(text: string, key: Buffer): void {
    const first = text.charCodeAt(0);
    const added = { bytes: Uint8Array.from(Buffer.from(text)), entry: this.#addEntry(key) };
    const all = [...(this.#contractions.get(first) ?? []), added];
    this.#contractions.set(
      first,
      all.sort((a, b) => b.bytes.length - a.bytes.length),
    );
    if (this.#joinsNext.length === 0) this.#joinsNext = new Uint8Array(BMP_SIZE);
    for (let i = 0; i < text.length - 1; i++) this.#joinsNext[text.charCodeAt(i)] = 1;
  }

  /** Whether what has been added so far gives the text this key. */
  predicts(text: string, key: Buffer): boolean {
    const table = this.#tableOf(this.#levels);
    const bytes = Buffer.from(text);
    let at = 0;
    for (const level of table.levels) {
      const cursor = new WeightCursor(table, level);
      cursor.reset(bytes, 0, bytes.length);
      for (let weight = cursor.next(); weight !== END; weight = cursor.next()) if (key[at++] !== weight) return false;
      while (table.levels.length > 1 && key[at] === 0 && key[at + 1] === 0) at += 2;
    }
    return at === key.length;
  }

  table(): WeightTable {
    return this.#tableOf(this.#levels.map((level) => level.trimmed()));
  }

  #tableOf(levels: readonly WeightLevel[]): WeightTable {
    return { ...this.#facts, levels, contractions: this.#contractions, joinsNext: this.#joinsNext };
  }

  #addEntry(key: Buffer): number {
    const levels = this.#levels;
    if (levels.length === 1) for (const byte of key) levels[0]!.addByte(byte);
    for (let at = 0; levels.length > 1 && at + 1 < key.length; at += 2) {
      const weight = key.readUInt16BE(at);
      if (weight === 0) continue;
      const level = levels[weight >= FIRST_PRIMARY ? 0 : weight >= FIRST_SECONDARY ? 1 : 2]!;
      level.addByte(key[at]!);
      level.addByte(key[at + 1]!);
    }
    for (const level of levels) level.endEntry();
    return levels[0]!.entries - 1;
  }
}

/** Unlike a `VectorBuilder`, it can be read while it grows. */
class GrowingLevel implements WeightLevel {
  offsets = new Uint32Array(BMP_SIZE);
  weights = new Uint8Array(BMP_SIZE);
  entries = 0;
  #bytes = 0;

  addByte(byte: number): void {
    if (this.#bytes === this.weights.length) this.weights = new Uint8Array(doubled(this.weights.buffer));
    this.weights[this.#bytes++] = byte;
  }

  endEntry(): void {
    this.entries++;
    if (this.entries === this.offsets.length) this.offsets = new Uint32Array(doubled(this.offsets.buffer));
    this.offsets[this.entries] = this.#bytes;
  }

  trimmed(): WeightLevel {
    return { offsets: this.offsets.slice(0, this.entries + 1), weights: this.weights.slice(0, this.#bytes) };
  }
}

function doubled(buffer: ArrayBuffer): ArrayBuffer {
  const larger = new Uint8Array(2 * buffer.byteLength);
  larger.set(new Uint8Array(buffer));
  return larger.buffer;
}
