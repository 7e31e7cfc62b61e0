import type { Session } from '../../../core/backend.js';
import { isError } from '../../../core/errors.js';
import type { Token } from '../../../core/sql/lexer.js';
import { quoteName } from '../../../core/sql/quote.js';
import { shown } from '../wording.js';
import type { Clause, TableDefinition } from './table-definition.js';

export interface AdaptedTable {
  readonly sql: string;
  /** One sentence for each thing that differs from the dump. */
  readonly changes: readonly string[];
}

const GEOMETRY = /^(?:GEOMETRY|(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOM(?:ETRY)?COLLECTION)$/;
/** Types that hold the same values as a client of the server gets them. */
const STAND_INS: Readonly<Record<string, string>> = {
  UUID: 'CHAR(36)',
  INET4: 'VARCHAR(15)',
  INET6: 'VARCHAR(45)',
  VECTOR: 'LONGBLOB',
};
const PLAIN_CLAUSES = 'NOT NULL ON COMMENT AUTO_INCREMENT CHARACTER CHARSET COLLATE PRIMARY UNIQUE REFERENCES'.split(
  ' ',
);
const KEPT_OPTIONS = ['CHARSET', 'SET', 'COLLATE', 'COMMENT', 'AUTO_INCREMENT'];
const TRIAL_TABLE = 'rowhook_trial';

/** Whether an error says that the embedded database lacks something, and not that the data is wrong. */
export function isLack(error: unknown): boolean {
  return isError(error, 'notSupported', 'unknownRoutine', 'syntax');
}

/** A CREATE TABLE with the same columns that the embedded database can run. It tries each doubtful clause by itself. */
export async function adaptTable(definition: TableDefinition, session: Session): Promise<AdaptedTable> {
  const changes: string[] = [];
  const leftOut: string[] = [];
  const bare = definition.columns.map(({ name, type }) => {
    const standIn = GEOMETRY.test(type.keyword) ? 'LONGBLOB' : STAND_INS[type.keyword];
    if (standIn) changes.push(`column ${shown(name)} is ${standIn}, not ${type.keyword}, with the same values`);
    return `${quoteName(name)} ${standIn ?? type.sql}`;
  });
  const works = async (elements: readonly string[]): Promise<boolean> => {
    try {
      await session.query(`CREATE TEMPORARY TABLE ${TRIAL_TABLE} (${elements.join(', ')})`);
      await session.query(`DROP TEMPORARY TABLE ${TRIAL_TABLE}`);
      return true;
    } catch (error) {
      // Any other fault shows again when the table is created.
      return !isLack(error);
    }
  };

  const elements: string[] = [];
  for (const [at, column] of definition.columns.entries()) {
    const kept = [bare[at]!];
    for (const clause of column.clauses) {
      if (isPlain(clause) || (await works(bare.with(at, `${bare[at]} ${clause.sql}`)))) kept.push(clause.sql);
      else if (clause.keyword === 'GENERATED' || clause.keyword === 'AS') {
        changes.push(`column ${shown(column.name)} is not computed, and is NULL where the dump has no value for it`);
      } else leftOut.push(`${shown(clause.sql)} of column ${shown(column.name)}`);
    }
    elements.push(kept.join(' '));
  }
  for (const { sql, tokens } of definition.constraints) {
    const isForeignKey = tokens.some(({ keyword }) => keyword === 'FOREIGN');
    if (isForeignKey || (await works([...bare, sql]))) elements.push(sql);
    else leftOut.push(shown(sql));
  }
  const { sql: options, unknown } = keptOptions(definition);
  leftOut.push(...unknown);
  if (leftOut.length > 0) changes.push(`left out ${leftOut.join(', ')}`);
  return { sql: `${definition.head} (${elements.join(', ')}) ${options}`, changes };
}

function isPlain({ keyword, tokens }: Clause): boolean {
  return PLAIN_CLAUSES.includes(keyword) || (keyword === 'DEFAULT' && tokens.length === 2);
}

/** The options that bear on the values. The others say how the server stores them. */
function keptOptions({ options, text }: TableDefinition): { sql: string; unknown: string[] } {
  const partitions = options.findIndex(({ keyword }) => keyword === 'PARTITION');
  const own = partitions < 0 ? options : options.slice(0, partitions);
  const kept = own.flatMap(({ keyword }, at): string[] => {
    const value: Token | undefined = own[own[at + 1]?.keyword === '=' ? at + 2 : at + 1];
    if (!value || !KEPT_OPTIONS.includes(keyword)) return [];
    return [`${keyword === 'SET' ? 'CHARSET' : keyword}=${text([value])}`];
  });
  const has = (word: string): boolean => own.some(({ keyword }) => keyword === word);
  const unknown = [
    partitions >= 0 && 'PARTITION BY',
    has('VERSIONING') && 'WITH SYSTEM VERSIONING',
    has('UNION') && 'UNION',
  ];
  return { sql: kept.join(' '), unknown: unknown.filter((option) => option !== false) };
}
