import { basename } from 'node:path';
import type { FileFormat } from '../../../core/load-options.js';
import { unicodeForm } from '../../../core/unicode-form.js';
import type { InputFile } from './input-file.js';

const BY_EXTENSION = new Map<string, FileFormat>([
  ['csv', 'csv'],
  ['tsv', 'tsv'],
  ['tab', 'tsv'],
  ['json', 'json'],
  ['jsonl', 'jsonl'],
  ['ndjson', 'jsonl'],
  ['parquet', 'parquet'],
  ['sql', 'sql'],
]);

const UNREADABLE: readonly (readonly [start: string, advice: string])[] = [
  ['\xd0\xcf\x11\xe0', 'an old Excel workbook, or one with a password: save it as a plain .xlsx or as CSV'],
  ['SQLite format 3\0', 'an SQLite database: export its tables as CSV'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd: unpack it, or use gzip'],
  ['\xfd7zXZ\0', 'compressed with xz: unpack it, or use gzip'],
  ['BZh91AY', 'compressed with bzip2: unpack it, or use gzip'],
  ['%PDF-', 'a PDF document: export the table as CSV'],
];

const SQL_START = /^\s*(?:-- |\/\*|(?:CREATE|DROP)\s+(?:TABLE|DATABASE)\s|INSERT\s+INTO\s)/i;

export function formatOf(file: InputFile): FileFormat | 'xlsx' {
  const head = file.head.toString('latin1');
  const advice = UNREADABLE.find(([start]) => head.startsWith(start))?.[1];
  if (advice) throw file.error(`it is ${advice}`);
  if (head.startsWith('ustar', 257)) throw file.error('it is a tar archive: unpack it');
  if (head.startsWith('PK\x03\x04')) return 'xlsx';
  if (file.options.format) return file.options.format;
  if (head.startsWith('PAR1\x15')) return 'parquet';
  const named = BY_EXTENSION.get(splitName(file.path).extension);
  if (named) return named;
  const text = head.slice(unicodeForm(file.head)?.markBytes).replaceAll('\0', '');
  if (/^\s*(?:\[\s*[[{"\d\]]|\{\s*")/.test(text)) return 'json';
  return SQL_START.test(text) ? 'sql' : 'csv';
}

/** `data/Sales.CSV.gz` has the stem `Sales` and the extension `csv`. */
export function splitName(path: string): { readonly stem: string; readonly extension: string } {
  const name = basename(path).replace(/(?<=.)\.gz$/i, '');
  const dot = name.lastIndexOf('.');
  if (dot <= 0) return { stem: name, extension: '' };
  return { stem: name.slice(0, dot), extension: name.slice(dot + 1).toLowerCase() };
}
