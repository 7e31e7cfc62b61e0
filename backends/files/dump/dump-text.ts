import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { sqlError } from '../../../core/errors.js';
import { Lexer, type SqlMode } from '../../../core/sql/lexer.js';

const UTF8_CHARSETS = ['utf8', 'utf8mb3', 'utf8mb4', 'binary', 'ascii'];
const BINARY_COLUMN =
  /^\s*`[^\n]*` (?:\w*blob|(?:var)?binary|bit|geom\w+|(?:multi)?(?:point|linestring|polygon)|vector)\b/im;
const ADVICE = 'make the dump with --default-character-set=utf8mb4';

/** A dump holds its text in the character set of its SET NAMES, and its BLOBs as raw bytes. This makes SQL text of both. */
export class DumpText {
  #charset = 'utf8mb4';
  #hasBinaryColumns = false;

  setNames(charset: string): void {
    if (!UTF8_CHARSETS.includes(charset) && charset !== 'latin1') {
      throw sqlError('unknownCharset', `its character set is ${charset}; pass it as --encoding, or ${ADVICE}`);
    }
    this.#charset = charset;
  }

  /** `raw` has one character per byte. */
  decode(raw: string, mode: SqlMode): string {
    const isDefinition = /^(?:\/\*!\d* ?)?CREATE\b/i.test(raw);
    if (isDefinition) this.#hasBinaryColumns = BINARY_COLUMN.test(raw);
    const bytes = Buffer.from(raw.replaceAll('\r\n', '\n'), 'latin1');
    // mysqldump writes definitions in UTF-8, whatever the rows are in.
    if (this.#charset !== 'latin1' || isDefinition) {
      if (isUtf8(bytes)) return bytes.toString();
      if (this.#charset !== 'latin1') return this.#withHexStrings(bytes.toString('latin1'), mode);
    }
    if (this.#hasBinaryColumns && !isDefinition && /[\x80-\xff]/.test(raw)) {
      throw sqlError('invalidText', `its latin1 text cannot be told from its binary values; ${ADVICE}`);
    }
    // MySQL's latin1 is windows-1252, with that code page's five gaps standing for themselves.
    return iconv.decode(bytes, 'windows-1252').replace(/\ufffd/g, (_, at: number) => String.fromCharCode(bytes[at]!));
  }

  #withHexStrings(raw: string, mode: SqlMode): string {
    const lexer = new Lexer(raw, mode);
    let sql = '';
    let copied = 0;
    for (let token = lexer.next(); token.kind !== 'end'; token = lexer.next()) {
      if (token.kind !== 'string' || isUtf8(Buffer.from(raw.slice(token.start, token.end), 'latin1'))) continue;
      sql += `${raw.slice(copied, token.start)} X'${Buffer.from(token.value, 'latin1').toString('hex')}'`;
      copied = token.end;
    }
    const bytes = Buffer.from(sql + raw.slice(copied), 'latin1');
    if (!isUtf8(bytes)) throw sqlError('invalidText', 'it is not UTF-8; name its encoding with --encoding');
    return bytes.toString();
  }
}
