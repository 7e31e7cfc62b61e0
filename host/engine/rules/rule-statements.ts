import { errorCode, isError, messageOf, sqlError } from '../../../core/errors.js';
import { type OkResult, okResult, rowsResult } from '../../../core/result.js';
import { Lexer } from '../../../core/sql/lexer.js';
import { TokenCursor } from '../../../core/sql/token-cursor.js';
import { labelOf, type RuleObject } from '../../../planner/definitions/catalog-object.js';
import { actionText } from '../../../planner/definitions/create-text.js';
import { type CreateStatement, readCreate } from '../../../planner/definitions/read-create.js';
import { canonical } from '../catalog/admit-object.js';
import { isRuleRow, keyOf, newRevision } from '../catalog/catalog-row.js';
import { deleteStored, readStoredOrNone, writeStored } from '../catalog/catalog-table.js';
import { commitFirst } from '../catalog/write-catalog.js';
import type { Execution } from '../executor/execution.js';
import type { Rows } from '../executor/rows.js';
import type { Claim } from '../statements/context.js';
import { textColumns } from '../statements/show.js';
import { admitRule, lacksSecret, type RuleParts, tryRule } from './check-rule.js';
import { NEEDS_SECRET } from './prepare-rule.js';
import { columnsOfTable } from './table-facts.js';
import { writeRules } from './write-rules.js';

/** Claims CREATE RULE, DROP RULE and SHOW RULES. */
export function claimRuleStatement(sql: string, parts: RuleParts): Claim | undefined {
  const { sqlMode } = parts.session;
  const lexer = new Lexer(sql, sqlMode);
  const head = Array.from({ length: 4 }, () => lexer.next().keyword).join(' ');
  if (/^CREATE (?:OR REPLACE )?RULE\b/.test(head)) {
    return { run: ({ execution }) => createRule(parts, execution, readCreate(TokenCursor.of(sql, sqlMode))) };
  }
  if (head.startsWith('DROP RULE '))
    return { run: ({ execution }) => dropRule(parts, execution, TokenCursor.of(sql, sqlMode)) };
  return /^SHOW RULES[ ;]*$/.test(head) ? { run: ({ execution }) => showRules(parts, execution) } : undefined;
}

async function createRule(parts: RuleParts, execution: Execution, statement: CreateStatement): Promise<OkResult> {
  const { session, store } = parts;
  const rule = canonical(store, statement.object) as RuleObject;
  await commitFirst(session);
  const others = (await readStoredOrNone(session)).map(({ object }) => object);
  const warnings = await admitRule(parts, rule, others);
  await tryRule(parts, rule, execution.signal);
  const stored = newRevision(rule);
  try {
    await writeRules(session, store.catalog, () =>
      writeStored(session, stored, statement.replaces ? 'REPLACE' : 'INSERT'),
    );
    store.catalog.record(new Map([[stored.key, stored]]));
    for (const message of warnings) execution.warn({ level: 'Warning', code: errorCode('invalidView'), message });
  } catch (error) {
    if (!isError(error, 'duplicateEntry')) throw error;
    const message = `Rule '${rule.name}' already exists`;
    if (!statement.ifNotExists) throw sqlError('routineExists', message);
    execution.warn({ level: 'Note', code: errorCode('routineExists'), message });
  }
  return okResult();
}

async function dropRule({ session, store }: RuleParts, execution: Execution, cursor: TokenCursor): Promise<OkResult> {
  cursor.expect('DROP', 'RULE');
  const ifExists = cursor.accept('IF', 'EXISTS');
  const name = cursor.name();
  cursor.expectEnd();
  const key = keyOf('rule', { name });
  await commitFirst(session);
  const isThere = (await readStoredOrNone(session, [key])).length > 0;
  if (isThere && (await writeRules(session, store.catalog, () => deleteStored(session, key)))) {
    store.catalog.record(new Map([[key, undefined]]));
    return okResult();
  }
  const message = `RULE ${name} does not exist`;
  if (!ifExists) throw sqlError('unknownRoutine', message);
  execution.warn({ level: 'Note', code: errorCode('unknownRoutine'), message });
  return okResult();
}

/** Reads on the client's own connection, so that the client's privileges decide. */
async function showRules(parts: RuleParts, { signal }: Execution): Promise<Rows> {
  const { session, store, book } = parts;
  const rows: (string | null)[][] = [];
  for (const stored of (await readStoredOrNone(session)).filter(isRuleRow).sort((a, b) => (a.key < b.key ? -1 : 1))) {
    if (!stored.object) {
      rows.push([stored.key, null, null, null, null, stored.fault]);
      continue;
    }
    const rule = stored.object as RuleObject;
    const masked = new Set(rule.masks.map(({ column }) => column.toLowerCase()));
    const columns = (await columnsOfTable(session, store.catalog, rule.table)).map(({ name }) => name);
    const unchanged = rule.procedures ? null : columns.filter((name) => !masked.has(name.toLowerCase())).join(', ');
    const fault = await tryRule(parts, rule, signal).then(
      () => (lacksSecret(book, rule) ? NEEDS_SECRET : undefined),
      messageOf,
    );
    signal.throwIfAborted();
    rows.push([rule.name, labelOf(rule.table), rule.users.join(', '), actionText(rule), unchanged, fault ?? 'OK']);
  }
  return rowsResult(textColumns('Name', 'Table', 'Users', 'Action', 'Unchanged_columns', 'Status'), rows);
}
