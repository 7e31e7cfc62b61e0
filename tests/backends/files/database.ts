import { afterEach } from 'vitest';
import { openEmbedded } from '../../../backends/embedded/index.js';
import { loadFiles } from '../../../backends/files/index.js';
import { formatType } from '../../../core/type-text.js';
import { textRows } from './reading.js';

const opened = [];
afterEach(async () => {
  for (const part of opened.splice(0).reverse()) await part.close();
});

/** An embedded database that is closed after the test. */
export async function database(options = {}) {
  const backend = await openEmbedded(options);
  const session = await backend.connect();
  opened.push(backend, session);
  const notices = [];
  async function query(sql) {
    const result = await session.query(sql);
    if (result.kind === 'ok') return {};
    const rows = await textRows(result.columns, result.batches);
    await result.close();
    return { rows, types: result.columns.map(({ type }) => formatType(type)) };
  }
  const load = (paths, more = {}) => loadFiles(backend, paths, { onNotice: (notice) => notices.push(notice), ...more });
  return { load, query, notices, rows: async (sql) => (await query(sql)).rows };
}
