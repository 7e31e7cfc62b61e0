import type { Source, Span } from '../syntax/source.js';
import type { Hole, Sql } from './plan.js';

/** A template of text and other SQL with holes. */
export function sql(texts: TemplateStringsArray, ...values: readonly (string | Sql)[]): Sql {
  return texts.flatMap((text, index) => [text, ...asSql(values[index] ?? [])]).filter((piece) => piece !== '');
}

export function join(parts: readonly (string | Sql)[], separator: string): Sql {
  return parts.flatMap((part, index) => (index > 0 ? [separator, ...asSql(part)] : asSql(part)));
}

/** The parts behind their clause's first words, or nothing if there are none. */
export function clause(words: string, parts: readonly (string | Sql)[], separator = ', '): Sql {
  return parts.length > 0 ? [` ${words} `, ...join(parts, separator)] : [];
}

export function fill(template: Sql, textOf: (hole: Hole) => string): string {
  let text = '';
  for (const piece of template) text += typeof piece === 'string' ? piece : textOf(piece);
  return text;
}

function asSql(part: string | Sql): Sql {
  return typeof part === 'string' ? [part] : part;
}

export interface Edit extends Span {
  /** An edit that only rearranges or labels its span applies just when more than that span is written. */
  readonly wraps?: boolean;
  readonly make: () => Sql;
}

/** The user's text with edits. All that no edit covers stays as it was written, with its comments and hints. */
export class EditedText {
  readonly #source: Source;
  readonly #edits = new Map<number, Edit[]>();
  #starts: number[] | undefined;

  constructor(source: Source) {
    this.#source = source;
  }

  /** Of two edits of one span, the later one counts. */
  add(edit: Edit): void {
    const here = [edit, ...(this.#edits.get(edit.start) ?? [])];
    here.sort((a, b) => b.end - a.end || Number(b.wraps ?? false) - Number(a.wraps ?? false));
    this.#edits.set(edit.start, here);
    this.#starts = undefined;
  }

  /** `own` are edits for this one text, which must be in order and not overlap. They go before all others. */
  of(span: Span, own: readonly Edit[] = []): Sql {
    if (span.start >= span.end) return [];
    const { sql: text, tokens } = this.#source;
    const pieces: (string | Hole)[] = [];
    let copied = tokens[span.start]!.start;
    let next = 0;
    for (let at = span.start; ; ) {
      while (own[next] && own[next]!.start < at) next++;
      const edit = this.#firstEdit(at, span, own[next]);
      if (!edit) break;
      pieces.push(text.slice(copied, tokens[edit.start]!.start));
      for (const piece of edit.make()) pieces.push(piece);
      copied = tokens[edit.end - 1]!.end;
      at = edit.end;
    }
    pieces.push(text.slice(copied, tokens[span.end - 1]!.end));
    return pieces.filter((piece) => piece !== '');
  }

  #firstEdit(from: number, span: Span, own: Edit | undefined): Edit | undefined {
    this.#starts ??= [...this.#edits.keys()].sort((a, b) => a - b);
    const starts = this.#starts;
    const end = Math.min(span.end, own?.start ?? span.end);
    let [low, high] = [0, starts.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (starts[middle]! < from) low = middle + 1;
      else high = middle;
    }
    for (; low < starts.length && starts[low]! < end; low++) {
      const fits = (edit: Edit): boolean => edit.end <= end && !(edit.wraps && edit.start === span.start);
      const edit = this.#edits.get(starts[low]!)!.find(fits);
      if (edit) return edit;
    }
    return own && own.end <= span.end ? own : undefined;
  }
}
