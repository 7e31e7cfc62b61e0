import stringWidth from 'string-width';

const GRAPHEMES = new Intl.Segmenter();

/** The longest start of the text that takes at most `width` columns of a terminal. */
function startOf(text: string, width: number): string {
  let used = 0;
  for (const { segment, index } of GRAPHEMES.segment(text)) {
    used += stringWidth(segment);
    if (used > width && index > 0) return text.slice(0, index);
  }
  return text;
}

export function cut(text: string, width: number): string {
  return stringWidth(text) <= width ? text : `${startOf(text, width - 1)}…`;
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
