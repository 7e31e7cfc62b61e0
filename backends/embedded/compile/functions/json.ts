import { sqlError } from '../../../../core/errors.js';
import { isNumeric, LONG_LENGTH, sqlType } from '../../../../core/sql-type.js';
import { hostFunction } from '../../duckdb/host-functions.js';
import { castSql } from '../../duckdb/literals.js';
import {
  changed,
  childrenOf,
  containsJson,
  findAll,
  hasWildcard,
  type JsonNode,
  membersOf,
  parseJson,
  parsePath,
  printJson,
} from '../../values/json-document.js';
import { asText, commonCollation, maxLength, textValue } from '../to-string.js';
import { nullable, truthValue, type Value } from '../value.js';
import { smallInteger } from './date-parts.js';
import { binary, type FunctionDefinition, type FunctionTable, MANY, takes, unary } from './definition.js';

const MAX_CONTAINS_WORK = 1e9;
const quoteSql = hostFunction((text: string) =>
  JSON.stringify(text).replace(/\\u00[\da-f]{2}|\\./g, (mark) =>
    mark[1] === 'u' ? `\\u${mark.slice(2).toUpperCase()}` : mark,
  ),
);

/** The value as JSON text, which is never NULL. */
export function asJson(value: Value): string {
  if (value.condition) return `coalesce(${castSql(value.condition, 'VARCHAR')}, 'null')`;
  const { sql } = asText({ ...value, type: { ...value.type, zerofill: false } });
  return `coalesce(${value.type.name === 'JSON' || isNumeric(value.type) ? sql : quoteSql(sql)}, 'null')`;
}

export function jsonKeySql(key: Value): string {
  return quoteSql(`coalesce(${asText(key).sql}, '')`);
}

function jsonValue(sql: string, from: readonly Value[]): Value {
  return { ...nullable(sql, sqlType('JSON')), ...commonCollation(from) };
}

/** A function of a document and further texts. It is NULL if the document is not JSON. */
function onDocument(
  run: (document: JsonNode, ...texts: string[]) => string | number | undefined,
): (args: readonly Value[]) => string {
  const call = hostFunction((text: string, ...rest: string[]) => {
    const document = parseJson(text);
    return document === undefined ? null : (run(document, ...rest)?.toString() ?? null);
  });
  return ([document, ...rest]) => call(asText(document!).sql, ...rest.map((value) => asText(value).sql));
}

function at(document: JsonNode, path = '$'): JsonNode | undefined {
  return findAll(document, parsePath(path))[0];
}

function unquoted(scalar: string): string {
  return scalar.startsWith('"') ? JSON.parse(scalar) : scalar;
}

const extractSql = onDocument((document, ...texts) => {
  const paths = texts.map(parsePath);
  const found = paths.flatMap((path) => findAll(document, path));
  if (found.length === 0) return undefined;
  return printJson(paths.length > 1 || hasWildcard(paths[0]!) ? found : found[0]!);
});

const scalarSql = onDocument((document, path) => {
  const scalar = findAll(document, parsePath(path!)).find((node) => typeof node === 'string');
  if (scalar === undefined || scalar === 'null') return undefined;
  return { true: '1', false: '0' }[scalar] ?? unquoted(scalar);
});

const typeSql = onDocument((document) => {
  if (typeof document !== 'string') return Array.isArray(document) ? 'ARRAY' : 'OBJECT';
  return (
    { '"': 'STRING', t: 'BOOLEAN', f: 'BOOLEAN', n: 'NULL' }[document[0]!] ??
    (document.includes('.') ? 'DOUBLE' : 'INTEGER')
  );
});

const lengthSql = onDocument((document, path) => {
  const node = at(document, path);
  return typeof node === 'string' ? 1 : node && childrenOf(node).length;
});

const depthOf = (node: JsonNode): number =>
  1 + childrenOf(node).reduce((most, child) => Math.max(most, depthOf(child)), 0);
const depthSql = onDocument(depthOf);

const keysSql = onDocument((document, path) => {
  const members = membersOf(at(document, path));
  return members && printJson([...new Set(members.map(([key]) => key))]);
});

const containsSql = onDocument((document, candidate, path) => {
  const whole = at(document, path);
  const part = parseJson(candidate!);
  if (whole === undefined || part === undefined) return undefined;
  if (printJson(whole).length * candidate!.length > MAX_CONTAINS_WORK)
    throw sqlError('resultTooLarge', 'The documents are too large for JSON_CONTAINS');
  return Number(containsJson(whole, part));
});

const containsPathSql = onDocument((document, mode, ...paths) => {
  const count = paths.filter((path) => at(document, path) !== undefined).length;
  return { one: Number(count > 0), all: Number(count === paths.length) }[mode!.toLowerCase()];
});

const validSql = hostFunction((text: string) => String(parseJson(text) !== undefined));
const unquoteSql = hostFunction((text: string) =>
  typeof parseJson(text) === 'string' && /^\s*"/.test(text) ? JSON.parse(text) : text,
);

type Change = (old: JsonNode | undefined, value: JsonNode) => JsonNode | undefined;

/** `stride` is 2 where each path has a value after it. */
function changing(change: Change, stride = 2): FunctionDefinition {
  const changeSql = onDocument((document, ...texts) => {
    let result: JsonNode | undefined = document;
    for (let index = 0; index < texts.length; index += stride) {
      const path = parsePath(texts[index]!);
      if (hasWildcard(path)) return undefined;
      result = changed(result, path, (old) => change(old, parseJson(texts[index + 1] ?? '') ?? 'null'));
    }
    return result && printJson(result);
  });
  return takes(1 + stride, MANY, (args) => {
    requirePairs((args.length - 1) % stride === 0);
    const isValue = (index: number): boolean => stride === 2 && index > 0 && index % 2 === 0;
    return jsonValue(
      changeSql(args.map((arg, index) => (isValue(index) ? textValue(asJson(arg), LONG_LENGTH, []) : arg))),
      args.slice(0, 1),
    );
  });
}

function requirePairs(arePairs: boolean): void {
  if (!arePairs) throw sqlError('builtInArgumentCount', 'Incorrect parameter count in the call to a JSON function');
}

function listed(open: string, items: readonly string[], close: string): string {
  return `('${open}' || concat_ws(', ', NULL, ${[...items, 'NULL'].join(', ')}) || '${close}')`;
}

export const JSON_FUNCTIONS: FunctionTable = {
  JSON_EXTRACT: takes(2, MANY, (args) => ({
    ...jsonValue(extractSql(args), args.slice(0, 1)),
    jsonScalar: unquoteSql(extractSql(args)),
  })),
  JSON_VALUE: binary((document, path) => textValue(scalarSql([document, path]), maxLength(document), [document])),
  JSON_UNQUOTE: unary((a) => ({
    ...textValue(unquoteSql(asText(a).sql), maxLength(a), [a]),
    collation: 'utf8mb4_bin',
  })),
  JSON_QUOTE: unary((a) =>
    textValue(isNumeric(a.type) ? 'CAST(NULL AS VARCHAR)' : quoteSql(asText(a).sql), 6 * maxLength(a) + 2, [a]),
  ),
  JSON_VALID: unary((a) => truthValue(castSql(validSql(asText(a).sql), 'BOOLEAN'), true)),
  JSON_TYPE: unary((a) => textValue(typeSql([a]), 12, [])),
  JSON_LENGTH: takes(1, 2, (args) => smallInteger(castSql(lengthSql(args), 'INTEGER'), 9)),
  JSON_DEPTH: unary((a) => smallInteger(castSql(depthSql([a]), 'INTEGER'), 2)),
  JSON_KEYS: takes(1, 2, (args) => jsonValue(keysSql(args), args.slice(0, 1))),
  JSON_CONTAINS: takes(2, 3, (args) => truthValue(castSql(containsSql(args), 'BOOLEAN'), true)),
  JSON_CONTAINS_PATH: takes(3, MANY, (args) => truthValue(castSql(containsPathSql(args), 'BOOLEAN'), true)),
  JSON_SET: changing((_, value) => value),
  JSON_INSERT: changing((old, value) => old ?? value),
  JSON_REPLACE: changing((old, value) => old && value),
  JSON_REMOVE: changing(() => undefined, 1),
  JSON_ARRAY: takes(0, MANY, (args) => jsonValue(listed('[', args.map(asJson), ']'), args)),
  JSON_OBJECT: takes(0, MANY, (args) => {
    requirePairs(args.length % 2 === 0);
    return jsonValue(
      listed(
        '{',
        args.flatMap((key, i) => (i % 2 === 0 ? [`${jsonKeySql(key)} || ': ' || ${asJson(args[i + 1]!)}`] : [])),
        '}',
      ),
      args,
    );
  }),
};
