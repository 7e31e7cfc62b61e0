export interface Verdict {
  readonly status: 'pass' | 'fail' | 'skip' | 'recorded';
  /** Why the test failed or was skipped. */
  readonly message?: string;
  /** A unified diff of the recorded result and the new one. */
  readonly diff?: string;
}

export interface Outcome extends Verdict {
  readonly name: string;
  readonly seconds: number;
}

/** Each method returns text for standard output. */
export interface Reporter {
  begin(testCount: number): string;
  /** `number` counts from 1. */
  report(outcome: Outcome, number: number): string;
  end(outcomes: readonly Outcome[]): string;
}

export function countOf(outcomes: readonly Outcome[], status: Verdict['status']): number {
  return outcomes.filter((outcome) => outcome.status === status).length;
}
