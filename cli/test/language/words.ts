import type { Variables } from './variables.js';

const WORD = /(["'])((?:\\.|\1\1|(?!\1)[^\\])*)\1|[^ \t-\r]+/gs;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '\r', b: '\b', Z: '\x1a' };

/** The arguments of `replace_result` and `replace_column`: plain, in quotes, or a variable. */
export function splitWords(text: string, variables: Variables): string[] {
  return [...text.matchAll(WORD)].map(([whole, quote, quoted]) => {
    if (quote === undefined && /^\$\w+$/.test(whole)) return variables.get(whole.slice(1));
    return (quoted ?? whole).replace(/\\(.)|(["'])\2/gs, (found, escaped: string | undefined, doubled: string) => {
      if (escaped !== undefined) return ESCAPES[escaped] ?? escaped;
      return doubled === quote ? doubled : found;
    });
  });
}
