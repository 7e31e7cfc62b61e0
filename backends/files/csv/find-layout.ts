import { counted } from '../../../core/wording.js';
import type { InputFile } from '../input/input-file.js';
import type { TextReader } from '../input/text-file.js';
import { MAX_RECORD_BYTES, TextWindow } from '../input/text-window.js';
import {
  areListCells,
  findTableStart,
  followsGap,
  noticeHeaderDoubt,
  SAMPLE_RECORDS,
  type SampleRecord,
  startsWithData,
} from '../typing/find-header.js';
import { shown } from '../wording.js';
import { CsvError, type Dialect, NO_DELIMITER, RecordParser } from './record-parser.js';

export interface Layout {
  readonly dialect: Dialect;
  /** The table begins here, with its header if it has one. */
  readonly firstByte: number;
  readonly firstLine: number;
  readonly hasHeader: boolean;
  /** Empty strings where there is no header. */
  readonly names: readonly string[];
}

interface Candidate {
  readonly delimiter: number;
  /** From the table's start on. */
  readonly records: readonly SampleRecord[];
  /** The records that are as wide as the first. */
  readonly score: number;
  /** The lines right above the table lack the delimiter, so the file may as well be one column. */
  readonly mayBeOneColumn: boolean;
}

const SAMPLE_BYTES = 1 << 16;
const TAB = 0x09;
const DELIMITERS = [...Buffer.from(',\t;|')];
const LINE = /([^\r\n]*)(?:\r\n|\r|\n|$)/y;

/** Finds the delimiter and the header from the first records. */
export async function findLayout(file: InputFile, read: TextReader, isTabbed: boolean): Promise<Layout> {
  const { headerLine, backslashEscapes = false } = file.options;
  const { data, isLast } = await readSample(read, headerLine ?? 0);
  const text = data.toString('latin1');
  if (/^[^\r\n]*\0/.test(text)) throw file.error('it is not a text file');
  const excelHint = /^"?sep=([^\r\n])"?[\r\n]/i.exec(text)?.[1]?.charCodeAt(0);
  const fromLine = headerLine || (excelHint ? 2 : 1);
  const sample = data.subarray(lineStart(text, fromLine));
  const parse = (delimiter: number, skipsSpace: boolean, from = sample, line = fromLine): SampleRecord[] =>
    sampleRecords(from, isLast, line, { delimiter, skipsSpace, backslashEscapes });

  const candidate = (delimiter: number): Candidate => {
    const all = parse(delimiter, true);
    const start = headerLine === undefined && all.length > 0 ? findTableStart(all) : 0;
    const records = all.slice(start);
    const isBare = ({ fields }: SampleRecord): boolean => fields.length === 1 && !fields[0]!.startsWith('#');
    const mayBeOneColumn = start > 0 && all.slice(0, start).every(isBare) && !followsGap(all, start);
    const width = records[0]?.fields.length ?? 0;
    const score = records.filter(({ fields }) => fields.length === width).length;
    // A delimiter that only a few lines further down have is part of their text.
    return { delimiter, records, mayBeOneColumn, score: width > 1 && (start === 0 || score > 1) ? score : 0 };
  };
  const given = givenDelimiter(file) ?? excelHint;
  const candidates = (given ? [given] : isTabbed ? [TAB, ...DELIMITERS] : DELIMITERS).map(candidate);
  const undivided = candidate(NO_DELIMITER);
  let chosen = given ? candidates[0]! : choose(candidates, undivided, isTabbed);
  // Nobody writes a list inside a cell with tabs.
  const isInDoubt = !given && chosen.mayBeOneColumn && chosen.delimiter !== TAB;
  const tableLine = chosen.records[0]?.line ?? fromLine;
  if (isInDoubt && areListCells(parse(chosen.delimiter, false).filter(({ line }) => line >= tableLine))) {
    const mark = shown(String.fromCharCode(chosen.delimiter));
    file.notice(`it is read as one column; if ${mark} divides columns, pass --header-line ${tableLine}`);
    chosen = undivided;
  }
  const { delimiter, records } = chosen;

  const firstLine = records[0]?.line ?? fromLine;
  const firstByte = lineStart(text, firstLine);
  if (text.slice(firstByte).trim() === '') {
    throw file.error(headerLine ? `it has nothing at --header-line ${headerLine}` : 'it is empty');
  }
  const [plain] = parse(delimiter, false, data.subarray(firstByte), firstLine);
  const later = plain?.fields.slice(1).filter((field) => field !== '') ?? [];
  const skipsSpace = later.length > 0 && later.every((field) => field.startsWith(' '));
  const hasHeader = headerLine === undefined ? records.length === 0 || !startsWithData(records) : headerLine > 0;
  if (headerLine === undefined) {
    const title = data.toString('utf8', lineStart(text, fromLine), firstByte).trim();
    if (/[^\s,;|]/.test(title)) {
      const skipped = `${counted(firstLine - fromLine, 'line')} above the header at line ${firstLine}`;
      const remedy = isInDoubt
        ? `if that is the header of a single column, pass --header-line ${undivided.records[0]?.line ?? fromLine}`
        : '--header-line names another';
      file.notice(`skipped ${skipped}, from ${shown(title.split(/[\r\n]/)[0]!)}; ${remedy}`);
    }
    noticeHeaderDoubt(file, records, hasHeader);
  }
  const names = (records[0]?.fields ?? []).map((name) => (hasHeader ? name : ''));
  return { dialect: { delimiter, skipsSpace, backslashEscapes }, firstByte, firstLine, hasHeader, names };
}

function choose(candidates: readonly Candidate[], undivided: Candidate, isTabbed: boolean): Candidate {
  const width = ({ records }: Candidate): number => records[0]?.fields.length ?? 0;
  if (isTabbed && candidates[0]!.score > 0) return candidates[0]!;
  const [best] = candidates.toSorted((a, b) => b.score - a.score || width(b) - width(a));
  if (!best || best.score === 0) return undivided;
  // Lines that are wider than the first stay an error where the delimiter is a plain one.
  const hasTitle = best.records[0]!.line > (undivided.records[0]?.line ?? 0);
  return hasTitle && 2 * best.score <= best.records.length ? undivided : best;
}

function givenDelimiter(file: InputFile): number | undefined {
  const { delimiter } = file.options;
  if (delimiter === undefined) return undefined;
  if (delimiter === 'tab' || delimiter === '\\t') return TAB;
  const byte = delimiter.charCodeAt(0);
  if (delimiter.length === 1 && byte > 0 && byte < 0x80 && !'"\r\n'.includes(delimiter)) return byte;
  throw file.error(`--delimiter takes one ASCII character or the word tab, not ${shown(delimiter)}`);
}

/** Enough for the first records, also where they are long. */
async function readSample(read: TextReader, headerLine: number): Promise<TextWindow> {
  const window = new TextWindow(read());
  const isEnough = (): boolean =>
    window.data.length >= SAMPLE_BYTES &&
    lineStart(window.data.toString('latin1'), headerLine + 5) < window.data.length;
  try {
    do await window.advance(0);
    while (!window.isLast && window.data.length < MAX_RECORD_BYTES / 2 && !isEnough());
  } finally {
    await window.close();
  }
  return window;
}

function lineStart(text: string, line: number): number {
  LINE.lastIndex = 0;
  for (let passed = 1; passed < line && LINE.lastIndex < text.length; passed++) LINE.test(text);
  return LINE.lastIndex;
}

/** The first records that are not blank, up to any that is malformed. */
function sampleRecords(sample: Buffer, isLast: boolean, firstLine: number, dialect: Dialect): SampleRecord[] {
  const data = Buffer.from(sample);
  const parser = new RecordParser(dialect);
  parser.nextLine = firstLine;
  const records: SampleRecord[] = [];
  try {
    for (let at = 0; at < data.length && records.length < SAMPLE_RECORDS; ) {
      at = parser.read(data, at, isLast);
      if (at < 0) break;
      const { starts, ends, line } = parser;
      const fields = starts.slice(0, parser.fields).map((start, field) => data.toString('utf8', start, ends[field]));
      if (fields.some((field) => field.trim() !== '')) records.push({ line, fields });
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
  }
  return records;
}
