import type { MarkedSource } from './find-calls.js';
import { NO_CLAUSES, readClauses, readFrom, readItems, readQuery, readValue, readWith } from './read-query.js';
import type { Span } from './source.js';
import type { Block, From, Item, Statement } from './tree.js';

const MODIFIERS = ['LOW_PRIORITY', 'HIGH_PRIORITY', 'DELAYED', 'QUICK', 'IGNORE', 'INTO'];

/** Reads a statement that can have calls, from the token `start` on. */
export function readStatement(source: MarkedSource, start: number): Statement {
  const end = source.find({ start, end: source.tokens.length - 1 }, (word) => word === ';');
  const rest = source.find({ start: end, end: source.tokens.length - 1 }, (word) => word !== ';');
  if (rest < source.tokens.length - 1) throw source.syntaxError(rest, 'the end of the statement');
  const span = { start, end };
  const common = readWith(source, span);
  const verb = common.end;
  const body = { start: verb + 1, end };
  switch (source.keyword(verb)) {
    case 'INSERT':
    case 'REPLACE':
    case 'CREATE':
      return readInsert(source, span);
    case 'UPDATE':
    case 'DELETE': {
      const returning = findReturning(source, body);
      const block = readChange(source, { start: verb, end: returning });
      const items = readReturning(source, { start: returning, end }, block.from);
      return { kind: 'change', ...span, verb, with: common.with, block, returning: items };
    }
    case 'SET':
      return { kind: 'values', ...span, block: valuesBlock(body, readAssignments(source, body)) };
    case 'DO':
      return { kind: 'values', ...span, block: valuesBlock(body, readItems(source, body)) };
    case 'CALL': {
      const open = source.find(body, (word) => word === '(');
      return { kind: 'values', ...span, block: valuesBlock(body, readValues(source, source.inside(open))) };
    }
    default:
      return { kind: 'query', ...span, query: readQuery(source, span) };
  }
}

function readInsert(source: MarkedSource, span: Span): Statement {
  const kind = source.keyword(span.start) === 'CREATE' ? 'create' : 'insert';
  const table = source.find({ start: span.start + 1, end: span.end }, (word) => !MODIFIERS.includes(word));
  const target = { start: table, end: table + (source.keyword(table + 1) === '.' ? 3 : 1) };
  const startsRows = (word: string, index: number): boolean => {
    if (kind === 'insert' && ['VALUES', 'VALUE', 'SET'].includes(word)) return true;
    return word === 'SELECT' || (word === 'WITH' && source.keyword(index + 1) !== 'SYSTEM') || source.opensQuery(index);
  };
  const start = source.find({ start: target.end, end: span.end }, startsRows);
  const returning = findReturning(source, { start, end: span.end });
  const end = source.find({ start, end: returning }, (word, at) => word === 'ON' && isDuplicateKey(source, at));
  const from = { ...target, tables: [target], parts: [] };
  const assignments = { start: end + 4, end: returning };
  return {
    ...{ kind, start: span.start, end: span.end, target },
    rows: readRows(source, { start, end }),
    updates: end < returning ? { ...valuesBlock(assignments, readAssignments(source, assignments)), from } : undefined,
    returning: readReturning(source, { start: returning, end: span.end }, from),
  };
}

function isDuplicateKey(source: MarkedSource, index: number): boolean {
  return source.keyword(index + 1) === 'DUPLICATE' && source.keyword(index + 2) === 'KEY';
}

function readRows(source: MarkedSource, span: Span): Extract<Statement, { target: Span }>['rows'] {
  const word = source.keyword(span.start);
  const body = { start: span.start + 1, end: source.find(span, (found) => found === 'AS') };
  if (word === 'SET') return valuesBlock(span, readAssignments(source, body));
  if (word !== 'VALUES' && word !== 'VALUE') return readQuery(source, span);
  const rows = source.split(body).filter((row) => source.isMarked(row));
  const inside = (row: Span): Span => source.inside(source.find(row, (found) => found === '('));
  return valuesBlock(
    span,
    rows.flatMap((row) => readValues(source, inside(row))),
  );
}

function readChange(source: MarkedSource, span: Span): Block {
  const start = source.find({ start: span.start + 1, end: span.end }, (word) => !MODIFIERS.includes(word));
  if (source.keyword(span.start) === 'UPDATE') {
    const set = source.find({ start, end: span.end }, (word) => word === 'SET');
    const { head, ...clauses } = readClauses(source, { start: set + 1, end: span.end });
    return { ...clauses, ...span, from: readFrom(source, { start, end: set }), items: readAssignments(source, head) };
  }
  const { head: _, ...clauses } = readClauses(source, { start, end: span.end });
  const block = { ...clauses, ...span, items: [] };
  if (!block.from) return block;
  // In `DELETE FROM a USING a JOIN b …` the tables come second. A USING behind a JOIN lists columns.
  const using = source.find(block.from, (word) => ['USING', 'JOIN'].includes(word));
  if (source.keyword(using) !== 'USING' || using === block.from.end) return block;
  return { ...block, from: readFrom(source, { start: using + 1, end: block.from.end }) };
}

/** On MySQL the word is no keyword, and may name a column. */
function findReturning(source: MarkedSource, span: Span): number {
  return source.flavor === 'mysql' ? span.end : source.find(span, (word) => word === 'RETURNING');
}

function readReturning(source: MarkedSource, span: Span, from: From | undefined): Block | undefined {
  if (span.start === span.end) return undefined;
  const items = readItems(source, { start: span.start + 1, end: span.end });
  return { ...valuesBlock(span, items), isSelect: true, from: from && { ...from, parts: [] } };
}

function readAssignments(source: MarkedSource, span: Span): Item[] {
  return source.split(span).map((assignment) => {
    const sign = source.find(assignment, (word) => word === '=' || word === ':=');
    return readValue(source, { start: Math.min(sign + 1, assignment.end), end: assignment.end });
  });
}

function readValues(source: MarkedSource, span: Span): Item[] {
  return source.split(span).map((value) => readValue(source, value));
}

function valuesBlock({ start, end }: Span, items: readonly Item[]): Block {
  return { ...NO_CLAUSES, start, end, items };
}
