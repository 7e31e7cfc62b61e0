import stringWidth from 'string-width';
import { harmlessLine } from '../output/harmless.js';
import { paint, type Style } from '../output/streams.js';
import type { ColumnAdvice } from './column-advice.js';
import { cut, wrap } from './fit-text.js';
import { distinctOf, formatBytes, formatCount, isCategorical, type Report, suggestionOf, summaryOf } from './report.js';

interface Field {
  readonly heading: string;
  readonly text: (advice: ColumnAdvice) => string;
  /** What it may be cut to. Figures are never cut. */
  readonly leastWidth?: number;
  readonly isFigure?: boolean;
  readonly style?: Style;
}

const BARS = '▁▂▃▄▅▆▇█';
const MAX_BARS = 10;
const GAP = '  ';
const INDENT = '    ';
const MIN_WIDTH = 30;
const MAX_VALUE_WIDTH = 30;

const FIELDS: readonly Field[] = [
  { heading: 'column', text: ({ name }) => name, leastWidth: 12, style: 'bold' },
  { heading: 'now', text: ({ currentType }) => currentType, leastWidth: 13 },
  { heading: 'suggested', text: suggestionOf, leastWidth: 22, style: 'green' },
  { heading: 'nulls', text: ({ nulls }) => formatCount(nulls), isFigure: true },
  { heading: 'distinct', text: distinctOf, isFigure: true },
  { heading: 'saves', text: ({ bytesSaved }) => (bytesSaved === 0 ? '' : formatBytes(bytesSaved)), isFigure: true },
  { heading: 'histogram', text: sparkline, style: 'cyan' },
];

/** What a narrow terminal goes without, in this order. */
const DISPENSABLE = ['saves', 'now', 'nulls', 'distinct', 'histogram'];

/** A table with a row for each column, and the reason and statistics under it. No line is wider than `screenWidth`. */
export function terminalReport(report: Report, screenWidth: number): string {
  const width = Math.max(MIN_WIDTH, screenWidth);
  const layout = layOut(report.advice, width);
  const paragraph = (text: string, style: Style | undefined, indent = ''): string[] =>
    wrap(harmlessLine(text), width - indent.length).map((line) => indent + styled(style, line));
  const row = (textOf: (field: Field) => string, style?: Style): string =>
    Array.from(layout, ([field, size]) => {
      const text = cut(harmlessLine(textOf(field)), size);
      const padding = ' '.repeat(Math.max(0, size - stringWidth(text)));
      const painted = styled(style ?? field.style, text);
      return field.isFigure ? padding + painted : painted + padding;
    })
      .join(GAP)
      .trimEnd();

  const lines = [
    ...paragraph(`${report.title}: ${summaryOf(report)}`, 'bold'),
    ...report.notices.flatMap((notice) => paragraph(notice, 'yellow')),
    '',
    row(({ heading }) => heading, 'bold'),
    styled('dim', Array.from(layout.values(), (size) => '─'.repeat(size)).join(GAP)),
  ];
  const suggestedWidth = layout.get(FIELDS[2]!)!;
  for (const advice of report.advice) {
    const obstacle = report.leftAlone.get(advice.name);
    const suggestion = suggestionOf(advice);
    lines.push(
      row((field) => field.text(advice)),
      // Where there is no DDL, nothing else shows a long type in full.
      ...(!report.ddl && stringWidth(suggestion) > suggestedWidth ? paragraph(suggestion, 'green', INDENT) : []),
      ...paragraph(advice.reason, undefined, INDENT),
      ...paragraph(advice.warning ? `Warning: ${advice.warning}` : '', 'yellow', INDENT),
      ...paragraph(obstacle ? `Left alone: ${obstacle}.` : '', 'yellow', INDENT),
      ...paragraph(cut(harmlessLine(statistics(advice)), width - INDENT.length), 'dim', INDENT),
    );
  }
  return `${lines.join('\n')}\n`;
}

function styled(style: Style | undefined, text: string): string {
  return style && text ? paint(process.stdout, style, text) : text;
}

/** The fields to show, with their widths. */
function layOut(advice: readonly ColumnAdvice[], width: number): Map<Field, number> {
  const widthOf = (field: Field): number =>
    advice.reduce((most, item) => Math.max(most, stringWidth(harmlessLine(field.text(item)))), field.heading.length);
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

function statistics({ quartiles, areQuartilesEstimated, commonest, minimum, maximum }: ColumnAdvice): string {
  const shown = (value: string): string => `'${cut(value, MAX_VALUE_WIDTH)}'`;
  if (quartiles.length > 0) return `Quartiles${areQuartilesEstimated ? ' about' : ''}: ${quartiles.join(', ')}`;
  if (commonest.length > 0) {
    return `Commonest: ${commonest.map(({ value, count }) => `${shown(value)} ×${formatCount(count)}`).join(', ')}`;
  }
  return minimum === undefined || maximum === undefined ? '' : `From ${shown(minimum)} to ${shown(maximum)}`;
}
