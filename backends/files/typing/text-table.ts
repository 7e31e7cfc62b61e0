import type { DecimalMark } from '../../../core/load-options.js';
import type { ProgressSpan } from '../input/input-file.js';

/** `bare` and `quoted` text may be of any type. A JSON `string` is never a number, and `nested` is JSON text. */
export type CellKind = 'bare' | 'quoted' | 'string' | 'nested';

/** Takes the cells of a pass over a table. A cell that is left out is NULL. */
export interface CellSink {
  /** `data` is UTF-8, and valid only during the call. */
  cell(column: number, data: Buffer, start: number, end: number, kind: CellKind, line: number): void;
  endRow(): void;
}

/** A file of rows whose types are not known yet. */
export interface TextTable {
  /** As the file spells them. Complete after the first pass. */
  readonly names: readonly string[];
  /** The mark that the format prescribes, or that usually comes with its delimiter. */
  readonly decimalMark: { readonly mark: DecimalMark; readonly isCertain: boolean };
  /** One pass. It pauses after each piece of the file. */
  scan(sink: CellSink, span: ProgressSpan): AsyncIterable<void>;
  /** Gives the notices about the last pass. */
  report(): void;
}

/** A value for a message. */
export interface Example {
  readonly text: string;
  readonly line: number;
}
