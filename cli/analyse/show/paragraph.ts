import { harmlessLine } from '../../output/harmless.js';
import { paint, type Style } from '../../output/streams.js';
import { wrap } from './fit-text.js';

export function styled(style: Style | undefined, text: string): string {
  return style && text ? paint(process.stdout, style, text) : text;
}

/** Lines for standard output. Empty text gives none. */
export function paragraph(text: string | undefined, width: number, style?: Style, indent = ''): string[] {
  return wrap(harmlessLine(text ?? ''), width - indent.length).map((line) => indent + styled(style, line));
}
