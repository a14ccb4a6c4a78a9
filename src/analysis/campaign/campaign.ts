import { META } from "../../cells/level.js";
import { type KernelOptions, kernelOptionsFor } from "../../kernel/options.js";
import { chipOf } from "../../netlist/chip.js";
import { matchSignals } from "../../netlist/glob.js";
import { signalName } from "../../netlist/names.js";
import { medianDelay, type Netlist, WireRole } from "../../netlist/netlist.js";
import { isCaptureFault } from "../../netlist/program.js";
import type { DelayMode } from "../../netlist/settings.js";
import { crossingSamplers } from "../mtbf/mtbf.js";
import { FaultyRuns } from "./faulty-runs.js";
import { selectEveryNet } from "./first-targets.js";
import { stemOf } from "./forks.js";
import type { Golden } from "./golden.js";
import { netsInSight, selectObserved } from "./observed.js";
import type { RunOutcome } from "./outcome.js";
import { areDefects, type CampaignFault, canStrike, Plan } from "./plan.js";
import { reportedName, requireLink, selectTargets, type Target } from "./targets.js";

/** Plain data. Times are femtoseconds; `docs/campaigns.md` has the defaults. */
export interface CampaignOptions extends Partial<Omit<KernelOptions, "print">> {
  readonly faults?: readonly CampaignFault[];
  readonly width?: readonly [least: number, greatest: number];
  readonly targets?: readonly string[];
  readonly exclude?: readonly string[];
  readonly branches?: boolean;
  readonly observe?: readonly string[];
  readonly from?: number;
  readonly to?: number;
  readonly step?: number;
  readonly runs?: number;
  readonly multiple?: number;
  /** Ends each run here, if its test has not ended. */
  readonly until?: number;
  /** False starts every run at time 0 and takes it to its end. That is slower, and gives the same classes. */
  readonly forks?: boolean;
}

/** What there is to strike and to observe: what a chip would have, or every named net, as in the first journals. */
export type TargetRule = "chip" | "every net";

const DEFAULT_RUNS = 1000;

/** Twice the median delay, which most gates pass and most C-elements keep. */
function defaultWidth(netlist: Netlist): readonly [number, number] {
  const width = 2 * medianDelay(netlist);
  return [width, width];
}

/** Runs one test many times, each with other faults, and classes every run against the fault-free one. */
export class Campaign {
  /** With the branches that are struck set apart. */
  readonly netlist: Netlist;
  readonly plan: Plan;
  readonly targets: readonly Target[];
  /** The patterns among `targets` that match no net which these kinds of fault can strike. */
  readonly idlePatterns: readonly string[];
  readonly observedNets: readonly number[];
  readonly observed: readonly string[];
  /** What was decided where the options were silent. */
  readonly chosen: KernelOptions & {
    readonly width: readonly [number, number];
    readonly from: number;
    readonly to: number;
  };
  readonly golden: Golden;
  /** Whether the first release would class some runs on the same targets otherwise, so that its shards must not mix in. */
  readonly differsFromFirstRelease: boolean;
  private readonly runs: FaultyRuns;

  constructor(whole: Netlist, options: CampaignOptions, rule: TargetRule = "chip") {
    const { faults = ["set"], multiple = 1, step, forks = true } = options;
    // With a draw per event, one extra event would change all later delays, and no fault would ever count as masked.
    const delays: DelayMode = options.delays ?? whole.settings.delays ?? "static";
    const needsCrossings = !options.targets && faults.some(isCaptureFault);
    const crossings = new Set(needsCrossings ? crossingSamplers(whole, { ...options, delays }) : []);
    const { netlist, targets: matched } = (rule === "chip" ? selectTargets : selectEveryNet)(whole, {
      ...options,
      crossings,
    });
    const settings = kernelOptionsFor(netlist, { ...options, delays });
    const targets = matched.filter((target) => faults.some((kind) => canStrike(kind, target)));
    if (faults.includes("crosstalk")) requireLink(netlist, options.targets && targets);
    this.netlist = netlist;
    this.targets = targets;
    this.idlePatterns = (options.targets ?? []).filter((pattern) => !this.strikesAny(whole, pattern));
    this.observedNets = selectObserved(netlist, options.observe, rule === "chip" ? undefined : () => true);
    this.observed = this.observedNets.map((net) =>
      rule === "chip" ? reportedName(netlist, net) : (signalName(netlist, netlist.gates.output[net]) as string),
    );
    const until = options.until ?? netlist.stimulus?.endTime ?? Number.POSITIVE_INFINITY;
    this.runs = new FaultyRuns(netlist, settings, this.observedNets, {
      until,
      forks,
      matchesBySequence: rule !== "chip",
    });
    this.golden = this.runs.golden;
    this.differsFromFirstRelease =
      rule === "chip" &&
      (netlist.declarations.role.includes(WireRole.Core) || this.golden.histories.some((log) => log.reaches(META)));

    const { from = 0, to = Math.max(this.golden.endTime, 1), width = defaultWidth(netlist) } = options;
    const runs = options.runs ?? (step === undefined && !areDefects(faults) ? DEFAULT_RUNS : undefined);
    this.chosen = { ...settings, width, from, to };
    const boundsCaptures = options.width !== undefined;
    this.plan = new Plan(targets, {
      faults,
      width,
      boundsCaptures,
      from,
      to,
      step,
      runs,
      multiple,
      seed: settings.seed,
    });
  }

  private strikesAny(whole: Netlist, pattern: string): boolean {
    const { netlist } = this;
    const chip = chipOf(whole);
    const struck = new Set(this.targets.map(({ net }) => net));
    return matchSignals(netlist, pattern).some(
      (signal) => struck.has(netlist.signals.net[signal]) || struck.has(stemOf(whole, chip, signal)),
    );
  }

  /** How many runs were stopped because they had rejoined the fault-free one. */
  get rejoined(): number {
    return this.runs.rejoined;
  }

  /** The nets that can bear on what is observed or checked. */
  netsInSight(): ReadonlySet<number> {
    return netsInSight(this.netlist, this.observedNets);
  }

  /** Does run number `run` of the plan. */
  run(run: number): RunOutcome {
    return this.runs.run(this.plan.strikesOf(run));
  }
}
