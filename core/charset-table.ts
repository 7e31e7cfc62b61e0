type Range = readonly [first: number, last: number];

export interface CharsetFacts {
  /** Ids of its collations that a handshake can name. The first is the default. */
  readonly ids: readonly number[];
  /** iconv-lite's name for it. Without one, only ASCII can be converted. */
  readonly encoding?: string;
  /** Each form of a character of several bytes: the values that each of its bytes may have. */
  readonly forms?: readonly (readonly (readonly Range[])[])[];
  /** Where the server differs from iconv-lite, as `bytes:code point` in hex. `-` stands for no character. */
  readonly exceptions?: string;
}

function span(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** `81-9f,e0-fc 40-7e` is a first byte from two ranges and a second from one. */
function forms(...texts: string[]): Range[][][] {
  const range = (text: string): Range => [Number.parseInt(text.slice(0, 2), 16), Number.parseInt(text.slice(-2), 16)];
  return texts.map((text) => text.split(' ').map((byte) => byte.split(',').map(range)));
}

const SHIFT_JIS = forms('81-9f,e0-fc 40-7e,80-fc');
const EUC_JP = forms('a1-fe a1-fe', '8e a1-df', '8f a1-fe a1-fe');

export const UTF8MB4_IDS = [45, 46, ...span(224, 247), ...span(255, 323)];
export const UTF8MB3_IDS = [33, 76, 83, ...span(192, 215), 223];

/** The character sets, other than UTF-8, in which a client may speak. */
export const LEGACY_CHARSETS: Readonly<Record<string, CharsetFacts>> = {
  armscii8: { ids: [32, 64], encoding: 'armscii8', exceptions: 'a1:2741 a2:a7 ad:55f fe:2019' },
  ascii: { ids: [11, 65], encoding: 'ascii' },
  big5: { ids: [1, 84], encoding: 'cp950', forms: forms('a1-f9 40-7e,a1-fe') },
  cp1250: { ids: [26, 34, 44, 66, 99], encoding: 'cp1250' },
  cp1251: { ids: [51, 14, 23, 50, 52], encoding: 'cp1251' },
  cp1256: { ids: [57, 67], encoding: 'cp1256', exceptions: '8a:- 8f:- 98:- 9a:- 9f:- aa:- c0:- ff:-' },
  cp1257: { ids: [59, 29, 58], encoding: 'cp1257' },
  cp850: { ids: [4, 80], encoding: 'cp850' },
  cp852: { ids: [40, 81], encoding: 'cp852' },
  cp866: { ids: [36, 68], encoding: 'cp866', exceptions: 'fc:207f fd:b2' },
  cp932: { ids: [95, 96], encoding: 'cp932', forms: SHIFT_JIS, exceptions: '80:-' },
  dec8: { ids: [3, 69] },
  eucjpms: { ids: [97, 98], encoding: 'eucjp', forms: EUC_JP },
  euckr: { ids: [19, 85], encoding: 'cp949', forms: forms('81-fe 41-5a,61-7a,81-fe') },
  gb18030: { ids: [248, 249, 250], encoding: 'gb18030', forms: forms('81-fe 40-7e,80-fe', '81-fe 30-39 81-fe 30-39') },
  gb2312: { ids: [24, 86], encoding: 'cp936', forms: forms('a1-f7 a1-fe'), exceptions: '80:- a1a4:30fb a1aa:2015' },
  gbk: { ids: [28, 87], encoding: 'cp936', forms: forms('81-fe 40-7e,80-fe'), exceptions: '80:-' },
  geostd8: { ids: [92, 93] },
  greek: { ids: [25, 70], encoding: 'iso88597', exceptions: 'a1:2bd a2:2bc a4:- a5:- aa:-' },
  hebrew: { ids: [16, 71], encoding: 'iso88598', exceptions: 'af:203e' },
  hp8: { ids: [6, 72], encoding: 'hproman8' },
  keybcs2: { ids: [37, 73] },
  koi8r: { ids: [7, 74], encoding: 'koi8r' },
  koi8u: { ids: [22, 75], encoding: 'koi8u', exceptions: '95:2022' },
  latin1: { ids: [8, 5, 15, 31, 47, 48, 49, 94], encoding: 'cp1252', exceptions: '81:81 8d:8d 8f:8f 90:90 9d:9d' },
  latin2: { ids: [9, 2, 21, 27, 77], encoding: 'iso88592' },
  latin5: { ids: [30, 78], encoding: 'iso88599' },
  latin7: { ids: [41, 20, 42, 79], encoding: 'iso885913' },
  macce: { ids: [38, 43], encoding: 'maccenteuro' },
  macroman: { ids: [39, 53], encoding: 'macintosh', exceptions: 'bd:3a9 db:20ac f0:f8ff' },
  sjis: {
    ids: [13, 88],
    encoding: 'shiftjis',
    forms: SHIFT_JIS,
    exceptions: '80:- 8160:301c 8161:2016 817c:2212 8191:a2 8192:a3 81ca:ac',
  },
  swe7: { ids: [10, 82] },
  tis620: {
    ids: [18, 89],
    encoding: 'tis620',
    exceptions: `ff:fffd ${span(0x80, 0x9f)
      .map((code) => `${code.toString(16)}:${code.toString(16)}`)
      .join(' ')}`,
  },
  ujis: {
    ids: [12, 91],
    encoding: 'eucjp',
    forms: EUC_JP,
    exceptions: 'a1c1:301c a1c2:2016 a1dd:2212 a1f1:a2 a1f2:a3 a2cc:ac',
  },
};

/** The most bytes in a character, for the sets that columns may have and clients may not. */
export const WIDE_CHARSETS: Readonly<Record<string, number>> = { ucs2: 2, utf16: 4, utf16le: 4, utf32: 4 };
