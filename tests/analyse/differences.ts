import { parseScaled } from '../../core/decimal-text.js';
import { familyOf } from '../../core/sql-type.js';
import { textResult } from '../support/mariadb.js';
import { isNumberColumn, roundTripFault } from './round-trip.js';

// Each difference from MariaDB that docs/analyse.md lists, as a test of whether it accounts for one differing cell.
// A test asks both that the cause is there and that our cell is the right one, worked out from the values.

const [, MIN, MAX, MIN_LENGTH, MAX_LENGTH, , , AVERAGE, STD, TYPE] = Array(10).keys();
const SCALE = 400;
const UNIT = 10n ** BigInt(SCALE);

const exact = (text) => parseScaled(text, SCALE)?.units;
const abs = (n) => (n < 0n ? -n : n);
const isFloat = ({ column }) => familyOf(column.type) === 'float';
const isDecimal = ({ column }) => column.type.name === 'DECIMAL';
const hasZero = ({ column, present }) =>
  present.some((value) => (isNumberColumn(column) ? exact(value) === 0n : value === ''));
const hasLargeBits = ({ column, present }) =>
  column.type.name === 'BIT' && present.some((value) => BigInt(value) >= 2n ** 63n);
const asText = ({ column }, value) => {
  const hex = `X'${Buffer.from(value, 'latin1').toString('hex')}'`;
  if (!column.collation || familyOf(column.type) !== 'text') return `_binary ${hex}`;
  return `CONVERT(_utf8mb4 ${hex} USING ${column.collation.split('_')[0]}) COLLATE ${column.collation}`;
};
const ask = async ({ connection }, items) => (await textResult(connection, `SELECT ${items}`)).rows[0].map(Number);

async function isTrueExtreme(study, cell) {
  const { column, present, ours } = study;
  const direction = cell === MIN ? 1 : -1;
  if (isNumberColumn(column)) {
    // A FLOAT is printed with six digits, and reported with all.
    const end = direction * Math.min(...present.map((value) => direction * Number(value)));
    return Math.abs(Number(ours[cell]) - end) <= (column.type.name === 'FLOAT' ? Math.abs(end) * 1e-5 : 0);
  }
  const orders = await ask(
    study,
    present.map((value) => `STRCMP(${asText(study, value)}, ${asText(study, ours[cell])})`),
  );
  return present.includes(ours[cell]) && orders.every((order) => order * direction >= 0);
}

async function isTrueLength(study, cell) {
  const lengths = isNumberColumn(study.column)
    ? study.present.map((value) => value.replace(/^0+(?=\d)/, '').length)
    : await ask(
        study,
        study.present.map((value) => `LENGTH(${asText(study, value)})`),
      );
  return Number(study.ours[cell]) === (cell === MIN_LENGTH ? Math.min(...lengths) : Math.max(...lengths));
}

const isTrueRange = (study, cell) => (cell <= MAX ? isTrueExtreme(study, cell) : isTrueLength(study, cell));

function squareRoot(n) {
  let root = 1n << BigInt(Math.ceil(n.toString(2).length / 2));
  while (root > 0n && root * root > n) root = (root + n / root) / 2n;
  return root;
}

/** Whether our cell is the exact figure, to its last decimal or to the digits that a double has. */
function isTrueMoment(study, cell) {
  const numbers = study.unrounded.map(exact);
  const count = BigInt(numbers.length);
  const mean = numbers.reduce((sum, n) => sum + n) / count;
  const truth = cell === AVERAGE ? mean : squareRoot(numbers.reduce((sum, n) => sum + (n - mean) ** 2n, 0n) / count);
  const isFixed = !isFloat(study) || study.column.type.scale <= 30;
  const lastPlace = isFixed ? UNIT / 10n ** BigInt(study.ours[cell].split('.')[1]?.length ?? 0) : UNIT / 10n ** 323n;
  const error = abs(exact(study.ours[cell]) - truth);
  if (isDecimal(study) && cell === AVERAGE) return error <= lastPlace / 2n + 1n;
  // The shortest digits of a double are not exactly its value.
  const inputs = isFloat(study) ? numbers.map(abs).sort((a, b) => (a > b ? -1 : 1))[0] : 0n;
  return error <= lastPlace / 2n + (abs(truth) + inputs) / 10n ** 15n;
}

const withoutSize = (type) => type.replace(/\(.*\)/, '');
const isEnum = (row) => row[TYPE].startsWith('ENUM(');

const DIFFERENCES = {
  'zeros and empty strings count': (study, cell) =>
    cell >= MIN && cell <= MAX_LENGTH && hasZero(study) && isTrueRange(study, cell),

  'true lengths and precision': (study, cell) => {
    if (!isFloat(study) && !isDecimal(study)) return false;
    if (cell === MIN_LENGTH || cell === MAX_LENGTH) return isTrueLength(study, cell);
    if (cell !== TYPE) return false;
    const { ours, theirs, present, column } = study;
    const [, size, decimals] = /\((\d+)(?:, ?(\d+))?\)/.exec(ours[TYPE])?.map(Number) ?? [];
    if (isDecimal(study)) {
      const digits = Math.max(...present.map((value) => value.replace(/^-?0*|\./g, '').length), 1);
      return theirs[TYPE].startsWith('DECIMAL') && size === digits && decimals === column.type.scale;
    }
    if (column.type.scale > 30)
      return withoutSize(ours[TYPE]) === withoutSize(theirs[TYPE]) && size === Number(ours[MAX_LENGTH]);
    // MariaDB counts the decimals of the binary fraction, which the server never prints.
    return (
      column.type.scale > 15 && decimals === Math.max(...present.map((value) => value.replace(/^.*\.|0*$/g, '').length))
    );
  },

  'the type holds every value': async (study, cell) => {
    if (cell !== TYPE) return false;
    const { connection, ours, theirs, column, values, unrounded, present } = study;
    if (await roundTripFault(connection, ours[TYPE], column, values)) return false;
    if (await roundTripFault(connection, theirs[TYPE], column, values)) return true;
    // What is left passes as text, but not as the value itself, or only by luck.
    if (column.type.zerofill && isEnum(theirs)) return ours[TYPE].replace(/'0+(?=\d)/g, "'") === theirs[TYPE];
    if (column.type.name === 'FLOAT') {
      const hidesDigits = present.some((value, i) => Math.fround(value) !== Number(unrounded[i]));
      return hidesDigits && (isEnum(theirs) || theirs[TYPE].startsWith('BIGINT'));
    }
    return /^DOUBLE(?!\()/.test(ours[TYPE]) && Number(/,(\d+)\)/.exec(theirs[TYPE])?.[1]) > 15;
  },

  'BIT is an unsigned number': (study, cell) => {
    // MariaDB's ZEROFILL for a BIT column comes and goes between runs on the same values.
    if (study.column.type.name === 'BIT' && study.ours[cell].replace(' ZEROFILL', '') === study.theirs[cell])
      return true;
    if (!hasLargeBits(study)) return false;
    if (cell === TYPE) return /^BIGINT\(\d+\) UNSIGNED/.test(study.ours[TYPE]);
    return cell <= MAX_LENGTH
      ? isTrueRange(study, cell)
      : (cell === AVERAGE || cell === STD) && isTrueMoment(study, cell);
  },

  'max_elements and max_memory bound every ENUM': ({ column, present, ours, theirs, limits }, cell) => {
    if (cell !== TYPE || !isEnum(theirs) || isEnum(ours)) return false;
    const members = [...new Set(present)];
    if (!isNumberColumn(column)) return members.length > limits.maxElements;
    return members.reduce((sum, member) => sum + (isDecimal({ column }) ? member.length : 8), 0) > limits.maxMemory;
  },

  'average and deviation are accurate': (study, cell) =>
    (cell === AVERAGE || cell === STD) && isNumberColumn(study.column) && isTrueMoment(study, cell),

  'row order changes no cell': async (study, cell) => {
    const { column, ours, theirs, reordered } = study;
    if (isNumberColumn(column)) return false;
    if (cell === TYPE) return (await reordered?.())?.includes(ours[TYPE]);
    if (cell !== MIN && cell !== MAX) return false;
    const [order] = await ask(study, `STRCMP(${asText(study, ours[cell])}, ${asText(study, theirs[cell])})`);
    return order === 0;
  },
};

/**
 * Compares our row of ANALYSE with MariaDB's for one column. Returns the name of the listed difference for each cell
 * that differs, or a description that begins with UNLISTED. All strings hold bytes, as Latin-1.
 *
 * `values` are the column's cells as printed, `unrounded` those that are not NULL with all their digits, and
 * `reordered` gives MariaDB's types for other orders of the rows.
 */
export async function classify(facts) {
  const study = { ...facts, present: facts.values.filter((value) => value !== null) };
  const found = [];
  for (const cell of study.ours.keys()) {
    if (study.ours[cell] !== study.theirs[cell]) found.push(await causeOf(study, cell));
  }
  return found;
}

async function causeOf(study, cell) {
  for (const [name, accountsFor] of Object.entries(DIFFERENCES)) if (await accountsFor(study, cell)) return name;
  return `UNLISTED: cell ${cell} is ${study.ours[cell]}, and in MariaDB ${study.theirs[cell]}`;
}

export const LISTED_DIFFERENCES = Object.keys(DIFFERENCES);

export function limitsOf(args) {
  const [maxElements = 256, maxMemory = 8192] = args.match(/\d+/g)?.map(Number) ?? [];
  return { maxElements, maxMemory };
}
