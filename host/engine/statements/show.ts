import type { Column } from '../../../core/column.js';
import { errorCode, sqlError, type Warning } from '../../../core/errors.js';
import { rowsResult } from '../../../core/result.js';
import { BIGINT, LONGTEXT, sqlType } from '../../../core/sql-type.js';
import { readRoutines } from '../catalog/catalog-table.js';
import type { NamedRoutine } from '../catalog/routine-statements.js';
import { createStatement, KIND_WORDS, parametersText, returnsText } from '../catalog/routine-text.js';
import type { Step } from '../executor/execution.js';
import type { Rows } from '../executor/rows.js';
import type { StatementContext } from './context.js';

function textColumns(...names: string[]): Column[] {
  return names.map((name) => ({ name, type: LONGTEXT, nullable: true }));
}

/** Names and signatures are for everyone who may call a routine. Only its source needs SELECT on the catalog. */
export async function showRoutines({ execution, directory }: StatementContext): Promise<Rows> {
  await directory.catalog.refresh();
  const { fault } = directory.catalog;
  if (fault) execution.warn({ level: 'Warning', code: errorCode('unknown'), message: fault });
  const rows: (string | null)[][] = [];
  for (const stored of directory.stored) {
    const status = (await directory.faultOf(stored, execution.signal)) ?? 'OK';
    const { definition } = stored;
    if (!definition) rows.push([stored.key, null, null, null, null, null, status]);
    else {
      const { name, kind, language, parameters, comment } = definition;
      rows.push([
        name,
        KIND_WORDS[kind],
        language,
        parametersText(parameters),
        returnsText(definition),
        comment,
        status,
      ]);
    }
  }
  for (const { name, kind, parameters } of directory.registered.values()) {
    rows.push([name, KIND_WORDS[kind], 'HOST', parametersText(parameters), null, '', 'OK']);
  }
  rows.sort(([a], [b]) => (a!.toLowerCase() < b!.toLowerCase() ? -1 : 1));
  return rowsResult(textColumns('Name', 'Type', 'Language', 'Parameters', 'Returns', 'Comment', 'Status'), rows);
}

/** Reads on the client's own connection, so that the client's privileges decide. */
export async function showCreate({ execution }: StatementContext, { word, name }: NamedRoutine): Promise<Rows> {
  const { session } = execution;
  const [stored] = await readRoutines(session, [name.toLowerCase()]);
  if (!stored) throw sqlError('unknownRoutine', `${word} ${name} does not exist`);
  if (!stored.definition) throw sqlError('notSupported', `The routine '${name}' cannot be read: ${stored.fault}`);
  const title = word === 'PROCEDURE' ? 'Procedure' : 'Function';
  const row = [stored.definition.name, '', createStatement(stored.definition, session.sqlMode)];
  return rowsResult(textColumns(title, 'sql_mode', `Create ${title}`), [row]);
}

export function showWarnings(warnings: readonly Warning[]): Rows {
  const columns = [
    { name: 'Level', type: sqlType('VARCHAR', { length: 7 }), nullable: false },
    { name: 'Code', type: sqlType('INT', { unsigned: true, length: 4 }), nullable: false },
    { name: 'Message', type: LONGTEXT, nullable: false },
  ];
  return rowsResult(
    columns,
    warnings.map(({ level, code, message }) => [level, code, message.toWellFormed()]),
  );
}

export function showCount(name: string, count: number): Rows {
  return rowsResult([{ name, type: BIGINT, nullable: false }], [[count]]);
}

export function showSteps(steps: readonly Step[]): Rows {
  const columns = [{ name: 'step', type: BIGINT, nullable: false }, ...textColumns('runs_in', 'action', 'detail')];
  return rowsResult(
    columns,
    steps.map(({ place, action, detail }, index) => [index + 1, place, action, detail.toWellFormed()]),
  );
}
