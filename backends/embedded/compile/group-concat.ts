import { sqlError } from '../../../core/errors.js';
import { LONG_LENGTH, sqlType } from '../../../core/sql-type.js';
import { raiseSql } from '../duckdb/engine-error.js';
import { hostFunction } from '../duckdb/host-functions.js';
import { castSql, textSql } from '../duckdb/literals.js';
import type { Call } from '../syntax/tree.js';
import { asJson, jsonKeySql } from './functions/json.js';
import { groupKeySql, sortKeySql } from './keys.js';
import type { Scope } from './scope.js';
import { reusing } from './sql-text.js';
import { asBytes, asText, bytesValue, isBytes, textValue } from './to-string.js';
import { constantNumber, nullable, type Value } from './value.js';

/** Takes a JSON list of [text, key] pairs, and joins the texts of those whose key has not come before. */
const joinDistinct = hostFunction((json: string, separator: string, start: number, end: number) => {
  const texts = new Map<string, string>();
  for (const [text, key] of JSON.parse(json)) if (!texts.has(key)) texts.set(key, text);
  return [...texts.values()].slice(start, end).join(separator);
});

export function compileGroupConcat(call: Call, args: readonly Value[], scope: Scope): Value {
  if (args.length === 0)
    throw sqlError('syntax', 'You have an error in your SQL syntax: GROUP_CONCAT needs an argument');
  const separator = call.separator ?? ',';
  const maxLength = Number(scope.statement.session.systemVariable('group_concat_max_len').data);
  const isBinary = args.some((arg) => isBytes(arg) && arg.type.name !== 'BIT');
  const texts = args.map((arg) => asText(arg.type.name === 'BIT' ? { ...arg, type: sqlType('BIGINT') } : arg).sql);
  const item = isBinary ? `hex(${args.map(asBytes).join(' || ')})` : texts.join(' || ');
  const joined = joinSql(call, item, isBinary ? Buffer.from(separator).toString('hex') : separator, args, scope);
  const tooLong = raiseSql('resultTooLarge', 'The result of GROUP_CONCAT is longer than group_concat_max_len');
  const sql = reusing(
    [joined],
    (x) => `CASE WHEN strlen(${x}) > ${maxLength * (isBinary ? 2 : 1)} THEN ${tooLong} ELSE ${x} END`,
  );
  return isBinary ? bytesValue(`unhex(${sql})`, maxLength) : textValue(sql, maxLength, args);
}

export function compileJsonAggregate(call: Call, args: readonly Value[], scope: Scope): Value {
  const isArray = call.name === 'JSON_ARRAYAGG';
  if (args.length !== (isArray ? 1 : 2))
    throw sqlError('syntax', `You have an error in your SQL syntax: wrong arguments to ${call.name}`);
  const item = isArray ? asJson(args[0]!) : `${jsonKeySql(args[0]!)} || ':' || ${asJson(args[1]!)}`;
  const joined = joinSql(call, item, isArray ? ',' : ', ', args, scope);
  const sql = isArray ? `('[' || ${joined} || ']')` : `('{' || ${joined} || '}')`;
  return nullable(sql, sqlType('JSON', { length: LONG_LENGTH }));
}

function joinSql(call: Call, item: string, separator: string, args: readonly Value[], scope: Scope): string {
  const { isDistinct, limit, orderBy = [] } = call;
  const orderings = orderBy.map(({ expression, isDescending }) => {
    const value = scope.compile.expression(expression, scope);
    const position = expression.kind === 'literal' ? constantNumber(value) : undefined;
    return sortKeySql(args[(position ?? 0) - 1] ?? value) + (isDescending ? ' DESC' : '');
  });
  // MariaDB gives distinct values in their own order.
  if (isDistinct) orderings.push(...args.filter((arg) => !arg.constant).map(sortKeySql));
  const order = orderings.length > 0 ? ` ORDER BY ${orderings.join(', ')}` : '';
  if (!isDistinct && !limit) return `string_agg(${item}, ${textSql(separator)}${order})`;
  const key = isDistinct
    ? castSql(`to_json([${args.map((arg) => castSql(groupKeySql(arg), 'VARCHAR')).join(', ')}])`, 'VARCHAR')
    : 'CAST(uuid() AS VARCHAR)';
  const pairs = castSql(`to_json(list([${item}, ${key}]${order}) FILTER (${item} IS NOT NULL))`, 'VARCHAR');
  const start = Math.min(Number(limit?.offset ?? 0), LONG_LENGTH);
  return joinDistinct(
    pairs,
    textSql(separator),
    String(start),
    String(start + Math.min(Number(limit?.count ?? LONG_LENGTH), LONG_LENGTH)),
  );
}
