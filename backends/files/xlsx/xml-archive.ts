import zlib from 'node:zlib';
import { SaxesParser } from 'saxes';
import { type Entry, openPromise, type ZipFile } from 'yauzl';
import { messageOf, SqlError } from '../../../core/errors.js';
import type { InputFile } from '../input/input-file.js';
import { shown } from '../wording.js';

const MAX_ENTRIES = 100_000;
const MAX_DEPTH = 100;
/** Of the XML from one tag to the next. Excel's cells end at 32,767 characters. */
const MAX_TEXT_BYTES = 16 << 20;

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Names come without their namespace's prefix. `text` is what stands between the element's last tag and its end. */
export interface XmlHandler {
  open?(name: string, attributes: Attributes): void;
  close?(name: string, text: string): void;
}

/** A ZIP archive of XML files, which are read as streams. */
export class XmlArchive {
  readonly #file: InputFile;
  readonly #zip: ZipFile;
  readonly #entries = new Map<string, Entry>();

  private constructor(file: InputFile, zip: ZipFile) {
    this.#file = file;
    this.#zip = zip;
  }

  static async open(file: InputFile): Promise<XmlArchive> {
    let zip: ZipFile | undefined;
    try {
      zip = await openPromise(file.location, { autoClose: false });
      if (zip.entryCount > MAX_ENTRIES) throw file.error(`it is a ZIP archive of over ${MAX_ENTRIES} files`);
      const archive = new XmlArchive(file, zip);
      for await (const entry of zip.eachEntry()) archive.#entries.set(entry.fileName.toLowerCase(), entry);
      return archive;
    } catch (error) {
      zip?.close();
      throw error instanceof SqlError ? error : file.error(`it is a cut or damaged ZIP archive (${messageOf(error)})`);
    }
  }

  /** Unpacked, in bytes. Undefined if there is no such file. */
  sizeOf(path: string): number | undefined {
    return this.#entries.get(path.toLowerCase())?.uncompressedSize;
  }

  /** Pauses after each piece, and gives the share of the file that is read. */
  async *scan(path: string, handler: XmlHandler): AsyncGenerator<number> {
    const entry = this.#entries.get(path.toLowerCase());
    if (!entry) throw this.#file.error(`it is damaged: its part ${shown(path)} is missing`);
    if (entry.isEncrypted()) throw this.#file.error('it has a password: save it without one');
    const decoder = new TextDecoder('utf-8', { fatal: true });
    let bytes = 0;
    let bytesAtTag = 0;
    let checksum = 0;
    const parser = xmlParser(handler, () => {
      bytesAtTag = bytes;
    });
    try {
      for await (const chunk of await this.#zip.openReadStreamPromise(entry)) {
        bytes += chunk.length;
        // Node has it from 20.15 on.
        checksum = zlib.crc32?.(chunk, checksum) ?? entry.crc32;
        parser.write(decoder.decode(chunk, { stream: true }));
        if (bytes - bytesAtTag > MAX_TEXT_BYTES) throw this.#file.error(`a cell is over ${MAX_TEXT_BYTES >> 20} MiB`);
        yield bytes / entry.uncompressedSize;
      }
      parser.close();
      if (checksum !== entry.crc32) throw new Error('wrong checksum');
    } catch (error) {
      if (error instanceof SqlError) throw error;
      throw this.#file.error(`its part ${shown(path)} is damaged (${messageOf(error).slice(0, 200)})`);
    }
  }

  close(): void {
    this.#zip.close();
  }
}

function xmlParser(handler: XmlHandler, onTag: () => void): SaxesParser {
  const parser = new SaxesParser();
  let text = '';
  let depth = 0;
  const localName = (name: string): string => name.slice(name.indexOf(':') + 1);
  const addText = (part: string): void => {
    text += part;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', ({ name, attributes }) => {
    if (++depth > MAX_DEPTH) throw new Error(`over ${MAX_DEPTH} levels of elements`);
    text = '';
    onTag();
    handler.open?.(localName(name), attributes);
  });
  parser.on('closetag', ({ name }) => {
    depth--;
    handler.close?.(localName(name), text);
    text = '';
  });
  return parser;
}
