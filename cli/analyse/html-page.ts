import { readFileSync } from 'node:fs';
import type { ColumnAdvice } from './column-advice.js';
import { html, Markup } from './html.js';
import { chartOf, visible } from './html-chart.js';
import { distinctOf, formatBytes, formatCount, type Report, suggestionOf, summaryOf } from './report.js';

/** One page that needs no other file, no network and no script. `source` is what the user asked to analyse. */
export function htmlPage(source: string, reports: readonly Report[]): string {
  const style = new Markup(readFileSync(new URL('page.css', import.meta.url), 'utf8'));
  return html`<!doctype html>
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
<main>${reports.map(section)}</main>
</body>
</html>
`.text;
}

function section(report: Report): Markup {
  return html`<section>
<h1>${report.title}</h1>
<p class="summary">${summaryOf(report)}</p>
${report.notices.map(warning)}
<div class="cards">${report.advice.map((advice) => card(advice, report.leftAlone.get(advice.name)))}</div>
${report.ddl && html`<h2>DDL <small>not run</small></h2><pre>${report.ddl}</pre>`}
</section>`;
}

function warning(text: string | undefined): Markup | undefined {
  return text ? html`<p class="warning">${text}</p>` : undefined;
}

function card(advice: ColumnAdvice, obstacle: string | undefined): Markup {
  const { bytesSaved, minimum, maximum, quartiles, commonest } = advice;
  const facts = [
    ['NULLs', formatCount(advice.nulls)],
    ['Distinct', distinctOf(advice)],
    ['Minimum', minimum === undefined ? '' : visible(minimum)],
    [advice.areQuartilesEstimated ? 'Quartiles, about' : 'Quartiles', quartiles.join(' · ')],
    ['Maximum', maximum === undefined ? '' : visible(maximum)],
    ['Commonest', commonest[0] && `${visible(commonest[0].value)} ×${formatCount(commonest[0].count)}`],
  ];
  const typeParts = suggestionOf(advice).split(/(?<=',)/);
  const saving = `${bytesSaved > 0 ? 'saves' : 'costs'} ${formatBytes(Math.abs(bytesSaved))}`;
  return html`<article>
<div class="heading"><h2>${advice.name}</h2>${bytesSaved === 0 || obstacle ? '' : html`<span class="saving">${saving}</span>`}</div>
<div>
<p class="types"><code class="now">${advice.currentType}</code> → <code class="suggested">${typeParts.map((part) => html`${part}<wbr>`)}</code></p>
<p>${advice.reason}</p>
${warning(advice.warning)}${warning(obstacle && `Left alone: ${obstacle}.`)}
</div>
${chartOf(advice)}
<dl>${facts.map(([term, value]) => (value ? html`<dt>${term}</dt><dd title="${value}">${value}</dd>` : ''))}</dl>
</article>`;
}
