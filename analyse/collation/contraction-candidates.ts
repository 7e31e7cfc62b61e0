// Where collations have contractions: among Latin letters, between a letter and a combining mark, and inside the
// scripts that write vowels around a consonant. Which of these a collation really has is asked of the database.

const LATIN = [...'abcdefghijklmnopqrstuvwxyzžčšñåäöü'].flatMap((letter) => [letter, letter.toUpperCase()]);
const LATIN_SIGNS = [..."·\u0387'\u2019\u02bc"];
/** The Unicode blocks, of 128 code points each, from Hebrew to Myanmar, and Khmer, New Tai Lue, Balinese and Tai Viet. */
const SCRIPT_BLOCKS = [0x580, 0x600, 0x680, ...span(0x900, 0x1080, 0x80), 0x1780, 0x1980, 0x1b00, 0xaa80];

function span(start: number, end: number, step = 1): number[] {
  return Array.from({ length: (end - start) / step }, (_, i) => start + i * step);
}

function characters(start: number, end: number, kind: RegExp): string[] {
  return span(start, end)
    .map((codePoint) => String.fromCodePoint(codePoint))
    .filter((character) => kind.test(character));
}

function pairs(firsts: readonly string[], seconds: readonly string[]): string[] {
  return firsts.flatMap((first) => seconds.map((second) => first + second));
}

function marks(): string[] {
  return characters(0x300, 0x370, /\p{M}/u);
}

function scriptLetters(block: number): string[] {
  return characters(block, block + 0x80, /[\p{L}\p{M}]/u);
}

export function firstCandidates(): string[] {
  const alphabets = [...characters(0x41, 0x250, /\p{L}/u), ...characters(0x370, 0x500, /\p{L}/u)];
  const decomposed = characters(0xc0, 0x3100, /[\p{L}\p{M}]/u).flatMap((character) => [
    ...new Set([character.normalize('NFD'), character.normalize('NFKD')]),
  ]);
  return [
    ...pairs(LATIN, [...LATIN, ...LATIN_SIGNS]),
    ...pairs(alphabets, marks()),
    ...SCRIPT_BLOCKS.map(scriptLetters).flatMap((letters) => pairs(letters, [...letters, '\u200d'])),
    ...decomposed.filter((text) => text.length > 1),
  ];
}

/** Longer contractions hold shorter ones, as Hungarian `dzs` and `ddz` hold `dz`. */
export function longerCandidates(contractions: readonly string[]): string[] {
  const latin = [...LATIN, ...marks()];
  const blocks = new Map(SCRIPT_BLOCKS.map((block) => [block, scriptLetters(block)]));
  return contractions.flatMap((text) => {
    const neighbours = blocks.get(text.charCodeAt(0) & ~0x7f) ?? latin;
    return [...pairs([text], neighbours), ...pairs(neighbours, [text])];
  });
}

/** Texts on which a model of a collation fails, if it sorts accents backwards or kana by what comes before them. */
export const CONTEXT_TESTS = [
  'côté coté côte Cote',
  'a b-c  d_1 é',
  'カーかーきゝキヽ',
  'เกแข่ไม้',
  'ΟΔΟΣ οδος',
  '가각 ẞß',
];
