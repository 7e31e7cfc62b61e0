import { type ColumnAdvice, isChanged } from '../column-advice.js';
import { stepsOf } from '../plan/widening.js';
import { bytesSavedIn, type Report } from '../report.js';
import type { Survey } from '../survey.js';

/** One JSON document, in pieces of one table each. */
export function* jsonDocument(source: string, { reports, summary, plan, ddl }: Survey): Generator<string> {
  const head = {
    source,
    is_sample: summary.sampleNotice !== undefined,
    dangers: summary.dangers.map(({ table, column, text }) => ({ table, column, warning: text })),
    failures: summary.failures,
    changes: [...plan.widenings.flatMap(stepsOf), ...plan.steps].flatMap(({ table, modifications }) =>
      modifications.map(({ column, kind, from, to, bytesSaved, indexBytesSaved }) => ({
        ...{ schema: table.schema, table: table.name, column, kind, from, to },
        bytes_saved: kind === 'widening' ? null : bytesSaved,
        index_bytes_saved: kind === 'widening' ? null : indexBytesSaved,
        rebuilds_table: true,
      })),
    ),
    ddl: ddl ?? null,
  };
  yield `${JSON.stringify(head, null, 2).slice(0, -2)},\n  "tables": [`;
  let comma = '';
  for (const report of reports) {
    yield `${comma}\n${JSON.stringify(tableOf(report), null, 2)}`.replaceAll('\n', '\n    ');
    comma = ',';
  }
  yield '\n  ]\n}\n';
}

function tableOf(report: Report): object {
  const { title, table, advice, notices, isSample } = report;
  return {
    schema: table?.schema ?? null,
    name: table?.name ?? title,
    row_count: advice[0]?.rows ?? 0,
    is_sample: isSample,
    notices,
    bytes_saved: bytesSavedIn(report),
    columns: advice.map(columnOf),
  };
}

function columnOf(advice: ColumnAdvice): object {
  const { type, obstacle, declined, hint } = advice.outcome;
  return {
    ...advice.row,
    new_type: isChanged(advice) ? type : null,
    left_alone: obstacle ?? declined ?? null,
    hint: hint ? { text: hint.text, bytes_saved: hint.bytesSaved } : null,
  };
}
