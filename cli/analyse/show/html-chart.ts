import type { Histogram } from '../../../host/advice.js';
import type { ColumnAdvice } from '../column-advice.js';
import { countOf, formatCount, isCategorical } from '../report.js';
import { html, type Markup } from './html.js';

const WIDTH = 400;
const HEIGHT = 110;

export function chartOf(advice: ColumnAdvice): Markup {
  const { histogram, commonest, rows, nulls, row } = advice;
  // With --redact, a column has values and no histogram.
  if (!histogram && nulls < rows) return html`<figure><figcaption>The values are not shown</figcaption></figure>`;
  if (!histogram) return barChart('No values', [['NULL', nulls]], formatCount);
  if (!isCategorical(advice)) return histogramChart(advice, histogram);
  const bars = commonest.map(({ value, count }): Bar => [visible(value), count]);
  const others = commonest.reduce((left, { count }) => left - count, rows - nulls);
  return barChart(
    row.distinct_count > bars.length ? `Commonest values, beside ${countOf(advice, others)} other rows` : 'Values',
    bars,
    (count) => countOf(advice, count),
  );
}

export function visible(value: string): string {
  return value.trim() === '' ? `'${value}'` : value;
}

type Bar = readonly [label: string, count: number];

function barChart(caption: string, bars: readonly Bar[], spell: (count: number) => string): Markup {
  const longest = Math.max(1, ...bars.map(([, count]) => count));
  const lines = bars.map(
    ([label, count]) => html`<span class="label" title="${label}">${label}</span>
<svg aria-hidden="true"><rect rx="3" height="100%" width="${((100 * count) / longest).toFixed(1)}%"/></svg>
<span class="count">${spell(count)}</span>`,
  );
  return html`<figure><figcaption>${caption}</figcaption><div class="bars">${lines}</div></figure>`;
}

function histogramChart(advice: ColumnAdvice, { axis, starts, counts, is_estimate }: Histogram): Markup {
  const spell = (count: number): string => `${is_estimate ? '~' : ''}${formatCount(count)}`;
  const tallest = Math.max(...counts);
  const step = WIDTH / counts.length;
  const bars = counts.map((count, bin) => {
    const height = count === 0 ? 0 : Math.max(1.5, (HEIGHT * count) / tallest);
    return html`<rect x="${(bin * step + 1).toFixed(1)}" y="${(HEIGHT - height).toFixed(1)}"
width="${(step - 2).toFixed(1)}" height="${height.toFixed(1)}"><title>from ${starts[bin]}: ${spell(count)}</title></rect>`;
  });
  const isLength = axis === 'length';
  const caption = `Rows by ${isLength ? 'length' : 'value'}; the tallest bar has ${spell(tallest)}${is_estimate ? ' (estimated)' : ''}`;
  return html`<figure><figcaption>${caption}</figcaption>
<svg class="histogram" role="img" aria-label="${caption}" viewBox="0 0 ${WIDTH} ${HEIGHT}" preserveAspectRatio="none">${bars}</svg>
<div class="axis"><span>${isLength ? starts[0] : advice.minimum}</span><span>${isLength ? (advice.row.max_length ?? '') : advice.maximum}</span></div>
</figure>`;
}
