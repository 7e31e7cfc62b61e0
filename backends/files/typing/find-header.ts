import { countLines } from '../../../core/sql/script-decoder.js';
import type { InputFile } from '../input/input-file.js';
import { shown } from '../wording.js';
import { isTypedValue, valueClassOf } from './column-profile.js';

export interface SampleRecord {
  readonly line: number;
  readonly fields: readonly string[];
}

export const SAMPLE_RECORDS = 200;
const TOTAL = /^(?:grand |sub)?(?:totals?|sum|summe|gesamt|合计|合計)\s*:?$/i;
const MAX_TITLE_RECORDS = 50;
const EVIDENCE_RECORDS = 20;
const EVIDENCE_COLUMNS = 200;
/** A table may have a footer or a stray line that lacks the delimiter. */
const MAX_MISFIT_SHARE = 0.1;

/** Where the table starts among a file's first records, none of which is blank: after any title or export details. */
export function findTableStart(records: readonly SampleRecord[]): number {
  const width = usualWidth(records);
  const usedWidth = Math.min(width, Math.max(...records.slice(-EVIDENCE_RECORDS).map(lastFilled)));
  const isSparse = (record: SampleRecord): boolean =>
    filled(record) <= usedWidth / 2 && (record.fields[0]!.trim() !== '' || filled(record) > 1 || usedWidth > 2);
  const fits = (record: SampleRecord): boolean => record.fields.length >= usedWidth && lastFilled(record) <= width;
  const isHeader = (record: SampleRecord): boolean =>
    fits(record) && !isSparse(record) && !isDetail(record) && !record.fields.some(isTypedValue);
  const at = records.slice(0, MAX_TITLE_RECORDS).findIndex(isHeader);
  if (at < 0) return 0;
  if (at === 0) {
    // Details such as `Author,Ann` may be as wide as the table, but lack its numbers and end at a blank line.
    const next = records.slice(0, MAX_TITLE_RECORDS).findIndex((_, index) => index > 0 && followsGap(records, index));
    if (next < 2 || !isHeader(records[next]!)) return 0;
    const typed = typedColumns(records.slice(next + 1));
    const hasData = ({ fields }: SampleRecord): boolean => typed.some((column) => isTypedValue(fields[column] ?? ''));
    return typed.length > 0 && !records.slice(0, next).some(hasData) ? next : 0;
  }

  const above = records.slice(0, at);
  const headsTypedColumns = typedColumns(records.slice(at + 1)).some((column) => records[at]!.fields[column]?.trim());
  const isSetApart = followsGap(records, at);
  if (isSetApart && headsTypedColumns) return at;
  // With no more to go by, a line of several names is a header, however few they are.
  const isTitle = (record: SampleRecord): boolean => {
    if (fits(record) && !isSparse(record) && !isDetail(record)) return false;
    if (headsTypedColumns || isSetApart || record.fields[0]!.startsWith('#')) return true;
    return filled(record) === 1 && (usedWidth > 2 || !fits(record));
  };
  return above.every(isTitle) ? at : 0;
}

/** Whether the first record has numbers or dates wherever those below it do. */
export function startsWithData(records: readonly SampleRecord[]): boolean {
  const [first, ...others] = records;
  const columns = typedColumns(others);
  // Dates over numbers name the columns of a cross table.
  const isDate = (column: number, { fields }: SampleRecord): boolean => valueClassOf(fields[column] ?? '') === 'date';
  if (columns.some((column) => isDate(column, first!) && !others.some((record) => isDate(column, record))))
    return false;
  const cells = columns
    .map((column) => first!.fields[column]?.trim() ?? '')
    .filter((cell) => !['', 'NULL', '\\N'].includes(cell));
  const areYears =
    cells.length > 1 && cells.every((cell, at) => /^(19|20)\d\d$/.test(cell) && !(cell <= cells[at - 1]!));
  return cells.length > 0 && cells.every(isTypedValue) && !areYears;
}

/** Names what else the first of a table's records may be, where the records leave a doubt. */
export function noticeHeaderDoubt(file: InputFile, records: readonly SampleRecord[], hasHeader: boolean): void {
  const [first, second] = records;
  if (!first) return;
  const { line, fields } = first;
  if (!hasHeader) file.notice(`line ${line} is read as data; if it is the header, pass --header-line ${line}`);
  else if (second && fields.length === 1 && followsGap(records, 1) && !isTypedValue(second.fields[0]!)) {
    file.notice(`line ${line} is read as the header; if it is a title, pass --header-line ${second.line}`);
  }
}

/** `label` is the first cell of the last row. */
export function noticeTotalsRow(file: InputFile, line: number, label: string): void {
  if (!TOTAL.test(label.trim())) return;
  file.notice(`line ${line}, ${shown(label)}, looks like a totals row, and is loaded like the others`);
}

/**
 * Whether lines such as `tags`, `blue;green`, `teal` are one column of lists, and not a title over a table. `table`
 * has the records from the supposed header on, split with the spaces after the delimiter kept.
 */
export function areListCells(table: readonly SampleRecord[]): boolean {
  const [header, ...rows] = table;
  if (!header || typedColumns(rows).length > 0) return false;
  const names = header.fields;
  const misfits = rows.filter(({ fields }) => fields.length === 1 || fields.length > names.length);
  const repeatsName = ({ fields }: SampleRecord): boolean =>
    fields.some((field, column) => field !== '' && field !== names[column] && names.includes(field));
  const isProse = names.slice(1).every((name) => name.startsWith(' '));
  return misfits.length > rows.length * MAX_MISFIT_SHARE || rows.some(repeatsName) || isProse;
}

export function followsGap(records: readonly SampleRecord[], at: number): boolean {
  const { line, fields } = records[at - 1]!;
  return records[at]!.line > line + 1 + countLines(fields.join());
}

/** The commonest number of fields, the larger of equals. */
function usualWidth(records: readonly SampleRecord[]): number {
  const counts = new Map<number, number>();
  // The later a record, the less likely it is a title.
  for (const [at, { fields }] of records.entries())
    counts.set(fields.length, (counts.get(fields.length) ?? 0) + at + 1);
  return [...counts].sort(([widthA, countA], [widthB, countB]) => countB - countA || widthB - widthA)[0]![0];
}

function typedColumns(records: readonly SampleRecord[]): number[] {
  const evidence = records.slice(0, EVIDENCE_RECORDS);
  const columns = [...(evidence[0]?.fields.slice(0, EVIDENCE_COLUMNS).keys() ?? [])];
  return columns.filter(
    (column) => 2 * evidence.filter(({ fields }) => isTypedValue(fields[column] ?? '')).length > evidence.length,
  );
}

/** A comment such as `# Exported: today`, which is as wide as a table of one column. */
function isDetail({ fields }: SampleRecord): boolean {
  return fields.length === 1 && /^#[^:]*: /.test(fields[0]!);
}

function filled({ fields }: SampleRecord): number {
  return fields.filter((field) => field.trim() !== '').length;
}

function lastFilled({ fields }: SampleRecord): number {
  return fields.findLastIndex((field) => field.trim() !== '') + 1;
}
