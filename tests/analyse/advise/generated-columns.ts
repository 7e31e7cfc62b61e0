import fc from 'fast-check';
import { onMysql } from '../../support/upstream.js';

const digits = (maxLength, minLength = 1) =>
  fc.string({ unit: fc.constantFrom(...'0012599'), minLength, maxLength, size: 'max' });
const two = (max) => fc.nat(max).map((n) => String(n).padStart(2, '0'));
const joined = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((all) => all.join(''));
const sign = fc.constantFrom('', '', '-');
const whole = (bits) => fc.bigInt(0n, 2n ** BigInt(bits)).map(String);
const fraction = (length) => (length === 0 ? '' : joined('.', digits(length, length)));
const date = joined(
  fc.constantFrom('1000', '1900', '2000', '2024', '9999'),
  '-',
  fc.constantFrom('01', '02', '12'),
  '-28',
);
const clock = joined(two(23), ':', two(59), ':', two(59));
const words = (...units) => fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 3 });
const sized = (sizes, make) => fc.constantFrom(...sizes).map(make);

/** Each gives an arbitrary for the values of one column. */
const TEXTS = fc.oneof(
  sized([6, 7, 15, 31, 63, 64, 70, 215], (bits) => joined(sign, whole(bits))),
  sized([7, 63, 64], whole),
  sized([1, 2, 30, 31], (scale) => joined(sign, whole(20), fc.oneof(fc.constant(''), joined('.', digits(scale))))),
  sized([0, 1, 6, 7], (scale) => joined(date, ' ', clock, fraction(scale))),
  sized([0, 3], (scale) =>
    joined(sign, fc.constantFrom('00', '23', '100', '837', '838'), ':59:', two(60), fraction(scale)),
  ),
  fc.constantFrom(
    digits(5),
    date,
    clock,
    joined(
      fc.constantFrom('0000', '1900', '2000', '2023'),
      '-',
      fc.constantFrom('00', '02', '04'),
      '-',
      fc.constantFrom('00', '29', '31'),
    ),
    fc.constantFrom('1', '-0', '-0.0', '+1', '1e3', '.5', '5.', ' 7', '7 ', '', '-', '00:00:00', '-00:00:00'),
    fc.jsonValue({ maxDepth: 2 }).map((value) => JSON.stringify([value])),
    fc.constantFrom(
      '{}',
      '["\\ud800"]',
      ' [1] ',
      `${'['.repeat(31)}${']'.repeat(31)}`,
      `${'['.repeat(32)}${']'.repeat(32)}`,
    ),
    fc.constantFrom('new', 'paid', "it's", 'a,b', ' lead', 'Ünï'),
    words('a', 'A', 'á', 'ß', 's'),
    words('x', ' ', '\\', "'", '\t', '\0', '😀', '😁', '\u00ad'),
    fc.nat(1500).map((length) => 'é'.repeat(length)),
  ),
);

const COLLATIONS = ['utf8mb4_general_ci', 'utf8mb4_unicode_ci', 'utf8mb4_bin', 'latin1_german2_ci', 'utf16_general_ci'];
const typed = (type, values) => values.map((arbitrary) => ({ type, values: arbitrary }));
const plain = (type, values) => fc.constant({ type, values });

const KINDS = fc.oneof(
  {
    weight: 14,
    arbitrary: fc
      .tuple(fc.constantFrom('VARCHAR(1500)', 'TEXT', 'LONGTEXT', 'CHAR(100)'), fc.constantFrom(...COLLATIONS))
      .chain(([type, collation]) => typed(`${type} COLLATE ${collation}`, TEXTS)),
  },
  ...['BIGINT', 'BIGINT UNSIGNED', 'INT', 'TINYINT', 'INT(6) ZEROFILL'].map((type) =>
    typed(
      type,
      sized([1, 7, 8, 15, 23, 31, 32, 63, 64], (bits) => joined(sign, whole(bits))),
    ),
  ),
  ...['DECIMAL(65,30)', 'DECIMAL(30,0)', 'DECIMAL(12,4) ZEROFILL', 'DOUBLE', 'DOUBLE(20,3)', 'FLOAT'].map((type) =>
    typed(
      type,
      fc
        .tuple(fc.constantFrom(0, 7, 40, 53, 64), fc.constantFrom(0, 1, 4, 9))
        .map(([bits, scale]) => joined(sign, whole(bits), fraction(scale))),
    ),
  ),
  plain('DOUBLE', fc.double({ noNaN: true, noDefaultInfinity: true }).map(String)),
  fc.oneof(
    plain('DATE', fc.oneof(date, fc.constant('0000-00-00'))),
    plain('DATETIME(3)', joined(date, ' ', clock)),
    plain('TIMESTAMP NULL', joined('2024-03-31 ', clock)),
    plain('TIME(2)', joined(sign, clock, '.25')),
    plain('YEAR', fc.constantFrom('0000', '1901', '2155')),
  ),
  fc.oneof(
    plain("ENUM('b','a','1','')", fc.constantFrom('a', 'b', '', 'no member')),
    plain("ENUM('b','😀')", fc.constantFrom('b', '😀', 'no member')),
    plain("SET('x','y')", fc.constantFrom('', 'x', 'x,y')),
    plain('JSON', fc.constantFrom('1', '{"b": 1,"a":2}')),
    plain(onMysql ? 'CHAR(39)' : 'INET6', fc.constantFrom('::1', '2001:db8::7')),
  ),
  fc
    .constantFrom('VARBINARY(300)', 'BINARY(4)', 'BLOB', 'BIT(24)')
    .chain((type) => plain(type, words('\0', 'a', ' ', '1'))),
);

/** A column's type and a few values, which a test repeats to fill its rows. */
export const generatedColumn = KINDS.chain(({ type, values }) =>
  fc.record({
    type: fc.constant(type),
    values: fc.array(fc.option(values, { freq: 15 }), { minLength: 1, maxLength: 12 }),
  }),
);
