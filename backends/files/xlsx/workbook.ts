import { posix } from 'node:path';
import type { InputFile } from '../input/input-file.js';
import { shown } from '../wording.js';
import { builtInFormat, customFormat, type NumberFormat } from './number-format.js';
import type { Attributes, XmlArchive, XmlHandler } from './xml-archive.js';

/** All parts but the sheets are held in memory. */
const MAX_PART_BYTES = 512 << 20;
const MAX_SHEETS = 1000;

export interface Sheet {
  readonly name: string;
  readonly path: string;
}

/** What the sheets of a workbook share. */
export interface Workbook {
  readonly archive: XmlArchive;
  readonly sheets: readonly Sheet[];
  readonly strings: readonly string[];
  /** By a cell's style. */
  readonly formats: readonly NumberFormat[];
  readonly startsIn1904: boolean;
  /** The program that wrote it has left the formulas for a spreadsheet to calculate. */
  readonly isUncalculated: boolean;
}

interface Link {
  readonly id: string | undefined;
  readonly kind: string;
  readonly path: string;
}

type ReadPart = (path: string | undefined, handler: XmlHandler) => Promise<void>;

/** Gathers a text that may come in runs of several fonts. It leaves out `rPh`, the reading aid of Japanese. */
export class RichText {
  #text = '';
  #beforeReading = '';

  open(name: string): void {
    if (name === 'rPh') this.#beforeReading = this.#text;
  }

  close(name: string, text: string): void {
    if (name === 't') this.#text += unescaped(text);
    else if (name === 'rPh') this.#text = this.#beforeReading;
  }

  take(): string {
    const text = this.#text;
    this.#text = '';
    return text;
  }
}

/** `_x000D_` stands for a character that XML cannot hold. */
export function unescaped(text: string): string {
  return text.replace(/_x([\da-fA-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}

export async function readWorkbook(file: InputFile, archive: XmlArchive): Promise<Workbook> {
  const read: ReadPart = async (path, handler) => {
    if (path === undefined) return;
    if ((archive.sizeOf(path) ?? 0) > MAX_PART_BYTES) {
      throw file.error(`its part ${shown(path)} is over ${MAX_PART_BYTES >> 20} MiB: save the sheets as CSV`);
    }
    for await (const _ of archive.scan(path, handler));
  };
  const pathOf = (links: readonly Link[], wanted: string): string | undefined =>
    links.find(({ kind }) => kind === wanted)?.path;
  const main = archive.sizeOf('_rels/.rels') ? pathOf(await readLinks(read, ''), 'officeDocument') : undefined;
  if (main?.endsWith('.bin') || archive.sizeOf('content.xml')) {
    throw file.error('it is a workbook in another format than .xlsx: save it as .xlsx or CSV');
  }
  if (!main) throw file.error('it is a ZIP archive: unpack it');

  const listed: Attributes[] = [];
  const settings = { startsIn1904: false, isUncalculated: false };
  const isOn = (value: string | undefined): boolean => value === '1' || value === 'true';
  await read(main, {
    open(name, attributes) {
      if (name === 'sheet' && listed.push(attributes) > MAX_SHEETS)
        throw file.error(`it has over ${MAX_SHEETS} sheets`);
      if (name === 'workbookPr') settings.startsIn1904 ||= isOn(attributes.date1904);
      if (name === 'calcPr') settings.isUncalculated = isOn(attributes.fullCalcOnLoad);
    },
  });
  if (listed.length === 0) throw file.error('it is a document without sheets');
  const links = await readLinks(read, main);
  const sheets = listed.flatMap((attributes): Sheet[] => {
    const { name = '' } = attributes;
    const [, wanted] = Object.entries(attributes).find(([key]) => key.endsWith(':id')) ?? [];
    const link = links.find(({ id }) => id === wanted);
    if (!link && wanted) throw file.error(`it is damaged: the sheet ${shown(name)} is missing`);
    return link?.kind === 'worksheet' ? [{ name: unescaped(name), path: link.path }] : [];
  });
  const strings = await readStrings(read, pathOf(links, 'sharedStrings'));
  return { archive, sheets, strings, formats: await readFormats(read, pathOf(links, 'styles')), ...settings };
}

/** The parts that the part `from` refers to. */
async function readLinks(read: ReadPart, from: string): Promise<Link[]> {
  const { dir, base } = posix.parse(from);
  const links: Link[] = [];
  await read(posix.join(dir, '_rels', `${base}.rels`), {
    open(name, { Id: id, Type: type = '', Target: target = '' }) {
      if (name !== 'Relationship') return;
      links.push({ id, kind: posix.basename(type), path: posix.resolve('/', dir, target).slice(1) });
    },
  });
  return links;
}

async function readStrings(read: ReadPart, path: string | undefined): Promise<string[]> {
  const strings: string[] = [];
  const rich = new RichText();
  await read(path, {
    open: (name) => rich.open(name),
    close(name, text) {
      if (name === 'si') strings.push(rich.take());
      else rich.close(name, text);
    },
  });
  return strings;
}

async function readFormats(read: ReadPart, path: string | undefined): Promise<NumberFormat[]> {
  const custom = new Map<number, NumberFormat>();
  const ids: number[] = [];
  let list = '';
  await read(path, {
    open(name, { numFmtId = '0', formatCode = '' }) {
      if (['numFmts', 'cellXfs', 'cellStyleXfs', 'dxfs'].includes(name)) list = name;
      else if (name === 'numFmt' && list === 'numFmts') custom.set(Number(numFmtId), customFormat(formatCode));
      else if (name === 'xf' && list === 'cellXfs') ids.push(Number(numFmtId));
    },
  });
  return ids.map((id) => custom.get(id) ?? builtInFormat(id));
}
