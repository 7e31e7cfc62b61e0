import { parseType } from '../../../core/type-text.js';
import type { Finding, Hint } from '../../../host/advice.js';
import type { Outcome } from '../column-advice.js';
import type { Analysis } from '../read/analyst.js';
import { indexCopies } from '../read/indexes.js';
import { type ColumnDefinition, isRequired, type TableDefinition } from '../read/table-definition.js';
import type { FullName } from '../target.js';
import type { Joins } from './joins.js';
import { obstacleTo } from './obstacles.js';
import { type DdlTool, type Modification, modifyClause, type Step, toolObstacle, traitsOf } from './step.js';
import { idOf, isSameTable, type Surroundings } from './surroundings.js';

export interface PlanContext {
  readonly surroundings: Surroundings;
  readonly joins: Joins;
  readonly tool: DdlTool;
  /** By `idOf`: the new types of the columns that a widening changes. */
  readonly widened: ReadonlyMap<string, string>;
}

export interface TablePlan {
  /** One for each column. */
  readonly outcomes: readonly Outcome[];
  /** The changes that save storage, the largest first. */
  readonly step: Step | undefined;
}

/** Decides which of the changes that would pay can be made. */
export async function planTable(
  analysis: Analysis,
  table: FullName,
  definition: TableDefinition,
  context: PlanContext,
): Promise<TablePlan> {
  const { surroundings, joins, tool, widened } = context;
  const hasChanges = analysis.findings.some(({ change }) => change);
  const links = hasChanges ? await surroundings.links() : [];
  const traits = await traitsOf(table, definition, links, surroundings);
  const pointedAt = links.filter(({ parent }) => isSameTable(parent.table, table));
  const referenced = new Set(pointedAt.map(({ parent }) => parent.column.toLowerCase()));
  const modifications: Modification[] = [];

  async function outcomeOf(finding: Finding, column: ColumnDefinition): Promise<Outcome> {
    const { row, change, declined } = finding;
    const name = { table, column: column.name };
    const copies = indexCopies(definition, column.name);
    const hint = finding.hint && forWholeTable(finding.hint, copies, analysis.tableRows / row.row_count);
    const kept = { type: row.current_type, bytesSaved: 0, hint };
    const widerType = widened.get(idOf(name));
    if (widerType) return { ...kept, type: widerType, isWidened: true };
    if (!change || change.kind === 'widening') return { ...kept, declined };
    const isUnguarded = tool !== 'mysql' && change.kind === 'conversion';
    const obstacle =
      (traits.isVersioned ? 'the table keeps old rows, which were not read' : undefined) ??
      obstacleTo(parseType(change.type), column, { ...definition, referenced }) ??
      (await joins.obstacleTo(name, finding)) ??
      toolObstacle(tool, { table, traits }) ??
      (isUnguarded ? `${tool} would change a later value that does not fit: use --ddl-for mysql` : undefined);
    if (obstacle) return { ...kept, obstacle };
    const bytesSaved = change.bytesSaved * (1 + copies);
    modifications.push({
      ...{ column: column.name, kind: change.kind, from: row.current_type, to: change.type },
      ...{ clause: modifyClause(column, change.type), bytesSaved, indexBytesSaved: change.bytesSaved * copies },
    });
    return { type: change.type, bytesSaved };
  }

  const outcomes: Outcome[] = [];
  for (const [index, finding] of analysis.findings.entries()) {
    const column = definition.columns[index]!;
    const isGenerated = column.tokens.some(({ keyword }) => keyword === 'AS');
    const couldBeRequired = finding.row.null_count === 0 && !isRequired(column) && !isGenerated;
    outcomes.push({ ...(await outcomeOf(finding, column)), couldBeRequired });
  }
  modifications.sort((first, second) => second.bytesSaved - first.bytesSaved);
  return { outcomes, step: modifications.length > 0 ? { table, modifications, traits } : undefined };
}

function forWholeTable({ text, bytesSaved }: Hint, copies: number, rowsPerRowRead: number): Hint {
  return { text, bytesSaved: Math.round(bytesSaved * (1 + copies) * rowsPerRowRead) };
}
