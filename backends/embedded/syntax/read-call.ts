import { BIGINT } from '../../../core/sql-type.js';
import { readType } from '../../../core/type-text.js';
import { unsupported } from '../unsupported.js';
import { charsetNamed } from '../values/collation.js';
import { textConstant, UNSIGNED_BIGINT } from '../values/constant.js';
import type { Parser } from './parser.js';
import { readArithmetic, readExpression, readExpressions, readInterval, readUnit } from './read-expression.js';
import { readLimit, readOrderBy } from './read-query.js';
import { type Call, call, type Expression, literal, type Window } from './tree.js';

type ArgumentReader = (parser: Parser, name: string) => Expression;

/** The functions whose arguments are more than a list. */
const SPECIAL_FORMS = new Map<string, ArgumentReader>([
  ['CAST', readCast],
  ['CONVERT', readCast],
  ['CHAR', (parser) => converted(parser, call('CHAR', ...readExpressions(parser)))],
  ['TRIM', readTrim],
  ...['SUBSTRING', 'SUBSTR', 'MID'].map((name) => [name, readSubstring] as const),
  ...['DATE_ADD', 'DATE_SUB', 'ADDDATE', 'SUBDATE'].map((name) => [name, readDateAdd] as const),
  ...['EXTRACT', 'TIMESTAMPADD', 'TIMESTAMPDIFF'].map((name) => [name, readUnitFirst] as const),
  ['POSITION', readPosition],
]);

export function readCall(parser: Parser): Expression {
  const written = parser.name();
  const name = written.toUpperCase();
  const special = SPECIAL_FORMS.get(name);
  if (special) return parser.parenthesized(() => special(parser, name));
  const plain = parser.parenthesized(() => readArguments(parser, name));
  if (!parser.accept('OVER')) return { ...plain, written };
  const over = parser.is('(')
    ? readWindow(parser)
    : { base: parser.identifier(), partitionBy: [], orderBy: [], frame: '' };
  return { ...plain, written, over };
}

function readArguments(parser: Parser, name: string): Call {
  const isDistinct = parser.acceptAny('DISTINCT', 'ALL') === 'DISTINCT';
  if (name === 'COUNT' && !isDistinct && parser.accept('*')) return call(name);
  const args = parser.is(')') && name !== 'COUNT' ? [] : readExpressions(parser);
  if (name !== 'GROUP_CONCAT' && name !== 'JSON_ARRAYAGG') return { kind: 'call', name, args, isDistinct };
  const orderBy = readOrderBy(parser);
  const separator = parser.accept('SEPARATOR') ? parser.string() : undefined;
  return { kind: 'call', name, args, isDistinct, orderBy, separator, limit: readLimit(parser) };
}

export function readWindow(parser: Parser): Window {
  return parser.parenthesized(() => ({
    base: parser.seesIdentifier ? parser.identifier() : undefined,
    partitionBy: parser.accept('PARTITION', 'BY') ? readExpressions(parser) : [],
    orderBy: readOrderBy(parser),
    frame: readFrame(parser),
  }));
}

function readFrame(parser: Parser): string {
  const unit = parser.acceptAny('ROWS', 'RANGE');
  if (!unit) return '';
  const readBound = (): string => {
    if (parser.accept('CURRENT', 'ROW')) return 'CURRENT ROW';
    const distance = parser.peek().kind === 'number' ? parser.next().value : parser.expectAny('UNBOUNDED');
    return `${distance} ${parser.expectAny('PRECEDING', 'FOLLOWING')}`;
  };
  if (!parser.accept('BETWEEN')) return `${unit} ${readBound()}`;
  return `${unit} BETWEEN ${readBound()} ${parser.expectAny('AND')} ${readBound()}`;
}

function readCast(parser: Parser, name: string): Expression {
  const operand = readExpression(parser);
  if (name === 'CONVERT' && parser.is('USING')) return converted(parser, operand);
  parser.expect(name === 'CAST' ? 'AS' : ',');
  const sign = parser.acceptAny('SIGNED', 'UNSIGNED');
  if (parser.acceptAny('INT', 'INTEGER') || sign) {
    return { kind: 'cast', operand, type: sign === 'UNSIGNED' ? UNSIGNED_BIGINT : BIGINT, isSized: false };
  }
  if (!parser.is(...'CHAR NCHAR VARCHAR BINARY DATE TIME DATETIME DECIMAL DEC DOUBLE FLOAT REAL JSON'.split(' '))) {
    throw parser.error('a type such as SIGNED, CHAR or DECIMAL(10,2)');
  }
  const isSized = parser.peek(1).keyword === '(';
  const cast: Expression = { kind: 'cast', operand, type: readType(parser), isSized };
  const result = parser.accept('CHARACTER', 'SET') || parser.accept('CHARSET') ? inCharset(parser, cast) : cast;
  return parser.accept('COLLATE') ? call('COLLATE', result, literal(textConstant(parser.nameOrString()))) : result;
}

function converted(parser: Parser, operand: Expression): Expression {
  return parser.accept('USING') ? inCharset(parser, operand) : operand;
}

function inCharset(parser: Parser, operand: Expression): Expression {
  const charset = charsetNamed(parser.nameOrString());
  if (charset === 'binary') return call('BINARY', operand);
  if (!charset.startsWith('utf8')) throw unsupported(`conversion to ${charset}`, 'all its text is utf8mb4');
  return call(`USING ${charset.toUpperCase()}`, operand);
}

function readTrim(parser: Parser): Expression {
  const side = parser.acceptAny('BOTH', 'LEADING', 'TRAILING');
  const name = `TRIM ${side ?? 'BOTH'}`;
  const first = side && parser.is('FROM') ? literal(textConstant(' ')) : readExpression(parser);
  if (!side && !parser.is('FROM')) return call('TRIM', first);
  parser.expect('FROM');
  return call(name, readExpression(parser), first);
}

function readSubstring(parser: Parser): Expression {
  const text = readExpression(parser);
  const isWorded = parser.expectAny(',', 'FROM') === 'FROM';
  const start = readExpression(parser);
  return call('SUBSTRING', text, start, ...(parser.accept(isWorded ? 'FOR' : ',') ? [readExpression(parser)] : []));
}

function readDateAdd(parser: Parser, name: string): Expression {
  const date = readExpression(parser);
  parser.expect(',');
  const isDays = !parser.is('INTERVAL') && !name.includes('_');
  const interval = isDays ? [readExpression(parser), literal(textConstant('DAY'))] : readInterval(parser);
  return call(name.includes('ADD') ? 'DATE_ADD' : 'DATE_SUB', date, ...interval);
}

function readUnitFirst(parser: Parser, name: string): Expression {
  const unit = readUnit(parser);
  parser.expect(name === 'EXTRACT' ? 'FROM' : ',');
  return call(name, unit, ...readExpressions(parser));
}

function readPosition(parser: Parser): Expression {
  const part = parser.nested(() => readArithmetic(parser));
  parser.expect('IN');
  return call('LOCATE', part, readExpression(parser));
}
