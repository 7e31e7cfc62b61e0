import type { Vector } from '../../../core/batch.js';
import { CellWriter } from '../../../core/cell-writer.js';
import { bytesAt, textAt } from '../../../core/cells.js';
import { SqlError, sqlError } from '../../../core/errors.js';
import { familyOf, type SqlType, sqlType } from '../../../core/sql-type.js';
import { VectorBuilder } from '../../../core/vector-builder.js';
import type { Affixes } from '../../../planner/rules/rule-text.js';
import { type FunctionCall, raiseFailure, type ScalarRun } from '../../../procedures/function.js';
import { objectHandle, type RoutineHandle } from '../../runner/routine-handle.js';
import { keyedHash } from './keyed-hash.js';

export const PSEUDONYM_LENGTH = { usual: 16, most: 64 } as const;
/** A server indexes a derived table's text only up to about 1,000 bytes, and a character may take four. */
const KEY_CHARACTERS = 190;

/** The column that a mask must fit. */
export interface MaskTarget {
  readonly type: SqlType;
  readonly nullable: boolean;
  /** It quotes no value. */
  readonly misfit: string;
  /** A short mask keeps a short type, so that a join can index it. */
  readonly isKey: boolean;
}

export function isTooWideForKey({ name, length }: SqlType): boolean {
  return ['CHAR', 'VARCHAR'].includes(name) && length > KEY_CHARACTERS;
}

/** The first hex digits of HMAC-SHA-256. It runs in the host's process, so the key reaches no runner. */
export function pseudonymHandle(secret: Buffer, length: number, { prefix, suffix }: Affixes): RoutineHandle {
  const resultType = sqlType('VARCHAR', { length: length + [...prefix, ...suffix].length });
  const hash = keyedHash(secret);
  return hostFunction('PSEUDONYM', ({ args }) => ({
    resultType,
    call({ rows, vectors: [vector] }) {
      const builder = new VectorBuilder(resultType, rows);
      for (let row = 0; row < rows; row++) {
        const cell = cellAt(vector!, row, args[0]!.type);
        if (cell === null) builder.addNull();
        else
          builder.addText(prefix + hash(typeof cell === 'string' ? Buffer.from(cell) : cell).slice(0, length) + suffix);
      }
      return builder.finish();
    },
    close() {},
  }));
}

/** Converts a mask's value to its column's type, and fails where a strict UPDATE would. */
export function fitHandle(name: string, target: MaskTarget): RoutineHandle {
  return hostFunction(name, ({ args }) => {
    const from = args[0]!.type;
    const isShort = target.isKey && ['CHAR', 'VARCHAR'].includes(from.name) && !isTooWideForKey(from);
    const type = isShort
      ? sqlType(target.type.name === 'CHAR' ? 'CHAR' : 'VARCHAR', { length: KEY_CHARACTERS })
      : target.type;
    return fitting(name, from, { ...target, type });
  });
}

function fitting(name: string, from: SqlType, { type, nullable, misfit }: MaskTarget): ScalarRun {
  return {
    resultType: type.members ? sqlType('VARCHAR', { length: type.length }) : type,
    reportsFailures: true,
    call({ rows, vectors: [vector] }, onFailure = raiseFailure) {
      const writer = new CellWriter({ type, label: name, rounds: true }, rows);
      const isBytes =
        ['text', 'binary'].includes(familyOf(type)) && (type.name !== 'BIT' || familyOf(from) === 'binary');
      for (let row = 0; row < rows; row++) {
        try {
          if (isBytes && vector!.kind === 'bytes' && !vector!.nulls[row]) {
            writer.writeBytes(vector!.data, vector!.offsets[row], vector!.offsets[row + 1]);
            continue;
          }
          const cell = cellAt(vector!, row, from);
          if (cell === null && !nullable) throw sqlError('badNull', misfit);
          if (cell === null || isBytes) writer.write(cell);
          else if (type.name === 'BIT') writer.writeBigInt(BigInt(cell.toString()));
          else writer.writeString(cell.toString());
        } catch (error) {
          onFailure(
            row,
            error instanceof SqlError
              ? new SqlError(error.code, error.sqlState, misfit)
              : sqlError('wrongColumnValue', misfit),
          );
          writer.writeNull();
        }
      }
      return writer.finish();
    },
    close() {},
  };
}

function hostFunction(name: string, start: (call: FunctionCall) => ScalarRun): RoutineHandle {
  return { ...objectHandle(name, { kind: 'function', start }, false), deterministic: true };
}

/** Text as UTF-8, whatever its column's character set, and a number as the server prints it, without ZEROFILL. */
function cellAt(vector: Vector, row: number, type: SqlType): Buffer | string | null {
  if (vector.nulls[row]) return null;
  return vector.kind === 'bytes'
    ? bytesAt(vector, row)
    : textAt(vector, row, type.zerofill ? { ...type, zerofill: false } : type);
}
