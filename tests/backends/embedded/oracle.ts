import { afterAll, beforeAll } from 'vitest';
import { openEmbedded } from '../../../backends/embedded/index.js';
import { openUpstream } from '../../../backends/upstream/index.js';
import { bytesAt, textAt } from '../../../core/cells.js';
import { SqlError } from '../../../core/errors.js';
import { familyOf } from '../../../core/sql-type.js';
import { formatType } from '../../../core/type-text.js';
import { startMariadb } from '../../support/mariadb.js';

/** Sessions on the embedded database (`ours`) and on a private MariaDB (`theirs`), for the suite that calls this. */
export function bothDatabases() {
  const pair = {};
  let server;
  let backends;
  beforeAll(async () => {
    server = await startMariadb(['--default-time-zone=+00:00']);
    backends = [await openEmbedded(), await openUpstream({ upstream: server.url })];
    [pair.ours, pair.theirs] = await Promise.all(backends.map((backend) => backend.connect()));
  });
  afterAll(async () => {
    await pair.theirs?.close();
    await Promise.all(backends?.map((backend) => backend.close()) ?? []);
    await server?.stop();
  });
  return pair;
}

function typeOf({ type, origin }, isExact) {
  if (isExact && origin) return formatType({ ...type, members: undefined });
  const family = familyOf(type);
  if (family === 'decimal' && type.scale === 0) return 'integer';
  return family === 'temporal' ? type.name : family;
}

function cellText(vector, row, type) {
  if (!vector.nulls[row] && familyOf(type) === 'binary') return `0x${bytesAt(vector, row).toString('hex')}`;
  // MariaDB can give a DECIMAL that is minus zero.
  return textAt(vector, row, type)?.replace(/^-(?=0\.0+$)/, '') ?? null;
}

/** All that a client can see of a statement. A table's columns show their whole type, and expressions its family. */
export async function outcome(session, sql) {
  try {
    const result = await session.query(sql);
    if (result.kind === 'ok')
      return { affected: /^ALTER/.test(sql) ? 0 : result.affectedRows, id: String(result.lastInsertId) };
    const { columns } = result;
    const rows = [];
    try {
      for await (const batch of result.batches) {
        for (let row = 0; row < batch.rows; row++) {
          rows.push(batch.vectors.map((vector, index) => cellText(vector, row, columns[index].type)));
        }
      }
    } finally {
      await result.close();
    }
    const isExact = /^SELECT \* FROM \w+( ORDER BY .*)?$/.test(sql);
    return { names: columns.map(({ name }) => name), types: columns.map((column) => typeOf(column, isExact)), rows };
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    return { error: error.code, message: error.message };
  }
}

/** What differs between two outcomes, or undefined. */
export function difference(ours, theirs) {
  const show = (value) => JSON.stringify(value);
  if (ours.error || theirs.error) {
    const brief = (side) => (side.error ? `${side.error} ${side.message}` : show(side.rows ?? side)).slice(0, 200);
    return ours.error === theirs.error ? undefined : `${brief(ours)} <> ${brief(theirs)}`;
  }
  for (const part of ['affected', 'id', 'names', 'types']) {
    if (show(ours[part]) !== show(theirs[part])) return `${part} ${show(ours[part])} <> ${show(theirs[part])}`;
  }
  const count = Math.max(ours.rows?.length ?? 0, theirs.rows?.length ?? 0);
  const row = Array.from({ length: count }, (_, n) => n).find((n) => show(ours.rows[n]) !== show(theirs.rows[n]));
  return row === undefined ? undefined : `row ${row + 1} ${show(ours.rows[row])} <> ${show(theirs.rows[row])}`;
}
