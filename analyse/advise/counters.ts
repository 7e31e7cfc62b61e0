import type { Session } from '../../core/backend.js';
import type { Column, ColumnOrigin } from '../../core/column.js';
import { tokenize } from '../../core/sql/lexer.js';
import { quoteName, textLiteral } from '../../core/sql/quote.js';
import { askAboutTable } from './ask-about-table.js';

/** For each AUTO_INCREMENT column, the next value of its table's counter, if the account may see it. */
export async function countersOf(columns: readonly Column[], session: Session): Promise<(bigint | undefined)[]> {
  const counters: (bigint | undefined)[] = [];
  for (const { origin } of columns) {
    counters.push(
      origin?.autoIncrement && origin.schema && origin.table ? await counterOf(origin, session) : undefined,
    );
  }
  return counters;
}

async function counterOf({ schema, table }: ColumnOrigin, session: Session): Promise<bigint | undefined> {
  const [created] = await askAboutTable(session, `SHOW CREATE TABLE ${quoteName(schema)}.${quoteName(table)}`);
  const { tokens } = tokenize(created?.[1] ?? '');
  const at = tokens.findIndex(
    ({ keyword }, place) => keyword === 'AUTO_INCREMENT' && tokens[place + 1]?.keyword === '=',
  );
  if (at >= 0) return BigInt(tokens[at + 2]!.value);
  // The ANSI mode hides table options. This comes second because MySQL answers it from a cache, up to a day old.
  const [listed] = await askAboutTable(
    session,
    `SELECT auto_increment FROM information_schema.tables WHERE table_schema = ${textLiteral(schema)}
    AND table_name = ${textLiteral(table)} AND auto_increment IS NOT NULL LIMIT 1`,
  );
  return listed && BigInt(listed[0]!);
}
