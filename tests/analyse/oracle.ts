import { afterAll, beforeAll } from 'vitest';
import { openUpstream } from '../../backends/upstream/index.js';
import { familyOf } from '../../core/sql-type.js';
import { startHost } from '../support/hosts.js';
import { textResult } from '../support/mariadb.js';
import { startUpstream } from '../support/upstream.js';

/**
 * A MariaDB for a suite: `connection` goes to it directly, `rowhook` is a host in front of it, and `session` is one of
 * rowhook's own. Cells come as Latin-1 strings of their bytes, so that binary ones compare exactly.
 */
export function useOracle() {
  const oracle = {
    theirs: async (sql) => (await textResult(oracle.connection, sql, 'latin1')).rows,
    ours: async (sql) => (await textResult(oracle.rowhook.client, sql, 'latin1')).rows,

    /** Each column of a table, with its `values` as printed (BIT as its number) and those `unrounded` that are not NULL. */
    async columnsOf(table) {
      const columns = await oracle.session.describe(`SELECT * FROM ${table}`);
      const items = columns.map(({ name, type }) => {
        const printed = type.name === 'BIT' ? `CAST(\`${name}\` AS UNSIGNED)` : `\`${name}\``;
        return `${printed}, ${familyOf(type) === 'float' ? `CAST(${printed} AS DOUBLE)` : printed}`;
      });
      const rows = await oracle.theirs(`SELECT ${items} FROM ${table}`);
      return columns.map((column, index) => ({
        column,
        values: rows.map((row) => row[2 * index]),
        unrounded: rows.map((row) => row[2 * index + 1]).filter((value) => value !== null),
      }));
    },
  };
  beforeAll(async () => {
    oracle.server = await startUpstream();
    oracle.connection = await oracle.server.connect();
    oracle.rowhook = await startHost({ upstream: oracle.server.url });
    oracle.backend = await openUpstream({ upstream: oracle.server.url });
    oracle.session = await oracle.backend.connect();
  });
  afterAll(async () => {
    await oracle.connection.end();
    await oracle.session.close();
    await oracle.backend.close();
    await oracle.rowhook.stop();
    await oracle.server.stop();
  });
  return oracle;
}
