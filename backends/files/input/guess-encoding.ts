import { isUtf8 } from 'node:buffer';
import chardet from 'chardet';
import iconv from 'iconv-lite';
import { countLines } from '../../../core/sql/script-decoder.js';
import { shown } from '../wording.js';
import type { InputFile } from './input-file.js';

const SAMPLE_BYTES = 1 << 16;
/** With fewer bytes above 127 than this, statistics tell nothing. */
const ENOUGH_BYTES = 40;
const SHOWN_LETTERS = 20;
const COMMON_ENCODINGS = ['windows-1252', 'windows-1250', 'windows-1251', 'gbk', 'shift_jis', 'big5', 'euc-kr'];
const SUPERSETS: Readonly<Record<string, string>> = { 'iso-8859-1': 'windows-1252', 'iso-8859-9': 'windows-1254' };
const RARE_IN_WESTERN = /[^\0-\x7fÀ-ÿŒœŠšŽžŸ€£¥¢§°±²³µ·ªº«»¡¿©®™½¼´‘’‚“”„–—…•\u00a0\u00ad]|[À-ÿ]{5}/;
/** What Czech, Hungarian, Polish, Romanian and Turkish words become when they are read as Western. */
const MISREAD_EASTERN = /[ýþðÝÞÐ]|ì[a-z]|øí|èí|õ(?!e)|[ºª][a-z]|[a-z][³¿][a-zß-ÿ]|[£¥][a-zß-ÿ]{2}/;

/** A field or the like that has bytes above 127, one character per byte. */
interface Phrase {
  readonly bytes: string;
  readonly line: number;
}

/** The encoding of a file that is not UTF-8 throughout. It is an error where the text doesn't tell. */
export async function guessEncoding(file: InputFile, claimsUtf8: boolean): Promise<string> {
  const { foreign, utf8Count } = await samplePhrases(file);
  const first = foreign[0];
  if (!first) throw file.error('it is not valid UTF-8; name its encoding with --encoding');
  const word = Buffer.from(first.bytes.split(' ').find((part) => /[\x80-\xff]/.test(part))!, 'latin1');
  const readAs = (encoding: string): string => [...iconv.decode(word, encoding)].slice(0, SHOWN_LETTERS).join('');
  if (claimsUtf8 || utf8Count >= foreign.length) {
    throw file.error(
      `line ${first.line} is not UTF-8 as the rest is, at ${shown(readAs('utf-8'))}; mend it, or pass --encoding`,
    );
  }
  const encoding = likelyEncoding(foreign);
  if (encoding) {
    file.notice(`read as ${encoding}, so line ${first.line} has ${shown(readAs(encoding))}; if not, pass --encoding`);
    return encoding;
  }
  const readings = COMMON_ENCODINGS.filter((name) => !readAs(name).includes('\ufffd')).map(
    (name) => `${shown(readAs(name))} in ${name}`,
  );
  const help = readings.length > 0 ? `: it has ${readings.join(', ')}` : '';
  throw file.error(`line ${first.line} is not UTF-8, so name the encoding with --encoding${help}`);
}

async function samplePhrases(file: InputFile): Promise<{ foreign: Phrase[]; utf8Count: number }> {
  const foreign: Phrase[] = [];
  let utf8Count = 0;
  let size = 0;
  let line = 1;
  let rest = '';
  const see = (text: string): void => {
    for (const lineText of text.split('\n')) {
      for (const bytes of /[\x80-\xff]/.test(lineText) ? lineText.split(/[\t\r,;"]/) : []) {
        if (!/[\x80-\xff]/.test(bytes) || size >= SAMPLE_BYTES) continue;
        if (isUtf8(Buffer.from(bytes, 'latin1'))) utf8Count++;
        else {
          foreign.push({ bytes, line });
          size += bytes.length;
        }
      }
      line++;
    }
    line--;
  };
  for await (const chunk of file.chunks()) {
    const text = rest + chunk.toString('latin1');
    // A byte below 48 is never part of a longer character.
    let end = text.length;
    while (end > 0 && text.charCodeAt(end - 1) >= 0x30) end--;
    rest = text.slice(end || text.length);
    if (/[\x80-\xff]/.test(text)) see(text.slice(0, end || text.length));
    else line += countLines(text);
    if (size >= SAMPLE_BYTES) break;
  }
  see(rest);
  return { foreign, utf8Count };
}

function likelyEncoding(phrases: readonly Phrase[]): string | undefined {
  const sample = Buffer.from([...new Set(phrases.map((phrase) => phrase.bytes))].join(' '), 'latin1');
  const highBytes = sample.filter((byte) => byte >= 0x80).length;
  const matches = chardet
    .analyse(sample)
    .map(({ name, confidence }) => ({ name: SUPERSETS[name.toLowerCase()] ?? name.toLowerCase(), confidence }))
    .filter(({ name }) => !name.startsWith('utf') && iconv.encodingExists(name))
    .filter(({ name }) => !iconv.decode(sample, name).match(/[\ufffd\x80-\x9f]/));
  const [best] = matches;
  if (best && best.name !== 'windows-1252' && highBytes >= ENOUGH_BYTES) {
    const reading = iconv.decode(sample, best.name);
    const rival = matches.find(({ name }) => iconv.decode(sample, name) !== reading);
    const isClear = best.confidence >= 20 && best.confidence >= 1.5 * (rival?.confidence ?? 0);
    // The detector tells the language, but hardly which of these two code pages it is in.
    const hasTwin = best.name === 'iso-8859-2' && iconv.decode(sample, 'windows-1250') !== reading;
    if (isClear) return hasTwin ? undefined : best.name;
  }
  return looksWestern(iconv.decode(sample, 'windows-1252')) ? 'windows-1252' : undefined;
}

/** Western words have an accent here and there. Other scripts, read as Western, are runs of them. */
function looksWestern(text: string): boolean {
  if (RARE_IN_WESTERN.test(text) || MISREAD_EASTERN.test(text)) return false;
  const runs = text.match(/[^\0-\x7f]+/g) ?? [];
  const amidLetters = text.match(/[A-Za-z][^\0-\x7f]{2,}|[^\0-\x7f]{2,}[a-z]/g) ?? [];
  return runs.filter((run) => run.length > 1).length - amidLetters.length <= runs.length / 10;
}
