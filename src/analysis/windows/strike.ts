import { isClean, type Level, META } from "../../cells/level.js";
import { AnetError, Problem } from "../../diagnostics/diagnostic.js";
import { formatTime } from "../../diagnostics/wording.js";
import { type Circuit, circuitOf } from "../../kernel/circuit.js";
import { RECORD_SHIFT } from "../../kernel/layout.js";
import { RankSet } from "../../kernel/rank-set.js";
import { netName } from "../../netlist/names.js";
import { gateSpan, type Netlist } from "../../netlist/netlist.js";
import type { DelayMode } from "../../netlist/settings.js";
import { ArcChoices, type Doubts } from "./arcs.js";
import type { FaultFreeRun } from "./fault-free.js";
import { GateModels } from "./gates.js";
import type { History } from "./history.js";
import { Outcomes } from "./outcomes.js";

/** Puts a strike between two femtoseconds, so that it ties with no transition and a window's ends come out whole. */
const JUST_AFTER = 0.5;
const NEVER = Number.POSITIVE_INFINITY;
const NONE = -1;

/**
 * Follows one strike at a time through the worst-case model. A gate goes 'm as soon as its level is in doubt, and
 * comes back only to the level of the fault-free run. So the state of a struck run is that of the fault-free one and a
 * set of nets at 'm, and only the gates in and next to that set need evaluating.
 */
export class Strikes {
  /** The nets of `steering` that a strike has reached without being fatal. */
  readonly unanswered = new Set<number>();
  private readonly history: History;
  private readonly gates: GateModels;
  private readonly arcs: ArcChoices;
  private readonly circuit: Circuit;
  private readonly outcomes: Outcomes;
  private readonly isObserved: Uint8Array;
  /** The gates at 'm. */
  private readonly upset = new Set<number>();
  /** The gates that have left 'm in this instant. */
  private readonly justRestored = new Set<number>();
  private readonly restoring = new Map<number, { readonly level: Level; readonly due: number }>();
  /** When each gate in or next to the set must next be evaluated. */
  private readonly wakeAt = new Map<number, number>();
  private readonly waitingLogic: RankSet;
  private readonly waitingGates = new Set<number>();
  /** Gates of zero-delay loops that went 'm in this settling. They keep it, or it could circle for ever. */
  private readonly caught = new Set<number>();
  private struck = NONE;
  private now = 0;
  /** How many rounds of the fault-free run are over, and whether the last has only just been taken. */
  private rounds = 0;
  private isNewRound = false;
  private readonly steeringReached = new Set<number>();
  private hasFailed = false;
  private beyondModel?: { readonly gate: number; readonly input: number };

  /** `steering` are the nets whose 'm the test bench would answer, which the model leaves out. */
  constructor(
    private readonly netlist: Netlist,
    private readonly run: FaultFreeRun,
    observed: readonly number[],
    delays: DelayMode,
    private readonly steering: Pick<Set<number>, "has">,
  ) {
    this.history = run.history;
    this.gates = new GateModels(netlist, delays, run.glitches);
    this.arcs = new ArcChoices(netlist, this.gates, run.history);
    this.outcomes = new Outcomes(netlist);
    this.circuit = circuitOf(netlist);
    this.waitingLogic = new RankSet(this.circuit.gateAtRank.length);
    this.isObserved = new Uint8Array(netlist.gates.count);
    for (const net of observed) this.isObserved[net] = 1;
  }

  /** Whether a transient on `net`, just after `time`, brings 'm to an observed net. */
  isFatal(net: number, time: number): boolean {
    this.outcomes.begin();
    this.strike(net, time);
    this.struck = NONE;
    this.announce(net);
    if (this.upset.has(net)) this.enqueue(net);
    do this.settle();
    while (!this.hasFailed && (this.upset.size > 0 || this.instantGoesOn) && this.advance());
    if (!this.hasFailed && this.beyondModel) throw this.refusal(net, time, this.beyondModel);
    if (!this.hasFailed) for (const reached of this.steeringReached) this.unanswered.add(reached);
    this.outcomes.end(this.hasFailed);
    return this.hasFailed;
  }

  /**
   * The first transition after `time` in or next to what a strike upsets at once. Until then every strike upsets the
   * same gates and a later one leaves them at 'm for longer, so the fatal ones come last.
   */
  steadyUntil(net: number, time: number): number {
    this.strike(net, time);
    const own = this.feelsOwnStrike(net) ? this.nextChangeAround(net) : NEVER;
    return Math.ceil(Math.min(own, this.nextWaking()));
  }

  private strike(net: number, time: number): void {
    for (const each of [
      this.upset,
      this.justRestored,
      this.restoring,
      this.wakeAt,
      this.waitingGates,
      this.steeringReached,
    ])
      if (each.size > 0) each.clear();
    while (this.waitingLogic.size > 0) this.waitingLogic.takeLeast();
    this.now = time + JUST_AFTER;
    this.rounds = this.history.roundsBefore(this.now);
    this.isNewRound = this.hasFailed = false;
    this.beyondModel = undefined;
    this.struck = net;
    this.announce(net);
    this.settle();
    if (this.feelsOwnStrike(net)) this.strikeOwnInput(net);
  }

  /** A gate that holds state reads its own net. Its delay filters the strike, unless that disturbs an 'm that it holds. */
  private feelsOwnStrike(gate: number): boolean {
    const { gates } = this;
    if (!gates.holdsState(gate)) return false;
    return gates.passesAnyPulse(gate) || gates.hasWindow(gate) || this.faultFreeLevel(gate) === META;
  }

  private strikeOwnInput(gate: number): void {
    const { gates } = this;
    if (gates.isDecided(gate, META, this.level, this.showsMeta)) return;
    if (gates.beyondModel(gate)) this.beyondModel ??= { gate, input: gate };
    else this.upset.add(gate);
  }

  private readonly showsMeta = (net: number): boolean => net === this.struck || this.upset.has(net);
  private readonly doubts: Doubts = {
    level: this.showsMeta,
    change: (net) => this.showsMeta(net) || this.justRestored.has(net),
  };
  private readonly faultFreeLevel = (net: number): Level => this.history.levelAfter(net, this.rounds);
  private readonly level = (net: number): Level => (this.showsMeta(net) ? META : this.faultFreeLevel(net));

  private readonly enqueue = (gate: number): void => {
    const rank = this.circuit.rank[gate];
    if (rank >= 0) this.waitingLogic.add(rank);
    else this.waitingGates.add(gate);
  };

  private announce(net: number): void {
    if (this.isObserved[net] && this.showsMeta(net)) this.hasFailed = true;
    if (this.steering.has(net)) this.steeringReached.add(net);
    this.gates.readers.forEach(net, this.enqueue);
  }

  private setUpset(gate: number, isUpset: boolean): void {
    if (isUpset === this.upset.has(gate)) return;
    if (isUpset) this.upset.add(gate);
    else this.upset.delete(gate);
    if (!isUpset) this.justRestored.add(gate);
    this.announce(gate);
  }

  private nextWaking(): number {
    let next = NEVER;
    for (const time of this.wakeAt.values()) next = Math.min(next, time);
    return next;
  }

  /** All that decides the run from `time` on; nothing while that still bears the time of the strike. */
  private stateBefore(time: number): string | undefined {
    for (const { due } of this.restoring.values()) if (!Number.isInteger(due)) return undefined;
    const gates = Array.from(Int32Array.from(this.upset).sort(), (gate) => {
      const restoring = this.restoring.get(gate);
      return restoring ? `${gate}:${restoring.level}:${restoring.due - time}` : gate;
    });
    return [time, ...gates].join(" ");
  }

  /** Moves to the next round in which anything can happen, and restores the gates that are due. False once the outcome is known. */
  private advance(): boolean {
    const next = this.nextWaking();
    if (next > this.run.horizon) return false;
    const state = this.outcomes.hasCheckpoint(this.now, next) ? this.stateBefore(next) : undefined;
    const isFatal = state === undefined ? undefined : this.outcomes.pass(state);
    if (isFatal !== undefined) {
      this.hasFailed = isFatal;
      return false;
    }
    if (next > this.now) {
      this.rounds = this.history.roundsBefore(next);
      if (this.justRestored.size > 0) this.justRestored.clear();
    }
    this.now = next;
    this.isNewRound = this.instantGoesOn;
    if (this.isNewRound) this.rounds++;
    for (const [gate, time] of this.wakeAt) {
      if (time > next) continue;
      this.enqueue(gate);
      const restoring = this.restoring.get(gate);
      if (!restoring || restoring.due > next) continue;
      if (isClean(restoring.level) && restoring.level !== this.faultFreeLevel(gate)) continue;
      this.restoring.delete(gate);
      this.setUpset(gate, false);
    }
    return true;
  }

  private get instantGoesOn(): boolean {
    return this.history.timeOf(this.rounds) === this.now;
  }

  /** Zero-delay logic goes first, in order, so that no other gate sees its passing values. */
  private settle(): void {
    const { waitingLogic, waitingGates, caught } = this;
    if (caught.size > 0) caught.clear();
    this.settleLogic();
    for (const gate of waitingGates) {
      if (this.hasFailed) return;
      waitingGates.delete(gate);
      this.evaluate(gate);
      if (waitingLogic.size > 0) this.settleLogic();
    }
  }

  private settleLogic(): void {
    const { gateAtRank, loopAtRank } = this.circuit;
    while (this.waitingLogic.size > 0 && !this.hasFailed) {
      const rank = this.waitingLogic.takeLeast();
      const gate = gateAtRank[rank] >> RECORD_SHIFT;
      const isUpset = this.caught.has(gate) || this.isInDoubt(gate, META) || this.mayNotSwitch(gate, loopAtRank[rank]);
      if (isUpset && loopAtRank[rank] >= 0 && !this.upset.has(gate)) this.caught.add(gate);
      this.setUpset(gate, isUpset);
      this.planWaking(gate);
    }
  }

  /** The fault-free levels of a zero-delay loop are already the outcome of the round, which an 'm may have swayed. */
  private mayNotSwitch(gate: number, loop: number): boolean {
    if (loop < 0 || !this.isNewRound || !this.readsMeta(gate)) return false;
    const { rank, loopAtRank } = this.circuit;
    const hasSwitched = (net: number): boolean =>
      rank[net] >= 0 && loopAtRank[rank[net]] === loop && this.history.nextChange(net, this.rounds - 1) < this.rounds;
    const isOpen = (net: number): boolean => this.showsMeta(net) || hasSwitched(net);
    return !this.gates.isDecided(gate, META, (net) => (isOpen(net) ? META : this.faultFreeLevel(net)), isOpen);
  }

  /** Whether the strike leaves open what the gate, at the level `own`, heads for. */
  private isInDoubt(gate: number, own: Level): boolean {
    const { gates } = this;
    const holdsMeta = gates.holdsState(gate) && this.upset.has(gate);
    return (holdsMeta || this.readsMeta(gate)) && !gates.isDecided(gate, own, this.level, this.showsMeta);
  }

  private readsMeta(gate: number): boolean {
    return this.gates.inputs.find(gate, this.showsMeta) !== undefined;
  }

  /** Whether a gate that is at its fault-free level may leave it, or leave it at another time. */
  private goesMeta(gate: number): boolean {
    const { gates, history, rounds } = this;
    if (this.isNewRound && this.arcs.isInDoubt(gate, rounds, this.doubts)) return true;
    const own = this.faultFreeLevel(gate);
    if (!this.isInDoubt(gate, own)) return false;
    if (!this.instantGoesOn || gates.passesAnyPulse(gate)) return true;
    // A doubt that may be over within the instant can only take back an event that is pending.
    return own !== gates.apply(gate, own, (net) => history.levelAfter(net, rounds - 1));
  }

  private evaluate(gate: number): void {
    const { gates } = this;
    if (this.unmodelled(gate)) {
      const input = gates.inputs.find(gate, this.showsMeta);
      if (input !== undefined) this.beyondModel ??= { gate, input };
      if (gates.beyondModel(gate)) return;
    }
    if (!this.upset.has(gate)) this.setUpset(gate, this.goesMeta(gate));
    if (this.upset.has(gate)) this.planRestoring(gate);
    this.planWaking(gate);
  }

  private planRestoring(gate: number): void {
    const { gates, now } = this;
    if (this.isInDoubt(gate, META)) {
      this.restoring.delete(gate);
      return;
    }
    // A wire delivers every level, so an edge at its input does not start the wait anew.
    const level = gates.isTransport(gate) ? META : gates.apply(gate, META, this.level);
    if (this.restoring.get(gate)?.level !== level)
      this.restoring.set(gate, { level, due: now + gates.restoringDelay(gate, level) });
  }

  /** When the gate's net or one of its inputs next changes in the fault-free run. */
  private nextChangeAround(gate: number): number {
    const { history, rounds } = this;
    let round = history.nextChange(gate, rounds);
    this.gates.inputs.forEach(gate, (net) => {
      round = Math.min(round, history.nextChange(net, rounds));
    });
    return history.timeOf(round);
  }

  private planWaking(gate: number): void {
    const { now } = this;
    if (!this.upset.has(gate) && !this.readsMeta(gate) && !this.instantGoesOn) {
      this.wakeAt.delete(gate);
      return;
    }
    let time = this.instantGoesOn ? now : this.nextChangeAround(gate);
    const restoring = this.restoring.get(gate);
    if (restoring) {
      const isReady = !isClean(restoring.level) || restoring.level === this.faultFreeLevel(gate);
      if (isReady || restoring.due > now) time = Math.min(time, Math.max(now, restoring.due));
    }
    this.wakeAt.set(gate, time);
  }

  private unmodelled(gate: number): string | undefined {
    if (!this.arcs.remembersPulses(gate)) return this.gates.beyondModel(gate);
    return this.gates.beyondModel(gate) ?? "a gate that switches with no open path from the input that changed";
  }

  private refusal(net: number, time: number, { gate, input }: { gate: number; input: number }): AnetError {
    const { netlist } = this;
    const problem = new Problem(
      "unsupported",
      `a transient on \`${netName(netlist, net)}\` at ${formatTime(time)} reaches ${this.unmodelled(gate)}, ` +
        "which the worst-case model does not cover",
      gateSpan(netlist.gates, gate),
      netlist.gates.output[input] >= 0
        ? `observe \`${netName(netlist, input)}\` to count that as fatal, or strike other nets with --targets`
        : "observe the nets that it reads to count that as fatal, or strike other nets with --targets",
    );
    return new AnetError([problem.resolve(netlist.sources)]);
  }
}
