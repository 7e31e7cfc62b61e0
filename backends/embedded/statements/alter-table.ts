import { okResult, type Result } from '../../../core/result.js';
import { applyAlteration } from '../schema/apply-alteration.js';
import { sameName } from '../schema/definitions.js';
import { SchemaChange } from '../schema/schema-change.js';
import { TableDraft } from '../schema/table-draft.js';
import type { Statement } from '../statement.js';
import type { Parser } from '../syntax/parser.js';
import { readKeyKind, readKeyParts, skipKeyOptions } from '../syntax/read-table.js';
import type { TableName } from '../syntax/tree.js';
import { unsupported } from '../unsupported.js';
import { withCounter } from '../writes/auto-increment.js';
import { isSameTable } from '../writes/foreign-keys.js';
import { Alteration } from './alteration.js';
import { createView, skipViewOptions } from './create-view.js';
import { rename } from './rename.js';

export function runAlter(parser: Parser, statement: Statement): Promise<Result> {
  parser.expect('ALTER');
  parser.accept('ONLINE');
  skipViewOptions(parser);
  if (parser.accept('VIEW')) return createView(parser, statement, 'replace');
  if (!parser.accept('TABLE')) throw unsupported(`ALTER ${parser.peek().keyword}`);
  return alter(parser, parser.tableName(), statement, (alteration) => parser.list(() => alteration.read()));
}

export function runCreateIndex(parser: Parser, statement: Statement): Promise<Result> {
  const kind = readKeyKind(parser);
  const mayExist = parser.accept('IF', 'NOT', 'EXISTS');
  const name = parser.identifier();
  skipKeyOptions(parser);
  parser.expect('ON');
  return alter(parser, parser.tableName(), statement, ({ draft }) => {
    const parts = readKeyParts(parser);
    if (mayExist && draft.keys.some((key) => sameName(key.name, name)))
      statement.warn('Note', 'duplicateKeyName', `Duplicate key name '${name}'`);
    else draft.add({ kind: 'key', name, key: { kind, parts } });
  });
}

export function runDropIndex(parser: Parser, statement: Statement): Promise<Result> {
  parser.expect('INDEX');
  const mayBeMissing = parser.accept('IF', 'EXISTS');
  const name = parser.name();
  parser.expect('ON');
  return alter(parser, parser.tableName(), statement, (alteration) =>
    alteration.remove('INDEX', [alteration.draft.keys], name, mayBeMissing),
  );
}

function alter(
  parser: Parser,
  name: TableName,
  statement: Statement,
  read: (alteration: Alteration) => void,
): Promise<Result> {
  const { session } = statement;
  statement.isStrict = true;
  return SchemaChange.run(session, true, async (change) => {
    const old = session.requireTable(name);
    const alteration = new Alteration(parser, new TableDraft(await withCounter(session, old), statement), statement);
    read(alteration);
    parser.expectEnd();
    const { draft, sources, newName } = alteration;
    const positions = draft.columns.map((column) => sources.get(column) ?? -1);
    const { table, copied } = await applyAlteration(statement, change, old, draft.finish(), positions);
    if (newName && !isSameTable(newName, table)) await rename(session, change, table, newName);
    return okResult({
      affectedRows: copied,
      info: `Records: ${copied}  Duplicates: 0  Warnings: ${statement.warningCount}`,
    });
  });
}
