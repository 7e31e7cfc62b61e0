/** ADVISE's rows for a query, each with its cells by name. */
export async function adviceRows(host, select, clause = '') {
  const { columns, rows } = await host.query(`${select} PROCEDURE ADVISE() ${clause}`);
  return rows.map((row) => Object.fromEntries(columns.map(({ name }, index) => [name, row[index]])));
}
