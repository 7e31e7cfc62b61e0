import type { Batch } from '../../../core/batch.js';
import { columnNames } from '../column-names.js';
import type { InputFile } from '../input/input-file.js';
import type { TableSource } from '../table-source.js';
import { BatchSink } from './batch-sink.js';
import { ColumnPlanner } from './column-planner.js';
import { ColumnProfile } from './column-profile.js';
import type { CellKind, CellSink, TextTable } from './text-table.js';

/** The share of the work that the first pass is. */
const FIRST_PASS = 0.3;

/** Reads a table twice: once to find its types from every row, and once more as batches. */
export async function typedTable(file: InputFile, table: TextTable): Promise<TableSource> {
  const survey = new Survey(file);
  for await (const _ of table.scan(survey, [0, FIRST_PASS]));
  table.report();

  // A delimiter at the end of each line makes a column with no name and no value.
  const written = [...table.names];
  while (written.length > 1 && written.at(-1)!.trim() === '' && !survey.hasValues[written.length - 1]) written.pop();
  const names = columnNames(file, written);
  const profiles = names.map((_, column) => survey.profile(column));
  const planner = new ColumnPlanner(file, table, profiles);
  const plans = names.map((name, column) => planner.plan(name, profiles[column]!));

  async function* batches(): AsyncGenerator<Batch> {
    // Where every field has quotes, "" is the only way to write NULL.
    const sink = new BatchSink(plans, survey.hasBareCells);
    for await (const _ of table.scan(sink, [FIRST_PASS, 1])) yield* sink.take();
    sink.flush();
    yield* sink.take();
    await file.assertUnchanged();
    if (sink.hasMisfit) throw file.error('its values changed while it was being read');
  }
  return { columns: names.map((name, at) => ({ name, type: plans[at]!.type, nullable: true })), batches: batches() };
}

class Survey implements CellSink {
  hasBareCells = false;
  readonly hasValues: boolean[] = [];
  readonly #profiles: ColumnProfile[] = [];
  readonly #file: InputFile;

  constructor(file: InputFile) {
    this.#file = file;
  }

  profile(column: number): ColumnProfile {
    while (this.#profiles.length <= column) {
      this.#profiles.push(new ColumnProfile(this.#file.options));
      this.hasValues.push(false);
    }
    return this.#profiles[column]!;
  }

  cell(column: number, data: Buffer, start: number, end: number, kind: CellKind, line: number): void {
    this.profile(column).see(data, start, end, kind, line);
    if (kind === 'bare') this.hasBareCells = true;
    if (start < end || kind === 'string') this.hasValues[column] = true;
  }

  endRow(): void {}
}
