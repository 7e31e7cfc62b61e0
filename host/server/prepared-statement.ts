import { sqlError } from '../../core/errors.js';
import type { SqlMode } from '../../core/sql/lexer.js';
import { type ByteReader, malformedPacket } from '../../protocol/byte-reader.js';
import { type Parameter, readParameter, readParameterTypes, stringParameter } from '../../protocol/parameters.js';
import { type Placeholder, wrongParameter } from './parameter-literal.js';

const BULK_SENDS_TYPES = 128;
const BULK_INDICATORS = [undefined, { kind: 'NULL' }, { kind: 'DEFAULT' }] as const;

export interface StatementFacts {
  readonly sql: string;
  readonly placeholders: readonly Placeholder[];
  readonly database: string | undefined;
  readonly mode: SqlMode;
}

/** A statement that a client has prepared, and what it remembers from one execution to the next. */
export class PreparedStatement {
  readonly facts: StatementFacts;
  longDataBytes = 0;
  #types: readonly number[] | undefined;
  readonly #longData = new Map<number, Buffer[]>();
  /** COM_STMT_SEND_LONG_DATA has no answer, so its error waits for the execution. */
  #longDataError: Error | undefined;

  constructor(facts: StatementFacts) {
    this.facts = facts;
  }

  addLongData(reader: ByteReader, room: number): void {
    const index = reader.remaining >= 2 ? reader.uint(2) : Number.POSITIVE_INFINITY;
    if (index >= this.facts.placeholders.length) this.#longDataError = wrongParameter('there is no such parameter');
    else if (reader.remaining > room) {
      this.#longDataError = sqlError('packetTooLarge', 'The long data of parameters is bigger than --max-packet');
    } else {
      const pieces = this.#longData.get(index) ?? [];
      this.#longData.set(index, pieces);
      this.longDataBytes += reader.remaining;
      if (reader.remaining > 0) pieces.push(Buffer.from(reader.rest()));
    }
  }

  reset(): void {
    this.#longData.clear();
    this.longDataBytes = 0;
    this.#longDataError = undefined;
  }

  /** COM_STMT_EXECUTE after the id: flags, a count, a bitmap of NULLs, whether types follow, types, values. */
  readExecution(reader: ByteReader): Parameter[] {
    try {
      if (this.#longDataError) throw this.#longDataError;
      reader.skip(5);
      const count = this.facts.placeholders.length;
      if (count === 0) return [];
      const nulls = reader.bytes((count + 7) >> 3);
      return this.#readTypes(reader, reader.uint(1) !== 0).map((type, index) => {
        const pieces = this.#longData.get(index);
        if (pieces) return stringParameter(Buffer.concat(pieces), type);
        return nulls[index >> 3]! & (1 << (index & 7)) ? { kind: 'NULL' } : readParameter(reader, type);
      });
    } finally {
      this.reset();
    }
  }

  /** MariaDB's COM_STMT_BULK_EXECUTE after the id: flags, types, and rows in which each value follows an indicator. */
  readBulkExecution(reader: ByteReader): Parameter[][] {
    const types = this.#readTypes(reader, (reader.uint(2) & BULK_SENDS_TYPES) !== 0);
    if (types.length === 0) throw wrongParameter('a bulk execution needs parameters');
    const rows: Parameter[][] = [];
    while (reader.remaining > 0) {
      rows.push(
        types.map((type) => {
          const indicator = reader.uint(1);
          if (indicator >= BULK_INDICATORS.length) throw malformedPacket();
          return BULK_INDICATORS[indicator] ?? readParameter(reader, type);
        }),
      );
    }
    return rows;
  }

  #readTypes(reader: ByteReader, areSent: boolean): readonly number[] {
    if (areSent) this.#types = readParameterTypes(reader, this.facts.placeholders.length);
    if (!this.#types) throw wrongParameter('the types of the parameters were never sent');
    return this.#types;
  }
}
