import type { Location } from "../diagnostics/source.js";

/** The table of more states would not fit one typed array. */
export const MOST_STATES = 700_000_000;
export const MOST_UPSETS = 8;

/** Of heap, for a step of a trace with all that is made of it: its location, and its line in a report or a replay. */
export const BYTES_PER_STEP = 1_000;

export interface TraceStep {
  /** Such as `a+`, `b-` or `seu(q)`. */
  readonly event: string;
  readonly location?: Location;
}

/** A check that can fail, with a shortest way there. */
export interface Counterexample {
  readonly check: string;
  readonly message: string;
  readonly location?: Location;
  readonly notes: readonly { readonly message: string; readonly location?: Location }[];
  /** If a reset does not determine all state: the levels of that state from which the trace starts. */
  readonly start?: Readonly<Record<string, 0 | 1>>;
  readonly trace: readonly TraceStep[];
}

/** What an exploration of all states has found. */
export interface Verification {
  /** "unknown" if it stopped at its limit without a failure, and so proved nothing. */
  readonly status: "pass" | "fail" | "unknown";
  readonly states: number;
  /** The moves between those states. */
  readonly arcs: number;
  /** Whether every reachable state was explored. */
  readonly complete: boolean;
  /** Set if it is memory that has ended the search. */
  readonly outOfMemory?: true;
  /** The names of the checks that were made. */
  readonly checks: readonly string[];
  /** One for each check that fails, the shortest first. */
  readonly failures: readonly Counterexample[];
}

export interface ExplorationOptions {
  /** Gives up rather than store more states. */
  readonly maxStates?: number;
  /** Called every few thousand states, with how many have been found and how many of them are still to be explored. */
  readonly progress?: (states: number, waiting: number) => void;
}
