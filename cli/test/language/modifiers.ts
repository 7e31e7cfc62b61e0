import type { Variables } from './variables.js';
import { splitWords } from './words.js';

const REGEX_RULE = /[ \t-\r]*\/((?:\\.|[^\\/])*)\/((?:\\.|[^\\/])*)\/(i?)[ \t-\r]*/sy;
const POSIX_CLASSES: Readonly<Record<string, string>> = {
  ...{ alpha: 'A-Za-z', digit: '0-9', alnum: 'A-Za-z0-9', xdigit: '0-9A-Fa-f' },
  ...{ upper: 'A-Z', lower: 'a-z', space: ' \\t-\\r', blank: ' \\t' },
};

type Replacer = (text: string) => string;

/** What `sorted_result` and the `replace_` commands have asked for the next statement. */
export class Modifiers {
  isSorted = false;
  #columns: ReadonlyMap<number, string> = new Map();
  #words: Replacer | undefined;
  #patterns: readonly Replacer[] = [];

  replaceColumns(argument: string, variables: Variables): void {
    const pairs = pairsOf('replace_column', splitWords(argument, variables));
    if (pairs.some(([column]) => !/^[1-9]\d*$/.test(column))) throw new Error('replace_column counts columns from 1');
    this.#columns = new Map(pairs.map(([column, text]) => [Number(column) - 1, text]));
  }

  /** At each place the longest word wins, and of equal ones the first. */
  replaceWords(argument: string, variables: Variables): void {
    const pairs = pairsOf('replace_result', splitWords(argument, variables)).filter(([word]) => word !== '');
    const replacements = new Map(pairs.toReversed());
    const words = [...replacements.keys()].sort((a, b) => b.length - a.length);
    const pattern = new RegExp(words.map((word) => word.replace(/[^\w\x80-\xff]/g, '\\$&')).join('|'), 'g');
    this.#words = (text) => text.replace(pattern, (word) => replacements.get(word) ?? word);
  }

  replacePatterns(argument: string): void {
    const patterns: Replacer[] = [];
    REGEX_RULE.lastIndex = 0;
    do {
      const rule = REGEX_RULE.exec(argument);
      if (!rule) throw new Error('replace_regex needs /pattern/replacement/, once or more');
      patterns.push(patternReplacer(rule[1]!, rule[2]!, rule[3]!));
    } while (REGEX_RULE.lastIndex < argument.length);
    this.#patterns = patterns;
  }

  text(text: string): string {
    if (!this.#words && this.#patterns.length === 0) return text;
    // mariadb-test replaces in C strings, which end at a zero byte.
    const replaced = this.#patterns.reduce((sofar, replace) => replace(sofar), text.split('\0', 1)[0]!);
    return this.#words ? this.#words(replaced) : replaced;
  }

  cell(cell: string | null, column: number): string {
    return this.text(this.#columns.get(column) ?? cell ?? 'NULL');
  }
}

function pairsOf(command: string, words: readonly string[]): [string, string][] {
  if (words.length === 0 || words.length % 2 === 1) throw new Error(`${command} needs its arguments in pairs`);
  return Array.from({ length: words.length / 2 }, (_, pair) => [words[2 * pair]!, words[2 * pair + 1]!]);
}

function patternReplacer(source: string, replacement: string, flags: string): Replacer {
  const pattern = new RegExp(
    source.replace(/\[:(\w+):\]/g, (found, name: string) => POSIX_CLASSES[name] ?? found),
    `gs${flags}`,
  );
  const template = replacement.replaceAll('\\/', '/');
  return (text) =>
    text.replace(pattern, (...groups: unknown[]) => {
      // mariadb-test does not look for an empty match at the end of the text.
      if (groups[0] === '' && groups.at(-2) === text.length) return '';
      return template.replace(/\\(\d)/g, (_, group: string) => String(groups.slice(0, -2)[Number(group)] ?? ''));
    });
}
