/** Why a statement may not run under rules. Whoever catches it adds the account and the rule. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
}
