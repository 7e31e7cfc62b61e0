import type { Session } from '../../core/backend.js';
import { notSupported, type SqlError } from '../../core/errors.js';
import { CONTEXT_TESTS, firstCandidates, longerCandidates } from './contraction-candidates.js';
import { characterEntries, characterOf, type WeightTable } from './weight-table.js';
import { WeightTableBuilder } from './weight-table-builder.js';

const CODE_POINT_ORDER = /^(utf8(mb[34])?|utf16(le)?|utf32|ucs2|ascii)(_\w+)?_bin$/;
const WITHOUT_CONTRACTIONS = /_(general(_\w+)?_c[is]|bin)$|^latin1_/;
/**
 * Myanmar's contractions are whole syllables, most of which hold no shorter one to find them by. Where case counts but
 * neither accents nor padding do, the table and the server's comparison disagree on combining marks.
 */
const UNLEARNABLE = /_myanmar_|_nopad_ai_cs$/;
const SUPPLEMENTARY_SAMPLES = ['\u{10000}', '\u{1d400}', '\u{1f600}', '\u{20000}', '\u{10fffd}'];
/** Stands between texts that are sent as one. It joins no contraction, and its key is in no character's. */
const SEPARATOR = '#%';
const TEXTS_PER_QUERY = 8192;
const TEXTS_PER_PROBE = 128;
const MAX_CONTRACTION_LENGTH = 6;
/** The Unicode default has about 950. More mean that the collation does not work the way a table describes. */
const MAX_CONTRACTIONS = 2000;

/** Asks the database for the sort key of every character, and of every sequence that does not sort as its parts do. */
export async function learnWeights(session: Session, collation: string): Promise<WeightTable> {
  const padsSpaces = session.padsSpaces(collation);
  if (CODE_POINT_ORDER.test(collation)) return new WeightTableBuilder(collation, padsSpaces, 0, true).table();
  if (UNLEARNABLE.test(collation)) throw refusal(collation);
  const ask: Ask = (texts) =>
    collation.startsWith('big5_chinese') ? big5Keys(session, texts, collation) : session.sortKeys(texts, collation);
  const [first, second, both, ...supplementary] = await ask([...SEPARATOR, SEPARATOR, ...SUPPLEMENTARY_SAMPLES]);
  const hasLevels = !Buffer.concat([first!, second!]).equals(both!);
  const isAlike = supplementary.every((key) => key.equals(supplementary[0]!));
  const builder = new WeightTableBuilder(collation, padsSpaces, hasLevels ? 3 : 1, isAlike);

  const characters = Array.from({ length: characterEntries(isAlike) }, (_, entry) => characterOf(entry));
  for (const texts of chunks(characters, TEXTS_PER_QUERY)) {
    const keys = (hasLevels ? undefined : await askJoined(ask, texts, both!)) ?? (await ask(texts));
    for (const key of keys) builder.addCharacter(key);
  }

  // Keys that the table cannot even describe would make every pair look like a contraction.
  const singles = hasLevels ? characters : [];
  if ((await wrongProbes(ask, builder, singles)).length > 0) throw refusal(collation);
  if (!WITHOUT_CONTRACTIONS.test(collation) && session.flavor !== 'embedded')
    await learnContractions(ask, builder, collation);
  if ((await wrongProbes(ask, builder, CONTEXT_TESTS)).length > 0) throw refusal(collation);
  return builder.table();
}

type Ask = (texts: readonly string[]) => Promise<Buffer[]>;

async function learnContractions(ask: Ask, builder: WeightTableBuilder, collation: string): Promise<void> {
  let count = 0;
  for (let candidates = firstCandidates(); candidates.length > 0; ) {
    const found: string[] = [];
    // Short ones first, because they may explain longer ones.
    const suspects = (await wrongProbes(ask, builder, candidates)).sort((a, b) => a.length - b.length);
    for (const texts of chunks(suspects, TEXTS_PER_QUERY)) {
      for (const [index, key] of (await ask(texts)).entries()) {
        const text = texts[index]!;
        if (builder.predicts(text, key)) continue;
        if (text.length > MAX_CONTRACTION_LENGTH || ++count > MAX_CONTRACTIONS) throw refusal(collation);
        builder.addContraction(text, key);
        found.push(text);
      }
    }
    candidates = longerCandidates(found);
  }
}

/** One long text costs the database far less than many short ones. Undefined if its key cannot be taken apart. */
async function askJoined(ask: Ask, texts: readonly string[], separator: Buffer): Promise<Buffer[] | undefined> {
  const joined = (await ask([texts.join(SEPARATOR) + SEPARATOR]))[0]!;
  const keys: Buffer[] = [];
  for (let start = 0, end = joined.indexOf(separator); end >= 0 && keys.length <= texts.length; ) {
    keys.push(joined.subarray(start, end));
    start = end + separator.length;
    end = joined.indexOf(separator, start);
  }
  return keys.length === texts.length ? keys : undefined;
}

/** Tries the table on runs of texts, and returns all texts of the runs that it gets wrong. */
async function wrongProbes(ask: Ask, builder: WeightTableBuilder, texts: readonly string[]): Promise<string[]> {
  const wrong: string[][] = [];
  for (const part of chunks(texts, TEXTS_PER_QUERY)) {
    const probes = chunks(part, TEXTS_PER_PROBE);
    const joined = probes.map((probe) => probe.join(SEPARATOR));
    const keys = await ask(joined);
    wrong.push(...probes.filter((_, index) => !builder.predicts(joined[index]!, keys[index]!)));
  }
  return wrong.flat();
}

/** The server compares Big5 characters by their codes, though their sort keys go by the number of strokes. */
async function big5Keys(session: Session, texts: readonly string[], collation: string): Promise<Buffer[]> {
  const [ascii] = await session.sortKeys([String.fromCharCode(...Array(0x80).keys())], collation);
  const reweighed = texts.map((text) =>
    text.replace(/\p{ASCII}/gu, (found) => String.fromCharCode(ascii![found.charCodeAt(0)]!)),
  );
  return session.sortKeys(reweighed, 'big5_bin');
}

function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

function refusal(collation: string): SqlError {
  return notSupported(
    `the minimum and maximum of text in ${collation}`,
    'select the column as CONVERT(column USING utf8mb4)',
  );
}
