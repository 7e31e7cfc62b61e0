// Commits to a data file until it is killed, and prints the number of each round that has been acknowledged.
import { openEmbedded } from '#dist/backends/embedded/index.js';

const session = await (await openEmbedded({ data: process.argv[2] })).connect();
await session.query('CREATE TABLE pairs (n INT)');
for (let n = 1; ; n++) {
  const insert = `INSERT INTO pairs VALUES (${n})`;
  for (const sql of [`CREATE TABLE made${n} (a INT)`, 'BEGIN', insert, insert, 'COMMIT']) await session.query(sql);
  console.log(n);
}
