import { inertial } from "../../cells/channel.js";
import { META } from "../../cells/level.js";
import { AnetError } from "../../diagnostics/diagnostic.js";
import { LIMITS } from "../../diagnostics/limits.js";
import { tellsOfFullHeap } from "../../diagnostics/memory.js";
import { lastAtMost } from "../../diagnostics/source.js";
import { areEqual, Fingerprinter } from "../../kernel/fingerprint.js";
import { Kernel } from "../../kernel/kernel.js";
import { RECORD_SHIFT } from "../../kernel/layout.js";
import type { KernelOptions } from "../../kernel/options.js";
import { chipOf } from "../../netlist/chip.js";
import { holdsState, type Netlist, NO_INIT } from "../../netlist/netlist.js";
import { type Effort, isOverBudget, JUDGED_EVERY } from "./budget.js";
import type { Checkpoint } from "./checkpoints.js";
import { type Golden, runGolden, runOn } from "./golden.js";
import { Observer } from "./observer.js";
import type { OutcomeClass, RunOutcome } from "./outcome.js";
import { injectionOf, type Strike } from "./plan.js";

/** Instants between two looks at whether it is time to watch for rejoining. */
const SHORT_SLICE = 32;
/** How many checkpoints with a run's levels are tried, the nearest in time first. */
const MOST_CANDIDATES = 4;

interface RunOptions {
  readonly until: number;
  readonly forks: boolean;
  /** Tells one 'm from another only by its place among a net's changes, as the first release's journals did. */
  readonly matchesBySequence: boolean;
}

/** When a fault has stopped acting. */
function endOf({ kind, at, width }: Strike): number {
  return kind === "set" ? at + (width as number) : kind === "seu" ? at : Number.POSITIVE_INFINITY;
}

/** The nets that hold state or have an `init`. A reader's own net counts only by the net that shows it. */
function stateNetsOf(netlist: Netlist): number[] {
  const chip = chipOf(netlist);
  return [...netlist.gates.kind.keys()]
    .filter((net) => (holdsState(netlist, net) ? chip.storesBit(net) : netlist.gates.init[net] !== NO_INIT))
    .map((net) => (chip.isHelper(net) ? chip.netShowing(net) : net));
}

/** Does the fault-free run of a test, and then any runs with faults, which it classes against that one. */
export class FaultyRuns {
  readonly golden: Golden;
  /** How many runs were stopped because they had rejoined the fault-free one. */
  rejoined = 0;
  private readonly kernel: Kernel;
  private readonly observer: Observer;
  private readonly fingerprinter: Fingerprinter;
  private readonly checkpointTimes: readonly number[];
  private readonly checkpointsByHash = new Map<number, Checkpoint[]>();
  private readonly stateNets: readonly number[];

  constructor(
    netlist: Netlist,
    settings: KernelOptions,
    observed: readonly number[],
    private readonly options: RunOptions,
  ) {
    const { until, forks } = options;
    this.kernel = new Kernel(netlist, settings);
    this.observer = new Observer(this.kernel, observed);
    this.fingerprinter = new Fingerprinter(this.kernel, Number.isFinite(until));
    this.golden = runGolden(this.kernel, this.observer, this.fingerprinter, until, forks);
    this.checkpointTimes = this.golden.checkpoints.map(({ time }) => time);
    for (const checkpoint of this.golden.checkpoints.slice(1)) {
      const alike = this.checkpointsByHash.get(checkpoint.levelHash) ?? [];
      this.checkpointsByHash.set(checkpoint.levelHash, [...alike, checkpoint]);
    }
    this.stateNets = stateNetsOf(netlist);
  }

  run(strikes: readonly Strike[]): RunOutcome {
    const { kernel, observer, golden } = this;
    const start = golden.checkpoints[lastAtMost(this.checkpointTimes, Math.min(...strikes.map(({ at }) => at)) - 1)];
    kernel.load(start.saved);
    observer.startComparing(golden.histories, start);
    for (const strike of strikes) this.arm(strike);
    try {
      return this.finish(Math.max(...strikes.map(endOf)));
    } catch (thrown) {
      if (!(thrown instanceof AnetError)) throw thrown;
      // A fault has led the test bench into something that it cannot compute.
      if (!tellsOfFullHeap(thrown)) return { class: "check", check: "error" };
      const note = { message: `this happens in the run with ${strikes.map(injectionOf).join(" and ")}` };
      throw new AnetError(thrown.diagnostics.map((error) => ({ ...error, notes: [note, ...error.notes] })));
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

  private get effort(): Effort {
    const { queue, nets } = this.kernel;
    return { time: queue.now, instants: this.observer.instants, transitions: nets.state.transitions };
  }

  private finish(faultsEnd: number): RunOutcome {
    const { kernel, observer, golden } = this;
    const { until } = this.options;
    const { state } = kernel.nets;
    const canRejoin = Number.isFinite(faultsEnd) && this.checkpointsByHash.size > 0;
    const givenUp: RunOutcome = {
      class: "deadlock",
      ...(Number.isFinite(until) ? { unfinished: true } : { endless: true }),
    };
    for (let [looks, nextLook] = [0, 0]; ; ) {
      const mayRejoin = canRejoin && kernel.queue.now >= faultsEnd && state.transitions >= nextLook;
      observer.pauseAt = mayRejoin ? this.checkpointsByHash : undefined;
      const slice = JUDGED_EVERY - (observer.instants % JUDGED_EVERY);
      if (kernel.run(Math.min(until, LIMITS.time), canRejoin && !mayRejoin ? Math.min(slice, SHORT_SLICE) : slice))
        break;
      if (observer.instants % JUDGED_EVERY === 0 && isOverBudget(this.effort, golden.effort)) return givenUp;
      if (!kernel.isPaused) continue;
      const outcome = this.rejoin();
      if (outcome) return outcome;
      // A fingerprint costs as much as a transition of every net, and a run that keeps missing will not rejoin.
      nextLook = state.transitions + (++looks * looks * kernel.netlist.gates.count) / 64;
    }
    observer.pauseAt = undefined;
    const [failure] = kernel.verdict.state.failures;
    if (failure) return failure.check === "deadlock" ? { class: "deadlock" } : { class: "check", check: failure.check };
    // It has come to the end of all time.
    if (!kernel.hasEnded && !Number.isFinite(until)) return givenUp;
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
    if (!checkpoint || !this.endsInBudget(checkpoint)) return undefined;
    this.rejoined++;
    const lag = now - checkpoint.time;
    for (const [place, history] of golden.histories.entries()) {
      const [first, end] = [checkpoint.changes[place], golden.changesAtEnd[place]];
      const isInStep = observer.changes[place] === first;
      // A net that has made as many changes as in the fault-free run repeats all the rest, so the last will do.
      const from = isInStep ? Math.max(first, end - 1) : first;
      if (isInStep) observer.changes[place] = from;
      for (let change = from; change < end; change++)
        observer.observe(place, history.timeOf(change) + lag, history.levelOf(change));
    }
    return { class: this.classify(lag, true) };
  }

  /** Whether the run, going on as the fault-free one did from a checkpoint, is sure not to be given up. */
  private endsInBudget(from: Checkpoint): boolean {
    const [done, whole] = [this.effort, this.golden.effort];
    const atEnd = (field: keyof Effort): number => done[field] + whole[field] - from[field];
    const effort = { time: atEnd("time"), instants: atEnd("instants"), transitions: atEnd("transitions") };
    return effort.time <= LIMITS.time && !isOverBudget(effort, whole);
  }

  /** Whether an observed net has shown an 'm that the fault-free run lacks, counting from its start or from its end. */
  private showsOwnMetastable(lag: number): boolean {
    return this.observer.strayMetastable.some(({ place, time, fitsSequence }) => {
      if (this.options.matchesBySequence) return !fitsSequence;
      const history = this.golden.histories[place];
      return !history.has(time, META) && !history.has(time - lag, META);
    });
  }

  /** The class of a run that has ended without a failure, `lag` later than the fault-free one. */
  private classify(lag: number, hasRejoined: boolean): OutcomeClass {
    const { kernel, observer, golden } = this;
    const { changes, changedAt } = observer;
    if (this.showsOwnMetastable(lag)) return "metastable";
    // More or fewer changes are a matter of pace, unless the last one came on time all the same.
    const hasStrayPulse = golden.histories.some((history, place) => {
      const expected = golden.changesAtEnd[place];
      return expected > 0 && changes[place] !== expected && changedAt[place] === history.timeOf(expected - 1) + lag;
    });
    if (observer.sawOtherLevel || hasStrayPulse) return "wrong";

    const isOffPace = observer.sawOtherTime || changes.some((count, place) => count !== golden.changesAtEnd[place]);
    const differs = (net: number): boolean =>
      observer.levels[net] !== golden.levelsAtEnd[net] && !(isOffPace && golden.isRestless[net]);
    const isLatent = !hasRejoined && this.stateNets.some(differs);
    const hasCaughtUp = (): boolean => changes.every((count, place) => count >= golden.changesAtEnd[place]);
    if (!hasCaughtUp()) {
      runOn(kernel, golden.effort, hasCaughtUp);
      const hasHalted = !Number.isFinite(kernel.queue.nextTime()) && golden.isRestless.includes(1);
      if (!hasCaughtUp()) return hasHalted ? "deadlock" : "wrong";
      // State that was only late is not wrong.
      return "delayed";
    }
    return isLatent ? "latent" : isOffPace ? "delayed" : "masked";
  }
}
