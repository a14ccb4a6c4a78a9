/** From the mildest on. A run that fits several has the last of them. */
export const OUTCOME_CLASSES = ["masked", "delayed", "latent", "wrong", "metastable", "deadlock", "check"] as const;
export type OutcomeClass = (typeof OUTCOME_CLASSES)[number];

export interface RunOutcome {
  readonly class: OutcomeClass;
  /** The name of the check that failed. */
  readonly check?: string;
  /** Set if the run was given up, and nothing else would have ended it. */
  readonly endless?: true;
  /** Set if it was given up on its way to `until`. */
  readonly unfinished?: true;
}
