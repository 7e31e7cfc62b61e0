import { readFileSync } from 'node:fs';
import { type ColumnAdvice, isChanged } from '../column-advice.js';
import {
  countOf,
  distinctOf,
  formatBytes,
  formatCount,
  formatHint,
  leftAloneOf,
  type Report,
  reasonOf,
  suggestionOf,
  summaryOf,
} from '../report.js';
import type { Survey } from '../survey.js';
import { html, Markup } from './html.js';
import { chartOf, visible } from './html-chart.js';
import { anchorOf, dangerList, summarySection } from './html-summary.js';

/**
 * One page that needs no other file, no network and no script, in pieces of one table each. `source` is what the user
 * asked to analyse.
 */
export function* htmlPage(source: string, { reports, summary, ddl }: Survey, hasSummary: boolean): Generator<string> {
  const style = new Markup(readFileSync(new URL('page.css', import.meta.url), 'utf8'));
  yield html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${source} - rowhook analyse</title>
<style>${style}</style>
</head>
<body>
<header>rowhook analyse <code>${source}</code></header>
<main>${hasSummary ? summarySection(summary) : dangerList(summary)}`.text;
  let place = 0;
  for (const report of reports) yield section(report, place++, hasSummary).text;
  yield html`${ddl && html`<h2 id="ddl">DDL <small>not run</small></h2><pre>${ddl}</pre>`}</main>
</body>
</html>
`.text;
}

function section(report: Report, place: number, hasIndex: boolean): Markup {
  return html`<section id="${anchorOf(place)}">
<h1>${report.title}</h1>
<p class="summary">${summaryOf(report)}${hasIndex ? html` · <a href="#index">index</a>` : ''}</p>
${report.notices.map((notice) => note('warning', notice))}
<div class="cards">${report.advice.map((advice) => card(advice, report))}</div>
</section>`;
}

function note(kind: string, text: string | null | undefined): Markup | undefined {
  return text ? html`<p class="${kind}">${text}</p>` : undefined;
}

function card(advice: ColumnAdvice, report: Report): Markup {
  const { row, outcome, minimum, maximum, quartiles, commonest } = advice;
  const about = row.quartiles_are_estimates ? ', estimated' : '';
  const facts = [
    ['NULLs', formatCount(advice.nulls)],
    [row.distinct_is_estimate ? 'Distinct, estimated' : 'Distinct', distinctOf(advice)],
    ['Minimum', minimum === undefined ? '' : visible(minimum)],
    ...['Lower quartile', 'Median', 'Upper quartile'].map((term, at) => [term + about, quartiles[at]]),
    ['Maximum', maximum === undefined ? '' : visible(maximum)],
    ['Commonest', commonest[0] && `${visible(commonest[0].value)} ×${countOf(advice, commonest[0].count)}`],
  ];
  const saving = `${outcome.bytesSaved > 0 ? 'saves' : 'costs'} ${formatBytes(Math.abs(outcome.bytesSaved))}`;
  return html`<article>
<div class="heading"><h2>${advice.name}</h2>${outcome.bytesSaved === 0 ? '' : html`<span class="saving">${saving}</span>`}</div>
<div>
<p class="types">${typesOf(advice, report)}</p>
${note('reason', reasonOf(advice))}${note('danger', row.warning)}
${note(outcome.obstacle ? 'warning' : 'aside', leftAloneOf(advice))}${note('hint', outcome.hint && formatHint(outcome.hint))}
</div>
${chartOf(advice)}
<dl class="${quartiles.length > 0 ? 'figures' : 'texts'}">${facts.map(([term, value]) => (value ? html`<dt>${term}</dt><dd title="${value}">${value}</dd>` : ''))}</dl>
</article>`;
}

function typesOf(advice: ColumnAdvice, report: Report): Markup {
  const parts = suggestionOf(advice, report)
    .split(/(?<=',)/)
    .map((part) => html`${part}<wbr>`);
  if (!isChanged(advice)) return html`<code class="unchanged">${parts}</code> <small>stays</small>`;
  return html`<code class="now">${advice.currentType}</code> → <code class="suggested">${parts}</code>`;
}
