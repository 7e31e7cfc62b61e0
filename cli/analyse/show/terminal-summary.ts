import type { Style } from '../../output/streams.js';
import { formatBytes, formatHint } from '../report.js';
import { headlineOf, type Summary } from '../summary.js';
import { paragraph, styled } from './paragraph.js';

const INDENT = '  ';

export function terminalSummary(source: string, summary: Summary, width: number): string {
  const { savings, hints, failures, sampleNotice } = summary;
  const opening = [
    ...paragraph(`${source}: ${headlineOf(summary)}`, width, 'bold'),
    ...paragraph(sampleNotice, width, 'yellow'),
  ];
  const savingLines = savings.map(
    ({ table, bytesSaved, saving }) => `${table}: ${formatBytes(bytesSaved)} in ${saving.join(', ')}`,
  );
  return [
    `${opening.join('\n')}\n\n`,
    terminalDangers(summary, width),
    section(
      'Not analysed',
      failures.map(({ table, error }) => `${table}: ${error}`),
      width,
      'red',
    ),
    section('Savings', savingLines, width),
    section(
      'Hints',
      hints.map((hint) => `${hint.table}.${hint.column}: ${formatHint(hint)}`),
      width,
    ),
  ].join('');
}

export function terminalDangers({ dangers }: Summary, width: number): string {
  return section(
    'DANGER',
    dangers.map(({ table, column, text }) => `${table}.${column}: ${text}`),
    width,
    'red',
  );
}

function section(heading: string, items: readonly string[], width: number, style?: Style): string {
  const lines = items.flatMap((item) => paragraph(item, width, style, INDENT));
  return items.length > 0 ? `${styled('bold', styled(style, heading))}\n${lines.join('\n')}\n\n` : '';
}
