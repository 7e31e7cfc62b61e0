/** LIBRARY and RULE are common in names and strings, and are ours only after these words or a comment. */
const KEYWORDS = /procedure|function|routine|\b(?:library|rules?)\b(?<=(?:create|replace|drop|show|[/\n])\s*\w+)/i;
const CALL = /^\s*call\s+(?:`?[^`.(\s]+`?\.)?`?([^`.(;\s]+)/i;
/** The longest name, with its quotes, each of which may be doubled. */
const MAX_QUOTED_LENGTH = 130;
/** This test cannot pause, so a longer statement is left to the tokenizer, which can. */
const MAX_SEARCHED_LENGTH = 2 << 20;

/**
 * A quick test that every statement passes through. It looks at what stands before each parenthesis, so its cost does
 * not grow with the number of routines. It may say yes too often, and never says no to a statement of ours.
 */
export class ClaimFilter {
  readonly #isFunction: (name: string) => boolean;
  readonly #isProcedure: (name: string) => boolean;

  constructor(isFunction: (name: string) => boolean, isProcedure: (name: string) => boolean) {
    this.#isFunction = isFunction;
    this.#isProcedure = isProcedure;
  }

  test(sql: string): boolean {
    if (sql.length > MAX_SEARCHED_LENGTH || KEYWORDS.test(sql)) return true;
    const called = CALL.exec(sql)?.[1];
    if (called !== undefined && this.#isProcedure(called)) return true;
    for (let at = sql.indexOf('('); at >= 0; at = sql.indexOf('(', at + 1)) {
      let end = at;
      while (end > 0 && sql.charCodeAt(end - 1) <= 0x20) end--;
      // A comment may stand between a name and its parenthesis.
      const followsComment = sql[end - 1] === '/' ? sql[end - 2] === '*' : followsLineComment(sql, end, at);
      if (followsComment || sql[end - 1] === '!' || this.#endsInName(sql, end)) return true;
    }
    return false;
  }

  #endsInName(sql: string, end: number): boolean {
    const last = sql[end - 1];
    if (last === '`' || last === '"') {
      const before = sql.slice(Math.max(0, end - MAX_QUOTED_LENGTH), end - 1);
      const open = before.lastIndexOf(last);
      return open >= 0 && (before[open - 1] === last || this.#isFunction(before.slice(open + 1)));
    }
    let start = end;
    while (start > 0 && end - start < MAX_QUOTED_LENGTH && isNameCharacter(sql.charCodeAt(start - 1))) start--;
    const word = sql.slice(start, end);
    // A number or a version comment's mark may touch a name.
    return word !== '' && (word[0]! <= '9' || this.#isFunction(word));
  }
}

function isNameCharacter(code: number): boolean {
  const lower = code | 0x20;
  return (
    (lower >= 0x61 && lower <= 0x7a) || (code >= 0x30 && code <= 0x39) || code === 0x5f || code === 0x24 || code > 0x7f
  );
}

function followsLineComment(sql: string, end: number, parenthesis: number): boolean {
  if (end === parenthesis || !sql.slice(end, parenthesis).includes('\n')) return false;
  return /#|--/.test(sql.slice(sql.lastIndexOf('\n', end - 1) + 1, end));
}
