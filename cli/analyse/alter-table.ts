import { quoteName } from '../../core/sql/quote.js';
import { familyOf } from '../../core/sql-type.js';
import { parseType } from '../../core/type-text.js';
import { harmlessLine } from '../output/harmless.js';
import type { ColumnAdvice } from './column-advice.js';
import { obstacleTo, type Table } from './obstacles.js';
import type { Report } from './report.js';

/** Outside strict mode, a server would cut a value that arrived after the analysis and does not fit. */
const PREAMBLE = "SET NAMES utf8mb4, SESSION sql_mode = 'STRICT_ALL_TABLES';";

/** Changes types only. Whether a column may be NULL is for the application to say, and NULL may be its default. */
export function alterTable(
  name: string,
  table: Table,
  advice: readonly ColumnAdvice[],
): Pick<Report, 'ddl' | 'leftAlone'> {
  const leftAlone = new Map<string, string>();
  const changes: string[] = [];
  const neverNull: string[] = [];
  const isVersioned = table.options.some(({ keyword }) => keyword === 'VERSIONING');
  for (const [index, column] of table.columns.entries()) {
    const { type: spelt, currentType, nullability } = advice[index]!;
    const has = (keyword: string): boolean => column.tokens.some((token) => token.keyword === keyword);
    if (nullability === 'NOT NULL' && !has('NOT') && !has('AS')) neverNull.push(quoteName(column.name));
    if (spelt === currentType) continue;
    const type = parseType(spelt);
    const obstacle = isVersioned ? 'the table keeps old rows, which were not read' : obstacleTo(type, column, table);
    if (obstacle) leftAlone.set(column.name, obstacle);
    else {
      const charset = familyOf(type) === 'text' && type.name !== 'JSON' ? column.charset : '';
      changes.push(['  MODIFY', quoteName(column.name), spelt, charset, column.attributes].filter(Boolean).join(' '));
    }
  }
  const comments = [
    ...Array.from(leftAlone, ([column, obstacle]) => `${quoteName(column)} is left alone: ${obstacle}.`),
    ...(neverNull.length > 0 ? [`These hold no NULL, and could be NOT NULL: ${neverNull.join(', ')}.`] : []),
    ...(changes.length === 0 ? ['No type needs to change.'] : []),
  ];
  const statements = changes.length > 0 ? [PREAMBLE, `ALTER TABLE ${name}\n${changes.join(',\n')};`] : [];
  return { leftAlone, ddl: [...comments.map((text) => `-- ${harmlessLine(text)}`), ...statements].join('\n') };
}
