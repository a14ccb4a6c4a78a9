import { inertial } from "../../cells/channel.js";
import { AnetError } from "../../diagnostics/diagnostic.js";
import { lastAtMost } from "../../diagnostics/source.js";
import { areEqual, Fingerprinter } from "../../kernel/fingerprint.js";
import { Kernel } from "../../kernel/kernel.js";
import { RECORD_SHIFT } from "../../kernel/layout.js";
import { type KernelOptions, kernelOptionsFor } from "../../kernel/options.js";
import { matchSignals } from "../../netlist/glob.js";
import { netName } from "../../netlist/names.js";
import { holdsState, medianDelay, type Netlist, NO_INIT } from "../../netlist/netlist.js";
import { isCaptureFault } from "../../netlist/program.js";
import type { DelayMode } from "../../netlist/settings.js";
import { crossingSamplers } from "../mtbf/mtbf.js";
import { type Checkpoint, type Golden, runGolden, runOn } from "./golden.js";
import { Observer } from "./observer.js";
import { areDefects, type CampaignFault, canStrike, Plan, type Strike } from "./plan.js";
import { netsInSight, requireLink, selectObserved, selectTargets, type Target } from "./targets.js";

/** From the mildest on. A run that fits several has the last of them. */
export const OUTCOME_CLASSES = ["masked", "delayed", "latent", "wrong", "metastable", "deadlock", "check"] as const;
export type OutcomeClass = (typeof OUTCOME_CLASSES)[number];

export interface RunOutcome {
  readonly class: OutcomeClass;
  /** The name of the check that failed. */
  readonly check?: string;
  /** Set if the run was given up, and nothing else would have ended it. */
  readonly endless?: true;
}

/** Plain data. Times are femtoseconds; `docs/campaigns.md` has the defaults. */
export interface CampaignOptions extends Partial<Omit<KernelOptions, "print">> {
  readonly faults?: readonly CampaignFault[];
  readonly width?: readonly [least: number, greatest: number];
  readonly targets?: readonly string[];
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

const DEFAULT_RUNS = 1000;
/** A run that does this many times the work of the fault-free one will not end. */
export const PATIENCE = 10;
const SLICE = 4096;
/** Instants between two looks at whether it is time to watch for rejoining. */
const SHORT_SLICE = 32;
/** How many checkpoints with a run's levels are tried, the nearest in time first. */
const MOST_CANDIDATES = 4;

/** Twice the median delay, which most gates pass and most C-elements keep. */
function defaultWidth(netlist: Netlist): readonly [number, number] {
  const width = 2 * medianDelay(netlist);
  return [width, width];
}

/** Runs one test many times, each with other faults, and classes every run against the fault-free one. */
export class Campaign {
  readonly plan: Plan;
  readonly targets: readonly Target[];
  /** The patterns among `targets` that match no net which these kinds of fault can strike. */
  readonly idlePatterns: readonly string[];
  readonly observed: readonly string[];
  /** What was decided where the options were silent. */
  readonly chosen: KernelOptions & {
    readonly width: readonly [number, number];
    readonly from: number;
    readonly to: number;
  };
  readonly golden: Golden;
  /** How many runs were stopped because they had rejoined the fault-free one. */
  rejoined = 0;
  private readonly kernel: Kernel;
  private readonly observer: Observer;
  private readonly fingerprinter: Fingerprinter;
  private readonly until: number;
  private readonly checkpointTimes: readonly number[];
  private readonly checkpointsByHash = new Map<number, Checkpoint[]>();
  private readonly observedNets: readonly number[];
  private readonly stateNets: readonly number[];

  constructor(whole: Netlist, options: CampaignOptions) {
    const { faults = ["set"], multiple = 1, step, forks = true } = options;
    // With a draw per event, one extra event would change all later delays, and no fault would ever count as masked.
    const delays: DelayMode = options.delays ?? whole.settings.delays ?? "static";
    const needsCrossings = !options.targets && faults.some(isCaptureFault);
    const crossings = new Set(needsCrossings ? crossingSamplers(whole, { ...options, delays }) : []);
    const { netlist, targets: matched } = selectTargets(whole, options.targets, options.branches ?? false, crossings);
    const settings = kernelOptionsFor(netlist, { ...options, delays });
    const observed = selectObserved(netlist, options.observe);
    const targets = matched.filter((target) => faults.some((kind) => canStrike(kind, target)));
    if (faults.includes("crosstalk")) requireLink(netlist, options.targets && targets);
    this.targets = targets;
    const struck = new Set(targets.map(({ net }) => net));
    this.idlePatterns = (options.targets ?? []).filter(
      (pattern) => !matchSignals(netlist, pattern).some((signal) => struck.has(netlist.signals.net[signal])),
    );
    this.observedNets = observed;
    this.observed = observed.map((net) => netName(netlist, net));
    this.until = options.until ?? netlist.stimulus?.endTime ?? Number.POSITIVE_INFINITY;
    this.kernel = new Kernel(netlist, settings);
    this.observer = new Observer(this.kernel, observed);
    this.fingerprinter = new Fingerprinter(this.kernel, Number.isFinite(this.until));
    this.golden = runGolden(this.kernel, this.observer, this.fingerprinter, this.until, forks);
    this.checkpointTimes = this.golden.checkpoints.map(({ time }) => time);
    for (const checkpoint of this.golden.checkpoints.slice(1)) {
      this.checkpointsByHash.set(checkpoint.levelHash, [
        ...(this.checkpointsByHash.get(checkpoint.levelHash) ?? []),
        checkpoint,
      ]);
    }
    this.stateNets = [...netlist.gates.kind.keys()].filter(
      (net) => holdsState(netlist, net) || netlist.gates.init[net] !== NO_INIT,
    );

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

  /** The nets that can bear on what is observed or checked. */
  netsInSight(): ReadonlySet<number> {
    return netsInSight(this.kernel.netlist, this.observedNets);
  }

  /** Does run number `run` of the plan. */
  run(run: number): RunOutcome {
    return this.runWith(this.plan.strikesOf(run));
  }

  runWith(strikes: readonly Strike[]): RunOutcome {
    const { kernel, observer, golden } = this;
    const start = golden.checkpoints[lastAtMost(this.checkpointTimes, Math.min(...strikes.map(({ at }) => at)) - 1)];
    kernel.load(start.saved);
    observer.startComparing(golden.histories, start.changes);
    for (const strike of strikes) this.arm(strike);
    try {
      return this.finish(Math.max(...strikes.map(endOf)));
    } catch (thrown) {
      // A fault has led the test bench into something that it cannot compute.
      if (thrown instanceof AnetError) return { class: "check", check: "error" };
      throw thrown;
    }
  }

  private arm(strike: Strike): void {
    const { kind, target, at: from, width, level, other, wired, effect, link = [] } = strike;
    const [gate, otherGate] = [target.net << RECORD_SHIFT, other && other.net << RECORD_SHIFT];
    const until = kind === "set" ? endOf(strike) : Number.POSITIVE_INFINITY;
    const fault = {
      kind,
      gate,
      from,
      until,
      width,
      level,
      other: otherGate,
      wired,
      coupling: effect && {
        aggressors: link.map(({ net }) => net << RECORD_SHIFT),
        effect,
        width: width as number,
        window: width as number,
      },
      extra: kind === "slow" ? inertial(width as number) : undefined,
    };
    this.kernel.faults.arm(fault);
    if (otherGate !== undefined) this.kernel.faults.arm({ ...fault, gate: otherGate, other: gate });
  }

  private finish(faultsEnd: number): RunOutcome {
    const { kernel, observer, golden, until } = this;
    const { state } = kernel.nets;
    const budget = PATIENCE * (golden.transitions + SLICE);
    let [looks, nextLook] = [0, 0];
    for (let turns = 0, isOver = false; !isOver; turns++) {
      if (state.transitions > budget || turns > budget)
        return Number.isFinite(until) ? { class: "deadlock" } : { class: "deadlock", endless: true };
      const hasFaults = kernel.queue.now < faultsEnd && Number.isFinite(faultsEnd);
      const mayRejoin =
        !hasFaults && Number.isFinite(faultsEnd) && state.transitions >= nextLook && this.checkpointsByHash.size > 0;
      observer.pauseAt = mayRejoin ? this.checkpointsByHash : undefined;
      isOver = kernel.run(until, mayRejoin || !Number.isFinite(faultsEnd) ? SLICE : SHORT_SLICE);
      if (!kernel.isPaused || isOver) continue;
      const outcome = this.rejoin();
      if (outcome) return outcome;
      // A fingerprint costs as much as a transition of every net, and a run that keeps missing will not rejoin.
      nextLook = state.transitions + (++looks * looks * kernel.netlist.gates.count) / 64;
    }
    observer.pauseAt = undefined;
    const [failure] = kernel.verdict.state.failures;
    if (failure) return failure.check === "deadlock" ? { class: "deadlock" } : { class: "check", check: failure.check };
    if (!kernel.hasEnded) kernel.queue.moveTo(until);
    return { class: this.classify(kernel.queue.now - golden.endTime, false) };
  }

  /** If the run is where the fault-free one was at a checkpoint, the rest of it is known. */
  private rejoin(): RunOutcome | undefined {
    const { kernel, observer, golden } = this;
    const { now } = kernel.queue;
    // A net that is behind has to be run on to see whether it catches up.
    const candidates = (this.checkpointsByHash.get(observer.levelHash) ?? [])
      .filter(
        ({ changes }) => changes.every((count, place) => count <= observer.changes[place]) || observer.sawOtherLevel,
      )
      .sort((a, b) => Math.abs(a.time - now) - Math.abs(b.time - now))
      .slice(0, MOST_CANDIDATES);
    const fingerprint = candidates.length > 0 ? this.fingerprinter.take() : [];
    const checkpoint = candidates.find((each) => areEqual(each.fingerprint, fingerprint));
    if (!checkpoint) return undefined;
    this.rejoined++;
    const lag = now - checkpoint.time;
    for (const [place, { times, levels }] of golden.histories.entries()) {
      const [first, end] = [checkpoint.changes[place], golden.changesAtEnd[place]];
      const isInStep = observer.changes[place] === first;
      // In step, the last change says all that the others would.
      const from = isInStep ? Math.max(first, end - 1) : first;
      if (isInStep) observer.changes[place] = from;
      for (let change = from; change < end; change++) observer.observe(place, times[change] + lag, levels[change]);
    }
    return { class: this.classify(lag, true) };
  }

  /** The class of a run that has ended without a failure, `lag` later than the fault-free one. */
  private classify(lag: number, hasRejoined: boolean): OutcomeClass {
    const { kernel, observer, golden } = this;
    const { changes, changedAt } = observer;
    if (observer.sawMetastable) return "metastable";
    // More or fewer changes are a matter of pace, unless the last one came on time all the same.
    const hasStrayPulse = golden.histories.some(({ times }, place) => {
      const expected = golden.changesAtEnd[place];
      return changes[place] !== expected && changedAt[place] === times[expected - 1] + lag;
    });
    if (observer.sawOtherLevel || hasStrayPulse) return "wrong";

    const isOffPace = observer.sawOtherTime || changes.some((count, place) => count !== golden.changesAtEnd[place]);
    const differs = (net: number): boolean =>
      observer.levels[net] !== golden.levelsAtEnd[net] && !(isOffPace && golden.isRestless[net]);
    const isLatent = !hasRejoined && this.stateNets.some(differs);
    const hasCaughtUp = (): boolean => changes.every((count, place) => count >= golden.changesAtEnd[place]);
    if (!hasCaughtUp()) {
      runOn(kernel, golden.endTime, golden.transitions, hasCaughtUp);
      const hasHalted = !Number.isFinite(kernel.queue.nextTime()) && golden.isRestless.includes(1);
      if (!hasCaughtUp()) return hasHalted ? "deadlock" : "wrong";
      // State that was only late is not wrong.
      return "delayed";
    }
    return isLatent ? "latent" : isOffPace ? "delayed" : "masked";
  }
}

/** When a fault has stopped acting. */
function endOf({ kind, at, width }: Strike): number {
  return kind === "set" ? at + (width as number) : kind === "seu" ? at : Number.POSITIVE_INFINITY;
}
