import { castSql } from '../../duckdb/literals.js';
import { momentRankSql } from '../compare-moments.js';
import { comparable, comparingWithEach } from '../comparison.js';
import { textOrderSql } from '../keys.js';
import { integerValue } from '../number-type.js';
import { hasCallback, isVolatile, reusing } from '../sql-text.js';
import { asCondition, asDouble, asNumber } from '../to-number.js';
import { asText, isBytes } from '../to-string.js';
import { asDate, asMoment, asTime } from '../to-temporal.js';
import { commonShape, inShape } from '../unify.js';
import { collationOf, isString, isTemporal, kindOf, nullable, truthValue, type Value } from '../value.js';
import { binary, type FunctionTable, MANY, named, takes, ternary, unary } from './definition.js';

function anyNullable(values: readonly Value[]): boolean {
  return values.some((value) => value.nullable);
}

/** DuckDB stops early in a filter, but computes all operands of a value. A routine may fail on what one before excludes. */
function connective(operator: 'AND' | 'OR', args: readonly Value[]): Value {
  const conditions = args.map(asCondition);
  const value = truthValue(conditions.join(` ${operator} `), anyNullable(args));
  if (!conditions.slice(1).some(hasCallback) || isVolatile(value.sql)) return value;
  const exit = operator === 'AND' ? 'IS FALSE THEN 0' : 'IS TRUE THEN 1';
  const exits = conditions.slice(0, -1).map((condition) => `WHEN ${condition} ${exit}`);
  return { ...value, sql: `(CASE ${exits.join(' ')} ELSE ${value.sql} END)` };
}

/** `results` has one more item than `conditions`: the ELSE. */
export function choose(conditions: readonly string[], results: readonly Value[]): Value {
  const shape = commonShape(results);
  const branches = conditions.map((condition, index) => `WHEN ${condition} THEN ${inShape(results[index]!, shape)}`);
  return { ...shape, sql: `(CASE ${branches.join(' ')} ELSE ${inShape(results.at(-1)!, shape)} END)` };
}

function splitBranches(args: readonly Value[]): [tests: Value[], results: Value[]] {
  const isTest = (_: Value, index: number): boolean => index % 2 === 0 && index < args.length - 1;
  return [args.filter(isTest), args.filter((value, index) => !isTest(value, index))];
}

function simpleCase([operand, ...rest]: readonly Value[]): Value {
  const [tests, results] = splitBranches(rest);
  if (!isVolatile(operand!.sql))
    return choose(
      tests.map((test) => comparable(operand!, test, false).join(' = ')),
      results,
    );
  // DuckDB evaluates the operand of its own CASE once for each branch.
  const shape = commonShape(results);
  const items = [results.at(-1)!, ...results.slice(0, -1)].map((result) => inShape(result, shape));
  return { ...shape, sql: `([${items.join(', ')}])[${positionAmong(operand!, tests)} + 1]` };
}

/** Counts from 1, and is 0 if the operand equals none. */
function positionAmong(operand: Value, list: readonly Value[]): string {
  return comparingWithEach(
    operand,
    list,
    false,
    (pairs) => `CASE ${pairs.map(([a, b], index) => `WHEN ${a} = ${b} THEN ${index + 1}`).join(' ')} ELSE 0 END`,
  );
}

function coalesce(args: readonly Value[]): Value {
  const shape = commonShape(args);
  const sql = `coalesce(${args.map((value) => inShape(value, shape)).join(', ')})`;
  return { ...shape, sql, nullable: args.every((value) => value.nullable) };
}

function nullIf(a: Value, b: Value): Value {
  const shape = commonShape([a]);
  const sql = reusing(
    [inShape(a, shape), b.sql],
    (x, y) =>
      `CASE WHEN ${comparable({ ...shape, sql: x, constant: a.constant }, { ...b, sql: y }, false).join(' = ')} THEN NULL ELSE ${x} END`,
  );
  return { ...shape, sql, nullable: true };
}

function extreme(name: 'least' | 'greatest', given: readonly Value[]): Value {
  const args = inOneKind(given);
  const shape = commonShape(args);
  const sql = reusing(
    args.map((value) => inShape(value, shape)),
    (...items) => {
      const keys = items.map((item) =>
        kindOf(shape) === 'text' ? textOrderSql({ ...shape, sql: item }, collationOf({ ...shape, sql: item })) : item,
      );
      const best = `${name}(${keys.join(', ')})`;
      const branches = items.map((item, index) => `WHEN ${keys[index]} = ${best} THEN ${item}`);
      // Of texts that are equal, LEAST takes the first and GREATEST the last.
      if (name === 'greatest') branches.reverse();
      const otherwise = kindOf(shape) === 'text' ? branches.join(' ') : `ELSE ${best}`;
      return `CASE WHEN ${items.map((item) => `${item} IS NULL`).join(' OR ')} THEN NULL ${otherwise} END`;
    },
  );
  return { ...shape, sql };
}

/** LEAST and GREATEST compare as dates if one argument is a date, and else as numbers if one is a number. */
function inOneKind(args: readonly Value[]): readonly Value[] {
  const present = args.filter((value) => kindOf(value) !== 'null');
  const temporals = present.filter(isTemporal);
  if (present.every(isString) || present.length < args.length) return args;
  if (temporals.length === 0) return args.map(asNumber);
  if (temporals.every((value) => kindOf(value) === 'time')) return args.map((value) => asTime(value));
  const areDates = temporals.every((value) => kindOf(value) === 'date');
  const moments = args.map((value) => asMoment(value, 'refuse'));
  return areDates ? moments.map((value) => nullable(asDate(value), temporals[0]!.type)) : moments;
}

function isMoment(value: Value): boolean {
  return kindOf(value) === 'date' || kindOf(value) === 'datetime';
}

function between(operand: Value, low: Value, high: Value): Value {
  const values = [operand, low, high];
  // One date among strings makes both comparisons those of dates.
  if (isString(operand) && isString(low) !== isString(high) && [low, high].some(isMoment)) {
    const condition = reusing(values.map(momentRankSql), (x, from, to) => `${x} BETWEEN ${from} AND ${to}`);
    return truthValue(condition, anyNullable(values));
  }
  // One number among strings makes both comparisons numeric.
  const isMixed =
    isString(operand) &&
    isString(low) !== isString(high) &&
    !values.some((value) => isTemporal(value) || kindOf(value) === 'null');
  const condition = comparingWithEach(
    isMixed ? asNumber(operand) : operand,
    [low, high],
    true,
    ([from, to]) => `${from!.join(' >= ')} AND ${to!.join(' <= ')}`,
  );
  return truthValue(condition, anyNullable(values));
}

function compareStrings(a: Value, b: Value): Value {
  const [left, right] = [a, b].map((value) => (isBytes(value) ? value : asText(value)));
  const sql = reusing(
    comparable(left!, right!, true),
    (x, y) => `${castSql(`${x} > ${y}`, 'INTEGER')} - ${castSql(`${x} < ${y}`, 'INTEGER')}`,
  );
  return integerValue(sql, 1, false, [a, b]);
}

function field([operand, ...list]: readonly Value[]): Value {
  const isMixed = list.some((item) => kindOf(item) !== 'null' && isString(item) !== isString(operand!));
  return integerValue(positionAmong(isMixed ? asNumber(operand!) : operand!, list), 5, false, []);
}

function interval([operand, ...bounds]: readonly Value[]): Value {
  const sql = reusing(
    [operand!, ...bounds].map(asDouble),
    (x, ...limits) =>
      `CASE WHEN ${x} IS NULL THEN -1 ${limits.map((limit, i) => `WHEN ${x} < ${limit} THEN ${i}`).join(' ')} ELSE ${limits.length} END`,
  );
  return integerValue(sql, 5, false, []);
}

export const LOGIC: FunctionTable = {
  AND: takes(2, MANY, (args) => connective('AND', args)),
  OR: takes(2, MANY, (args) => connective('OR', args)),
  XOR: takes(2, MANY, (args) =>
    truthValue(
      args.map(asCondition).reduce((a, b) => `(${a} <> ${b})`),
      anyNullable(args),
    ),
  ),
  NOT: unary((a) => truthValue(`NOT ${asCondition(a)}`, a.nullable)),
  ISNULL: unary((a) => truthValue(`${a.sql} IS NULL`, false)),
  'IS TRUE': unary((a) => truthValue(`${asCondition(a)} IS TRUE`, false)),
  'IS FALSE': unary((a) => truthValue(`${asCondition(a)} IS FALSE`, false)),
  BETWEEN: ternary(between),
  STRCMP: binary(compareStrings),
  FIELD: takes(2, MANY, field),
  INTERVAL: takes(2, MANY, interval),
  IF: ternary((condition, a, b) => choose([asCondition(condition)], [a, b])),
  NVL2: ternary((test, a, b) => choose([`${test.sql} IS NOT NULL`], [a, b])),
  CASE: takes(4, MANY, simpleCase),
  'CASE WHEN': takes(3, MANY, (args) => {
    const [tests, results] = splitBranches(args);
    return choose(tests.map(asCondition), results);
  }),
  COALESCE: takes(1, MANY, coalesce),
  ...named('IFNULL, NVL', takes(2, 2, coalesce)),
  NULLIF: binary(nullIf),
  LEAST: takes(2, MANY, (args) => extreme('least', args)),
  GREATEST: takes(2, MANY, (args) => extreme('greatest', args)),
};
