import stringWidth from 'string-width';

const GRAPHEMES = new Intl.Segmenter();
/** Each of these takes one column. Finding graphemes is slow, and holds memory outside the heap. */
const NARROW = /^[ -~\u00c0-\u024f…▁-█]*$/;

export function columnsOf(text: string): number {
  return NARROW.test(text) ? text.length : stringWidth(text);
}

/** The longest start of the text that takes at most `width` columns of a terminal. */
function startOf(text: string, width: number): string {
  if (NARROW.test(text)) return text.slice(0, Math.max(1, width));
  let used = 0;
  for (const { segment, index } of GRAPHEMES.segment(text)) {
    used += stringWidth(segment);
    if (used > width && index > 0) return text.slice(0, index);
  }
  return text;
}

export function cut(text: string, width: number): string {
  return columnsOf(text) <= width ? text : `${startOf(text, width - 1)}…`;
}

/** Breaks at spaces, and inside a word only if that is longer than a line. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (let rest = text; rest !== ''; ) {
    let line = startOf(rest, width);
    const isWhole = line === rest || rest[line.length] === ' ';
    if (!isWhole && line.lastIndexOf(' ') > 0) line = line.slice(0, line.lastIndexOf(' '));
    lines.push(line);
    rest = rest.slice(line.length).trimStart();
  }
  return lines;
}
