import { harmlessLine } from '../../output/harmless.js';
import type { Style } from '../../output/streams.js';
import { type ColumnAdvice, isChanged } from '../column-advice.js';
import {
  countOf,
  distinctOf,
  formatBytes,
  formatCount,
  formatHint,
  isCategorical,
  leftAloneOf,
  type Report,
  reasonOf,
  suggestionOf,
  summaryOf,
} from '../report.js';
import { columnsOf, cut } from './fit-text.js';
import { paragraph, styled } from './paragraph.js';

interface Field {
  readonly heading: string;
  readonly text: (advice: ColumnAdvice, report: Report) => string;
  /** What it may be cut to. Figures are never cut. */
  readonly leastWidth?: number;
  readonly isFigure?: boolean;
  readonly style?: Style;
}

const BARS = '▁▂▃▄▅▆▇█';
const MAX_BARS = 10;
const GAP = '  ';
const INDENT = '    ';
const MAX_VALUE_WIDTH = 30;

const FIELDS: readonly Field[] = [
  { heading: 'column', text: ({ name }) => name, leastWidth: 12, style: 'bold' },
  { heading: 'now', text: ({ currentType }) => currentType, leastWidth: 13 },
  { heading: 'suggested', text: suggestionOf, leastWidth: 22, style: 'green' },
  { heading: 'nulls', text: ({ nulls }) => formatCount(nulls), isFigure: true },
  { heading: 'distinct', text: distinctOf, isFigure: true },
  {
    heading: 'saves',
    text: ({ outcome: { bytesSaved } }) => (bytesSaved === 0 ? '' : formatBytes(bytesSaved)),
    isFigure: true,
  },
  { heading: 'histogram', text: sparkline, style: 'cyan' },
];

/** What a narrow terminal goes without, in this order. */
const DISPENSABLE = ['saves', 'now', 'nulls', 'distinct', 'histogram'];

/** A table with a row for each column, and the reason and statistics under it. No line is wider than `width`. */
export function terminalReport(report: Report, width: number): string {
  const layout = layOut(report, width);
  const row = (textOf: (field: Field) => string, styleOf: (field: Field) => Style | undefined): string =>
    Array.from(layout, ([field, size]) => {
      const text = cut(harmlessLine(textOf(field)), size);
      const padding = ' '.repeat(Math.max(0, size - columnsOf(text)));
      const painted = styled(styleOf(field), text);
      return field.isFigure ? padding + painted : painted + padding;
    })
      .join(GAP)
      .trimEnd();
  const detail = (text: string | null | undefined, style?: Style): string[] =>
    paragraph(text ?? '', width, style, INDENT);

  const lines = [
    ...paragraph(`${report.title}: ${summaryOf(report)}`, width, 'bold'),
    ...report.notices.flatMap((notice) => paragraph(notice, width, 'yellow')),
    '',
    row(
      ({ heading }) => heading,
      () => 'bold',
    ),
    styled('dim', Array.from(layout.values(), (size) => '─'.repeat(size)).join(GAP)),
  ];
  const suggested = FIELDS[2]!;
  for (const advice of report.advice) {
    const { warning } = advice.row;
    const { hint, obstacle } = advice.outcome;
    const suggestion = suggestionOf(advice, report);
    const isCut = columnsOf(suggestion) > layout.get(suggested)!;
    lines.push(
      row(
        (field) => field.text(advice, report),
        (field) => (field === suggested && !isChanged(advice) ? undefined : field.style),
      ),
      // A query or a view has no DDL, so nothing else shows a long type in full.
      ...detail(isCut && !report.isAlterable && isChanged(advice) ? suggestion : '', 'green'),
      ...detail(reasonOf(advice)),
      ...detail(warning && `Warning: ${warning}`, 'red'),
      ...detail(leftAloneOf(advice), obstacle ? 'yellow' : 'dim'),
      ...detail(hint && `Hint: ${formatHint(hint)}`, 'cyan'),
      ...detail(cut(harmlessLine(statistics(advice)), width - INDENT.length), 'dim'),
    );
  }
  return `${lines.join('\n')}\n`;
}

/** The fields to show, with their widths. */
function layOut(report: Report, width: number): Map<Field, number> {
  const widthOf = (field: Field): number =>
    report.advice.reduce(
      (most, item) => Math.max(most, columnsOf(harmlessLine(field.text(item, report)))),
      field.heading.length,
    );
  const widths = new Map(FIELDS.map((field) => [field, widthOf(field)]));
  const least = (field: Field): number => Math.min(widths.get(field)!, field.leastWidth ?? Number.POSITIVE_INFINITY);
  const total = (size: (field: Field) => number): number =>
    [...widths.keys()].reduce((sum, field) => sum + size(field) + GAP.length, -GAP.length);
  for (const heading of DISPENSABLE) {
    if (total(least) > width) widths.delete(FIELDS.find((field) => field.heading === heading)!);
  }
  const slack = (field: Field): number => widths.get(field)! - field.leastWidth!;
  const flexible = [...widths.keys()].filter((field) => field.leastWidth !== undefined);
  for (let over = total((field) => widths.get(field)!) - width; over > 0; over--) {
    const loosest = flexible.reduce((found, field) => (slack(field) > slack(found) ? field : found));
    widths.set(loosest, widths.get(loosest)! - 1);
  }
  return widths;
}

function sparkline(advice: ColumnAdvice): string {
  const bins = isCategorical(advice) ? advice.commonest.map(({ count }) => count) : (advice.histogram?.counts ?? []);
  const step = Math.ceil(bins.length / MAX_BARS);
  const heights: number[] = [];
  for (let at = 0; at < bins.length; at += step) {
    heights.push(bins.slice(at, at + step).reduce((sum, count) => sum + count));
  }
  const tallest = Math.max(...heights);
  return heights.map((height) => BARS[Math.ceil((height / tallest) * BARS.length) - 1] ?? ' ').join('');
}

function statistics(advice: ColumnAdvice): string {
  const { row, quartiles, commonest, minimum, maximum } = advice;
  const shown = (value: string): string => `'${cut(value, MAX_VALUE_WIDTH)}'`;
  if (quartiles.length > 0) return `Quartiles${row.quartiles_are_estimates ? ' about' : ''}: ${quartiles.join(', ')}`;
  if (commonest.length > 0) {
    return `Commonest: ${commonest.map(({ value, count }) => `${shown(value)} ×${countOf(advice, count)}`).join(', ')}`;
  }
  return minimum === undefined || maximum === undefined ? '' : `From ${shown(minimum)} to ${shown(maximum)}`;
}
