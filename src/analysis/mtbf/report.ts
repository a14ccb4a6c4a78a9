import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import type { Location } from "../../diagnostics/source.js";
import type { Result } from "../../kernel/result.js";

/** Times are femtoseconds. */
export interface MtbfStage {
  readonly net: string;
  readonly window: number;
  readonly tau: number;
  readonly slack?: number;
}

export interface MtbfCrossing {
  /** Only the first two kinds count towards the design's MTBF. */
  readonly kind: "synchronised" | "unsynchronised" | "qualified" | "quiet";
  readonly location: Location;
  readonly clock: string;
  /** The clocks, or clockless nets, whose timing the data has. */
  readonly from: readonly string[];
  readonly stages: readonly MtbfStage[];
  /** In hertz. */
  readonly clockRate?: number;
  readonly dataRate?: number;
  /** The decimal logarithm of the MTBF in seconds. */
  readonly log10Mtbf?: number;
  /** Why a crossing that counts has no MTBF. */
  readonly unmeasured?: string;
}

export interface MtbfReport {
  readonly result: Result;
  readonly domains: readonly { readonly clock: string; readonly cells: number }[];
  /** Nets of processes and inputs that kept step with a clock, and so are no crossings. */
  readonly inStep: readonly { readonly net: string; readonly clock: string }[];
  /** The worst first. */
  readonly crossings: readonly MtbfCrossing[];
  /** Of all crossings that have one. It is an upper bound unless `complete`. */
  readonly log10Mtbf?: number;
  readonly complete: boolean;
  readonly diagnostics: readonly Diagnostic[];
}
