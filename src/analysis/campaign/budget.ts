/** How far a run has come. */
export interface Effort {
  readonly time: number;
  readonly instants: number;
  readonly transitions: number;
}

/** A run that takes this many times what the fault-free one took is given up. */
export const PATIENCE = 10;
/** Runs are judged only after whole multiples of this many instants, so that it does not matter where they forked. */
export const JUDGED_EVERY = 4096;

/**
 * Whether a faulty run is taken never to end. Time alone does not say so, since a design may recover after a long
 * timer; nor do instants alone, until there are very many, since it may poll while it does.
 */
export function isOverBudget(run: Effort, faultFree: Effort): boolean {
  const instants = PATIENCE * (faultFree.instants + JUDGED_EVERY);
  return (
    run.transitions > PATIENCE * (faultFree.transitions + JUDGED_EVERY) ||
    run.instants > (run.time > PATIENCE * faultFree.time ? instants : PATIENCE * instants)
  );
}
