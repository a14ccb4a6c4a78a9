import type { TargetRule } from "./campaign.js";
import type { RunOutcome } from "./outcome.js";
import { injectionOf, type Strike } from "./plan.js";
import type { Target } from "./targets.js";

// Journals hold these as JSON, so their fields may be added to but never changed.

/** All that a report needs to know of a campaign besides its runs. */
export interface Manifest {
  /** A hash of the design's text and of the options. */
  readonly id: string;
  /** Of the test or top module. */
  readonly name: string;
  readonly runCount: number;
  readonly seed: number;
  readonly delays: string;
  /** When the fault-free run ends, and when faults strike. */
  readonly endTime: number;
  readonly from: number;
  readonly to: number;
  readonly observed: readonly string[];
  /** The top is first, and a parent comes before its children. */
  readonly instances: readonly { readonly path: string; readonly parent: number }[];
  /** How the targets were chosen. The first journals do not say, and took every net. */
  readonly targetRule?: TargetRule;
  readonly targets: readonly {
    readonly name: string;
    readonly spelling: string;
    readonly instance: number;
    /** Set if no path of gates leads from it to anything that is observed or checked. */
    readonly unseen?: boolean;
  }[];
  /** The command that runs the test without a fault. */
  readonly replay: string;
}

/** A strike whose nets are places in the manifest's `targets`. The link of a `crosstalk` is all of them. */
export interface FaultRecord extends Omit<Strike, "target" | "other" | "link"> {
  readonly target: number;
  readonly other?: number;
}

export interface RunRecord extends RunOutcome {
  readonly faults: readonly FaultRecord[];
}

/** The runs from `first` up to `end`, which is excluded. */
export type RunRange = readonly [first: number, end: number];

/** The run's faults, each as `--inject` takes it. */
export function injectionsOf({ targets }: Manifest, { faults }: RunRecord): string[] {
  const targetAt = (place: number): Pick<Target, "spelling"> => targets[place];
  return faults.map(({ target, other, ...rest }) =>
    injectionOf({
      ...rest,
      link: rest.effect && targets,
      target: targetAt(target),
      other: other === undefined ? undefined : targetAt(other),
    }),
  );
}
