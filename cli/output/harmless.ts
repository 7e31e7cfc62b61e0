// Control characters, and the marks that make a terminal show text in another order than it has.
const HARMFUL = /[^\P{Cc}\t\n]|[\u202a-\u202e\u2066-\u2069]/gu;

/** Spells out what a terminal would obey, such as `\x1b`. Tabs and line feeds stay. */
export function harmless(text: string): string {
  return text.replace(HARMFUL, (character) => {
    const hex = character.charCodeAt(0).toString(16);
    // JSON has escaped the characters below the space itself, and knows only the second spelling.
    return character < ' ' ? `\\x${hex.padStart(2, '0')}` : `\\u${hex.padStart(4, '0')}`;
  });
}

/** As `harmless`, and on one line. */
export function harmlessLine(text: string): string {
  return harmless(text).replaceAll('\n', '\\n').replaceAll('\t', '\\t');
}
