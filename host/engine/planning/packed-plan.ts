// A plan crosses from its thread as a structured clone, which keeps shared objects shared, but copies every string.
import type { Plan } from '../../../planner/plan/plan.js';
import type { Signature } from '../../../planner/syntax/tree.js';

/** Steps repeat long slices of the statement, so from this length on each is sent once. */
const SHARED_TEXT_LENGTH = 256;

type Holder = Record<string, unknown>;
/** `holder[key]` is an index into a table, or for `plans` the plan that a function gives. */
type Place = readonly [holder: Holder, key: string];

export interface PackedPlan {
  readonly plan: Plan;
  readonly texts: readonly string[];
  readonly places: Readonly<Record<'texts' | 'routines' | 'plans', Place[]>>;
}

/** Uses the plan up. */
export function packPlan(plan: Plan, routines: readonly Signature[]): PackedPlan {
  const places: PackedPlan['places'] = { texts: [], routines: [], plans: [] };
  const texts = new Map<string, number>();
  const routineIndexes = new Map<unknown, number>(routines.map((routine, index) => [routine, index]));
  const holders = new Set<object>([plan]);
  for (const holder of holders as Set<Holder>) {
    for (const [key, value] of Object.entries(holder)) {
      if (typeof value === 'string' && value.length >= SHARED_TEXT_LENGTH) {
        if (!texts.has(value)) texts.set(value, texts.size);
        holder[key] = texts.get(value);
        places.texts.push([holder, key]);
      } else if (routineIndexes.has(value)) {
        holder[key] = routineIndexes.get(value);
        places.routines.push([holder, key]);
      } else if (typeof value === 'function') {
        const other = (value as () => Plan)();
        holder[key] = other;
        holders.add(other);
        places.plans.push([holder, key]);
      } else if (typeof value === 'object' && value !== null) holders.add(value);
    }
  }
  return { plan, texts: [...texts.keys()], places };
}

export function unpackPlan({ plan, texts, places }: PackedPlan, routines: readonly Signature[]): Plan {
  for (const [holder, key] of places.texts) holder[key] = texts[holder[key] as number];
  for (const [holder, key] of places.routines) holder[key] = routines[holder[key] as number];
  for (const [holder, key] of places.plans) {
    const other = holder[key];
    holder[key] = () => other;
  }
  return plan;
}
