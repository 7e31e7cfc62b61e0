import { counted, formatBytes, formatCount, formatHint } from '../report.js';
import { headlineOf, type Summary } from '../summary.js';
import { html, type Markup } from './html.js';

/** By a table's place, since its name may hold anything. */
export function anchorOf(place: number): string {
  return `table-${place + 1}`;
}

export function summarySection(summary: Summary): Markup {
  const { tables, savings, hints, failures, sampleNotice } = summary;
  const savingItems = savings.map(
    ({ table, bytesSaved, saving }) =>
      html`<li>${link(summary, table)}: <strong>${formatBytes(bytesSaved)}</strong> in ${saving.join(', ')}</li>`,
  );
  const hintItems = hints.map((hint) => html`<li>${link(summary, hint.table, hint.column)}: ${formatHint(hint)}</li>`);
  const lines = tables.map(
    ({ table, rows, isSample, warnings, changed, bytesSaved }, place) => html`<tr>
<td><a href="#${anchorOf(place)}">${table}</a>${warnings > 0 ? html` <span class="danger">${counted(warnings, 'danger')}</span>` : ''}</td>
<td>${isSample ? 'sample of ' : ''}${formatCount(rows)}</td><td>${changed.length || ''}</td>
<td>${bytesSaved === 0 ? '' : formatBytes(bytesSaved)}</td></tr>`,
  );
  return html`<section id="summary">
<h1>Summary</h1>
<p class="summary">${headlineOf(summary)} · <a href="#ddl">DDL</a></p>
${sampleNotice && html`<p class="warning">${sampleNotice}</p>`}
${dangerList(summary)}
${list(
  'Not analysed',
  failures.map(({ table, error }) => html`<li class="warning">${table}: ${error}</li>`),
)}
${list('Savings', savingItems)}
${list('Hints', hintItems)}
<nav id="index"><h2>Tables</h2>
<table><tr><th>Table</th><th>Rows</th><th>Changes</th><th>Saves</th></tr>${lines}</table></nav>
</section>`;
}

export function dangerList(summary: Summary): Markup | undefined {
  return list(
    'Dangers',
    summary.dangers.map(
      ({ table, column, text }) => html`<li class="danger">${link(summary, table, column)}: ${text}</li>`,
    ),
  );
}

function list(heading: string, items: readonly Markup[]): Markup | undefined {
  return items.length > 0 ? html`<h2>${heading}</h2><ul>${items}</ul>` : undefined;
}

function link({ tables }: Summary, table: string, column?: string): Markup {
  const anchor = anchorOf(tables.findIndex((line) => line.table === table));
  return html`<a href="#${anchor}">${table}${column === undefined ? '' : `.${column}`}</a>`;
}
