import type { Batch } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import { isError, SqlError } from '../../../core/errors.js';
import { FLOATING_SCALE, familyOf } from '../../../core/sql-type.js';
import type { Dialect } from '../../../planner/lookup/dialect.js';
import { adaptation } from '../../../planner/lookup/keys.js';
import type { GroupedOutput, Sql } from '../../../planner/plan/plan.js';
import { NO_LIMIT } from '../../../planner/plan/statement-forms.js';
import { type AggregatePlan, aggregate } from '../executor/aggregate-flow.js';
import { limitRows, type Rows } from '../executor/rows.js';
import { selectIn } from '../lookups/ask-types.js';
import type { TypedOperand, Writer } from '../lookups/site-keys.js';
import type { PlanRun } from './plan-run.js';

/** A collation's weights may be many times as long as the text, and are NULL past `max_allowed_packet`. */
const WEIGHTS_PER_CHARACTER = 64;
/** MariaDB reports UUID, INET6 and INET4 as CHAR of these lengths, and sorts them by other rules. */
const PLUGIN_TYPE_LENGTHS = [36, 39, 15];

type Write = (writer: Writer) => string;

/** Groups the rows in the host as they pass. Undefined if the host could not tell the keys apart as the database does. */
export async function runGroups(run: PlanRun): Promise<Rows | undefined> {
  const { execution, dialect } = run;
  const output = run.plan.output as GroupedOutput;
  const probes = [{ frame: output.rows, isOwnScope: true, takesOnlyColumns: false }];
  const answers = await run.collector.types.ask([...output.keys, ...output.operands], probes);
  if (answers.some((answer) => answer instanceof SqlError)) return undefined;
  const keys = answers.slice(0, output.keys.length) as TypedOperand[];
  const operands = answers.slice(output.keys.length) as TypedOperand[];
  // A name that is a column as well as an alias means the column.
  const isAsPlanned = keys.every(
    ({ operand, spelling }, index) => !output.isAliased[index] || spelling !== operand.sql,
  );
  if (!isAsPlanned || !keys.every((key) => isPlainKey(key, output.isOrdered, dialect))) return undefined;

  const selected: Write[] = [];
  const columns: Column[] = [];
  const indexes = new Map<string | TypedOperand, number>();
  const select = (typed: TypedOperand, form: string, write: (sql: string) => string, column?: Column): number => {
    const identity = typed.operand.isVolatile ? typed : `${form} ${run.substitution.explained(typed.spelling)}`;
    if (!indexes.has(identity)) {
      indexes.set(identity, selected.push((writer) => write(writer.fill(typed.spelling))) - 1);
      if (column) columns[selected.length - 1] = column;
    }
    return indexes.get(identity)!;
  };
  const value = (typed: TypedOperand): number => {
    const adapted = adaptation(typed.operand, typed.column.type, true);
    return adapted
      ? select(typed, JSON.stringify(adapted.type), adapted.write)
      : select(typed, '', (sql) => sql, typed.column);
  };
  // Values other than text are equal when their cells are.
  const equality = (typed: TypedOperand): number =>
    familyOf(typed.column.type) === 'text'
      ? select(typed, 'key', (sql) => execution.session.groupKey(sql, typed.column))
      : value(typed);

  const keyColumns = keys.map(equality);
  const keyCount = selected.length;
  const kept = output.items.flatMap((item) => (item.kind === 'key' ? [value(keys[item.key]!)] : []));
  const calls = output.items.flatMap((item) => (item.kind === 'aggregate' ? [item] : []));
  const argumentsOf = ({ computation }: (typeof calls)[number]): TypedOperand[] =>
    computation.args.flatMap(({ value: input }) => (input.kind === 'operand' ? [operands[input.index]!] : []));
  const compared = new Set(
    calls.flatMap((call) => (call.computation.routine.comparesAsDatabase ? argumentsOf(call) : [])),
  );
  const long = await run.collector.longConstants(output.operands);
  const places = operands.map(
    (typed, number) => long.get(number) ?? (compared.has(typed) ? equality(typed) : value(typed)),
  );
  const distinctOn = calls.map((call) => (call.isDistinct ? argumentsOf(call).map(equality) : undefined));
  const totals = output.items.flatMap((item) => (item.kind === 'total' ? [item.text] : []));
  const constants = await run.constantsOf(output.operands);
  const input = await readRows(run, output, {
    selected,
    columns,
    keyCount,
    totals,
    groupBy: keys.map(({ spelling }) => spelling),
  });
  if (!input) return undefined;

  for (const { text } of calls) execution.record('rowhook', 'aggregate', () => text);
  const plan: AggregatePlan = {
    ...{ keys: keyColumns, kept, order: output.order },
    operands: places.map((index, number) =>
      typeof index === 'number' ? { column: input.columns[index]!, index, constant: constants[number] } : index,
    ),
    calls: calls.map(({ computation }, index) => ({ computation, distinctOn: distinctOn[index] })),
    totals:
      totals.length > 0
        ? { marker: selected.length + totals.length, columns: totals.map((_, i) => selected.length + i) }
        : undefined,
  };
  const rows = inItemOrder(await aggregate(execution, input, plan), output, kept.length, totals.length);
  const limit = output.limit ?? {
    offset: 0,
    count: (await execution.session.selectLimit()) ?? Number.POSITIVE_INFINITY,
  };
  return limitRows(rows, limit.offset, limit.count);
}

function isPlainKey({ operand, column: { type } }: TypedOperand, isOrdered: boolean, dialect: Dialect): boolean {
  switch (familyOf(type)) {
    case 'text': {
      const isSpecial =
        type.name === 'CHAR' && dialect.flavor === 'mariadb' && PLUGIN_TYPE_LENGTHS.includes(type.length);
      const isShort = type.length * WEIGHTS_PER_CHARACTER < dialect.maxAllowedPacket;
      // In these modes '' is NULL, in the key's expression too.
      const keepsEmpty = !dialect.sqlModes.some((mode) => mode === 'ORACLE' || mode === 'EMPTY_STRING_IS_NULL');
      return ['CHAR', 'VARCHAR', 'TEXT'].includes(type.name) && isShort && keepsEmpty && !(isSpecial && isOrdered);
    }
    case 'float':
      return type.scale === FLOATING_SCALE;
    case 'decimal':
      return !operand.mayHideDigits;
    default:
      // Two moments in the hour that a time zone repeats print alike.
      return !['TIMESTAMP', 'GEOMETRY', 'BIT'].includes(type.name);
  }
}

interface Selection {
  readonly selected: readonly Write[];
  /** As they were described, for those that are operands or keys as the user wrote them. */
  readonly columns: readonly (Column | undefined)[];
  /** The first so many are the keys. */
  readonly keyCount: number;
  readonly totals: readonly string[];
  readonly groupBy: readonly Sql[];
}

/** The ungrouped rows. The database's own aggregates come in the same statement, so that both see the same rows. */
async function readRows(
  run: PlanRun,
  { rows: frame, lock }: GroupedOutput,
  selection: Selection,
): Promise<Rows | undefined> {
  const { execution, substitution } = run;
  const { selected, keyCount, totals, groupBy } = selection;
  const values = (writer: Writer): string[] => selected.map((write) => write(writer));
  const ofRows = (writer: Writer): string[] => [
    ...values(writer),
    ...totals.map(() => 'NULL'),
    ...(totals.length > 0 || selected.length === 0 ? ['0'] : []),
  ];
  const ofGroups: Write = (writer) => {
    // MIN changes no key, and keeps ONLY_FULL_GROUP_BY content. The marker is 1, and its COUNT makes one row per group.
    const items = [
      ...values(writer).map((sql, index) => (index < keyCount ? `MIN(${sql})` : 'NULL')),
      ...totals,
      'COUNT(*) * 0 + 1',
    ];
    const keys = groupBy.length > 0 ? ` GROUP BY ${groupBy.map((key) => `(${writer.fill(key)})`).join(', ')}` : '';
    return selectIn({ ...frame, head: ['SELECT '] }, writer, items, keys);
  };
  const write: Write = (writer) => {
    if (totals.length === 0) return selectIn(frame, writer, ofRows(writer), ` ${NO_LIMIT}${lock}`);
    const common = writer.fill(frame.head).slice(0, -'SELECT '.length);
    const first = selectIn({ ...frame, head: ['SELECT '] }, writer, ofRows(writer));
    return `${common}${lock ? `(${first}${lock}) UNION ALL (${ofGroups(writer)}${lock})` : `${first} UNION ALL ${ofGroups(writer)}`} ${NO_LIMIT}`;
  };
  const described = [...selection.columns];
  if (totals.length > 0) {
    const own = await run.collector.types.describe(
      frame,
      totals.map((text) => [text]),
    );
    if (own instanceof SqlError) return undefined;
    own.forEach((column, index) => {
      described[selected.length + index] = { ...column, nullable: column.nullable || groupBy.length === 0 };
    });
  }
  run.attempts.needsFloats = described.some((column) => column?.type.name === 'FLOAT');
  execution.record('database', 'read', () => write({ isGuess: true, fill: (sql) => substitution.explained(sql) }));
  const rows = execution.isDryRun
    ? { columns: await execution.describe(await substitution.prepare('describe', write)), batches: [] }
    : ((await run.attempts.run(write).catch(unlessLocked)) as Rows | undefined);
  if (!rows) return undefined;
  // A union widens its columns, and a routine must see them as they are.
  const columns = rows.columns.map((column, index): Column => {
    const own = described[index];
    const isAlike = own && familyOf(own.type) === familyOf(column.type) && own.type.name !== 'BIT';
    return isAlike && (own.type.name !== 'DECIMAL' || own.type.scale === column.type.scale) ? own : column;
  });
  return { columns, batches: rows.batches };
}

/** Under LOCK TABLES a statement may name a table only once, which the union does not. */
function unlessLocked(error: unknown): undefined {
  if (!isError(error, 'tableNotLocked', 'cannotReopen')) throw error;
}

/** `aggregate` gives the keys first, then the totals, then the calls. */
function inItemOrder({ columns, batches }: Rows, { items }: GroupedOutput, keyCount: number, totalCount: number): Rows {
  const next = { key: 0, total: keyCount, aggregate: keyCount + totalCount };
  const places = items.map(({ kind }) => next[kind]++);
  async function* picked(): AsyncGenerator<Batch> {
    for await (const { rows, vectors } of batches) yield { rows, vectors: places.map((place) => vectors[place]!) };
  }
  return {
    columns: places.map((place, index) => ({ ...columns[place]!, name: items[index]!.name })),
    batches: picked(),
  };
}
