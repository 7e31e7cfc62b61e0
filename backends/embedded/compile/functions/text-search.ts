import { sqlError } from '../../../../core/errors.js';
import { LONG_LENGTH } from '../../../../core/sql-type.js';
import { hostFunction } from '../../duckdb/host-functions.js';
import { textSql } from '../../duckdb/literals.js';
import { unsupported } from '../../unsupported.js';
import { foldText, ignoresCase } from '../../values/collation.js';
import { foldedSql } from '../keys.js';
import { integerValue } from '../number-type.js';
import { reusing } from '../sql-text.js';
import { asCount } from '../to-number.js';
import { commonCollation, maxLength, textValue } from '../to-string.js';
import { constantText, truthValue, type Value } from '../value.js';
import { binary, type FunctionTable, takes, ternary } from './definition.js';
import { onStrings } from './on-strings.js';

/** The pattern for DuckDB's LIKE on folded text, with a backslash as its escape. */
function likePattern(pattern: string, escapeMark: string, folds: number): string {
  const characters = [...pattern];
  let result = '';
  for (let at = 0; at < characters.length; at++) {
    const isEscaped = characters[at] === escapeMark && at + 1 < characters.length;
    const character = characters[isEscaped ? ++at : at]!;
    if (character === '\\' || (isEscaped && (character === '%' || character === '_'))) result += '\\';
    result += folds ? foldText(character) : character;
  }
  return result;
}

const likePatternSql = hostFunction(likePattern);

/** DuckDB's LIKE backtracks at each `%`, so a pattern with more than these goes to RE2, which does not. */
const MAX_WILDCARDS = 2;

function likeAsRegexp(pattern: string): string {
  return pattern.replace(
    /\\?./gsu,
    (part) => ({ '%': '.*', _: '.' })[part] ?? `\\x{${[...part].at(-1)!.codePointAt(0)!.toString(16)}}`,
  );
}

function like(subject: Value, pattern: Value, escapeValue: Value): Value {
  const escapeMark = constantText(escapeValue);
  if (escapeMark === undefined || [...escapeMark].length > 1)
    throw sqlError('wrongArguments', 'Incorrect arguments to ESCAPE');
  return onStrings([subject, pattern], (text, mask) => {
    const { collation } = commonCollation([text, mask]);
    const folds = Number(ignoresCase(collation));
    const known = constantText(mask);
    const sql =
      known === undefined
        ? likePatternSql(mask.sql, textSql(escapeMark || '\\'), String(folds))
        : textSql(likePattern(known, escapeMark || '\\', folds));
    if (known !== undefined && known.split('%', MAX_WILDCARDS + 2).length > MAX_WILDCARDS + 1) {
      const expression = textSql(likeAsRegexp(likePattern(known, escapeMark || '\\', folds)));
      return truthValue(`regexp_full_match(${foldedSql(text, collation)}, ${expression}, 's')`, text.nullable);
    }
    // Without an ESCAPE clause DuckDB can turn a pattern into a plain search.
    const escapes = known === undefined || sql.includes('\\');
    return truthValue(
      `${foldedSql(text, collation)} LIKE ${sql}${escapes ? " ESCAPE '\\'" : ''}`,
      text.nullable || mask.nullable,
    );
  });
}

function folded(...texts: Value[]): string[] {
  const { collation } = commonCollation(texts);
  return texts.map((text) => foldedSql(text, collation));
}

function locate(part: Value, whole: Value, start?: Value): Value {
  return onStrings([whole, part], (a, b) => {
    const [haystack, needle] = folded(a, b);
    if (!start) return integerValue(`strpos(${haystack}, ${needle})`, 9, false, [a, b]);
    const sql = reusing(
      [haystack!, needle!, asCount(start)],
      (h, n, at) =>
        `CASE WHEN ${h} IS NULL OR ${n} IS NULL THEN NULL WHEN ${at} < 1 OR ${at} > length(${h}) + 1 THEN 0
        WHEN NOT contains(substr(${h}, ${at}), ${n}) THEN 0 ELSE strpos(substr(${h}, ${at}), ${n}) + ${at} - 1 END`,
    );
    return integerValue(sql, 9, false, [a, b, start]);
  });
}

function findInSet(item: Value, list: Value): Value {
  return onStrings([item, list], (a, b) => {
    const sql = reusing(
      folded(a, b),
      (x, all) =>
        `CASE WHEN ${x} IS NULL OR ${all} IS NULL THEN NULL WHEN ${all} = '' THEN 0 ELSE coalesce(list_position(string_split(${all}, ','), ${x}), 0) END`,
    );
    return integerValue(sql, 9, false, [a, b]);
  });
}

/** In MariaDB these classes cover all of Unicode, and in RE2 only ASCII. */
const UNICODE_CLASSES: Readonly<Record<string, string>> = {
  ...{ '\\w': '\\pL\\pN_', '\\d': '\\p{Nd}', '\\s': '\\s\\v\\pZ', '[:alpha:]': '\\pL', '[:alnum:]': '\\pL\\pN' },
  ...{
    '[:digit:]': '\\p{Nd}',
    '[:space:]': '\\s\\v\\pZ',
    '[:word:]': '\\pL\\pN_',
    '[:upper:]': '\\p{Lu}',
    '[:lower:]': '\\p{Ll}',
  },
};

/** Rewrites a pattern for RE2, which DuckDB uses. */
function re2Pattern(pattern: string): string {
  let isInClass = false;
  return pattern.replace(/\[\[:[<>]:\]\]|\[:\w+:\]|\\.|\(\?<?[=!>]|\[\^?\]?|\]/gs, (part) => {
    if (/^\[\[:[<>]/.test(part)) return '\\b';
    if (!isInClass && /^\\[1-9]|^\(/.test(part))
      throw unsupported('back-references and look-around in a regular expression', 'use a routine');
    const members =
      UNICODE_CLASSES[part] ?? (part.startsWith('\\') && !isInClass ? UNICODE_CLASSES[part.toLowerCase()] : undefined);
    if (members) return isInClass ? members : `[${part === part.toLowerCase() ? '' : '^'}${members}]`;
    if (part.startsWith('[') && !part.startsWith('[:') && !isInClass) isInClass = true;
    else if (part.endsWith(']') && !/^(\\|\[:)/.test(part)) isInClass = false;
    return part;
  });
}

const re2PatternSql = hostFunction(re2Pattern);

function onPattern(
  subject: Value,
  pattern: Value,
  others: readonly Value[],
  compile: (text: Value, pattern: string, ...others: Value[]) => Value,
): Value {
  return onStrings([subject, pattern, ...others], (text, mask, ...rest) => {
    const flags = ignoresCase(commonCollation([text, mask]).collation) ? '(?i)' : '';
    const known = constantText(mask);
    return compile(
      text,
      known === undefined ? `('${flags}' || ${re2PatternSql(mask.sql)})` : textSql(flags + re2Pattern(known)),
      ...rest,
    );
  });
}

export const TEXT_SEARCH: FunctionTable = {
  LIKE: ternary(like),
  LOCATE: takes(2, 3, ([part, whole, start]) => locate(part!, whole!, start)),
  INSTR: binary((whole, part) => locate(part, whole)),
  FIND_IN_SET: binary(findInSet),
  REGEXP: binary((a, b) =>
    onPattern(a, b, [], (text, pattern) =>
      truthValue(`regexp_matches(${text.sql}, ${pattern})`, a.nullable || b.nullable),
    ),
  ),
  REGEXP_SUBSTR: binary((a, b) =>
    onPattern(a, b, [], (text, pattern) =>
      textValue(`regexp_extract(${text.sql}, ${pattern})`, maxLength(text), [text]),
    ),
  ),
  REGEXP_INSTR: binary((a, b) =>
    onPattern(a, b, [], (text, pattern) => {
      const sql = reusing(
        [text.sql, pattern],
        (x, p) =>
          `CASE WHEN NOT regexp_matches(${x}, ${p}) THEN 0 ELSE length(regexp_extract(${x}, '^((?s:.*?))(?:' || ${p} || ')', 1)) + 1 END`,
      );
      return integerValue(sql, 9, false, [a, b]);
    }),
  ),
  REGEXP_REPLACE: ternary((a, b, c) =>
    onPattern(a, b, [c], (text, pattern, replacement) =>
      textValue(`regexp_replace(${text.sql}, ${pattern}, ${replacement!.sql}, 'g')`, LONG_LENGTH, [text]),
    ),
  ),
};
