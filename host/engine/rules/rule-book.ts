import { sqlError } from '../../../core/errors.js';
import type { RuleObject } from '../../../planner/definitions/catalog-object.js';
import type { Catalog } from '../catalog/catalog.js';
import { isRuleRow } from '../catalog/catalog-row.js';

/** A copy of the catalog that is older may lack a new rule. */
const STALE_MS = 3000;

export interface RuleSettings {
  /** The key of PSEUDONYM. */
  readonly secret: Buffer | undefined;
  readonly requireRules: boolean;
}

/** Statements by the name of the rule. */
export interface RuleCounts {
  readonly uses: Map<string, number>;
  readonly refusals: Map<string, number>;
}

interface Index {
  readonly version: number;
  readonly byUser: ReadonlyMap<string, readonly RuleObject[]>;
  readonly damage: string | undefined;
}

/** Which accounts are under which rules. */
export class RuleBook {
  readonly catalog: Catalog;
  readonly settings: RuleSettings;
  readonly counts: RuleCounts = { uses: new Map(), refusals: new Map() };
  /** Spellings of calls that the upstream has shown to be native. */
  readonly nativeCalls = new Set<string>();
  #index: Index | undefined;

  constructor(catalog: Catalog, settings: RuleSettings) {
    this.catalog = catalog;
    this.settings = settings;
  }

  get isEmpty(): boolean {
    return this.#read().byUser.size === 0;
  }

  /** Why the host cannot tell who is under a rule, and so must refuse every client. */
  get blindness(): string | undefined {
    const { fault, readAt, isMarkedWithRules } = this.catalog;
    const { secret, requireRules } = this.settings;
    const { damage, byUser } = this.#read();
    if (damage) return damage;
    if (requireRules && byUser.size === 0)
      return fault?.message ?? 'It has --require-rules, and the catalog has no rule';
    if (!fault || readAt !== undefined) return undefined;
    // Many hosts run with an account that may not read the catalog, but one with a secret is meant for rules.
    const mayHoldRules =
      isMarkedWithRules || (fault.kind === 'denied' ? secret !== undefined : fault.kind !== 'locked');
    return mayHoldRules ? fault.message : undefined;
  }

  rulesFor(users: readonly string[]): RuleObject[] {
    const { byUser } = this.#read();
    return [...new Set(users.flatMap((user) => byUser.get(user) ?? []))];
  }

  hasRuleFor(users: readonly string[]): boolean {
    const { byUser } = this.#read();
    return users.some((user) => byUser.has(user));
  }

  /** Throws unless the rules are those of a moment ago. */
  async checkFresh(): Promise<void> {
    const { catalog } = this;
    const isFresh = (): boolean => !catalog.problem && performance.now() - (catalog.readAt ?? -STALE_MS) < STALE_MS;
    if (!isFresh()) await catalog.catchUp();
    if (isFresh()) return;
    const reason = catalog.fault?.message ?? 'The catalog does not answer';
    throw sqlError('preventedByOption', `This host cannot read the rules just now. ${reason}`);
  }

  count(kind: keyof RuleCounts, name: string): void {
    this.counts[kind].set(name, (this.counts[kind].get(name) ?? 0) + 1);
  }

  #read(): Index {
    const { rows, version } = this.catalog;
    if (this.#index?.version === version) return this.#index;
    const byUser = new Map<string, RuleObject[]>();
    let damage: string | undefined;
    for (const row of rows.values()) {
      if (!row.object && isRuleRow(row)) damage = `The rule '${row.key.split(' #')[0]}' cannot be read: ${row.fault}`;
      if (row.object?.kind !== 'rule') continue;
      for (const user of row.object.users) byUser.set(user, [...(byUser.get(user) ?? []), row.object]);
    }
    this.#index = { version, byUser, damage };
    return this.#index;
  }
}
