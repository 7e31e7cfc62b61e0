export const FILE_FORMATS = ['csv', 'tsv', 'json', 'jsonl', 'parquet', 'sql'] as const;
export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export const DECIMAL_MARKS = ['point', 'comma'] as const;
export const IF_EXISTS_ACTIONS = ['error', 'keep', 'replace'] as const;

export type FileFormat = (typeof FILE_FORMATS)[number];
export type DateOrder = (typeof DATE_ORDERS)[number];
export type DecimalMark = (typeof DECIMAL_MARKS)[number];
export type IfExists = (typeof IF_EXISTS_ACTIONS)[number];

/** How files are read. Each option applies to every file, and is found from the file where it is left out. */
export interface LoadOptions {
  /** `--load-format`: the format, where the file's name and first bytes don't tell it. */
  readonly format?: FileFormat | undefined;
  /** `--encoding`: such as `windows-1252`, `gbk` or `shift_jis`. A byte-order mark wins over it. */
  readonly encoding?: string | undefined;
  /** `--delimiter`: the ASCII character between fields, or `tab`. */
  readonly delimiter?: string | undefined;
  /** `--backslash-escapes`: `\t`, `\n`, `\"` and `\\` are escapes, as `INTO OUTFILE` and `mysql --batch` write. */
  readonly backslashEscapes?: boolean | undefined;
  /** `--header-line`: the line that holds the column names, from 1. Lines above it are skipped. 0: there is none. */
  readonly headerLine?: number | undefined;
  /** `--date-order`: how to read `01/02/2024` in a column where no value tells. */
  readonly dateOrder?: DateOrder | undefined;
  /** `--decimal-mark`: how to read `1,234` in a column where no value tells. */
  readonly decimalMark?: DecimalMark | undefined;
  /** `--null-text`: a field that means NULL in every column, such as `NA`. */
  readonly nullText?: string | undefined;
  /** `--all-text`: infer no types for CSV, TSV, JSON and workbooks. */
  readonly allText?: boolean | undefined;
  /** `--if-exists`: what to do when the database has the table already. The default is `error`. */
  readonly ifExists?: IfExists | undefined;
  /** Told what the loader decided or left out, such as a title above the header. */
  readonly onNotice?: ((message: string) => void) | undefined;
  readonly onProgress?: ((progress: LoadProgress) => void) | undefined;
}

export interface LoadProgress {
  readonly path: string;
  /** From 0 to 1. It is 1 exactly once, when the file is done. */
  readonly fraction: number;
}
