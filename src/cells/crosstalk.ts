import type { Level } from "./level.js";

/** One of the six maximum-aggressor faults. */
export interface CrosstalkEffect {
  readonly form: "pulse" | "late" | "early";
  /** The level that all aggressors go to. The victim is pulled there too. */
  readonly pull: Level;
}

export const CROSSTALK_EFFECTS = {
  "high-pulse": { form: "pulse", pull: 1 },
  "low-pulse": { form: "pulse", pull: 0 },
  "late-rise": { form: "late", pull: 0 },
  "late-fall": { form: "late", pull: 1 },
  "early-rise": { form: "early", pull: 1 },
  "early-fall": { form: "early", pull: 0 },
} as const satisfies Record<string, CrosstalkEffect>;

export type CrosstalkName = keyof typeof CROSSTALK_EFFECTS;
export const CROSSTALK_NAMES = Object.keys(CROSSTALK_EFFECTS) as CrosstalkName[];
