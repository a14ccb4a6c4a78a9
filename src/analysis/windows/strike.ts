import { isClean, type Level, META } from "../../cells/level.js";
import { AnetError, Problem } from "../../diagnostics/diagnostic.js";
import { formatTime } from "../../diagnostics/wording.js";
import { type Circuit, circuitOf } from "../../kernel/circuit.js";
import { RECORD_SHIFT } from "../../kernel/layout.js";
import { RankSet } from "../../kernel/rank-set.js";
import { netName } from "../../netlist/names.js";
import { gateSpan, type Netlist } from "../../netlist/netlist.js";
import type { DelayMode } from "../../netlist/settings.js";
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
  private readonly gates: GateModels;
  private readonly circuit: Circuit;
  private readonly outcomes: Outcomes;
  private readonly isObserved: Uint8Array;
  /** The gates at 'm. */
  private readonly upset = new Set<number>();
  private readonly restoring = new Map<number, { readonly level: Level; readonly due: number }>();
  /** When each gate in or next to the set must next be evaluated. */
  private readonly wakeAt = new Map<number, number>();
  private readonly waitingLogic: RankSet;
  private readonly waitingGates = new Set<number>();
  /** Gates of zero-delay loops that went 'm in this settling. They keep it, or it could circle for ever. */
  private readonly caught = new Set<number>();
  private struck = NONE;
  private now = 0;
  private hasFailed = false;
  private beyondModel?: { readonly gate: number; readonly input: number };

  constructor(
    private readonly netlist: Netlist,
    private readonly history: History,
    observed: readonly number[],
    delays: DelayMode,
  ) {
    this.gates = new GateModels(netlist, delays);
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
    while (!this.hasFailed && this.upset.size > 0 && this.advance());
    if (!this.hasFailed && this.beyondModel) throw this.refusal(net, time, this.beyondModel);
    this.outcomes.end(this.hasFailed);
    return this.hasFailed;
  }

  /**
   * The first transition after `time` in or next to what a strike upsets at once. Until then every strike upsets the
   * same gates and a later one leaves them at 'm for longer, so the fatal ones come last.
   */
  steadyUntil(net: number, time: number): number {
    this.strike(net, time);
    if (this.upset.has(net)) this.planWaking(net);
    return Math.ceil(this.nextWaking());
  }

  private strike(net: number, time: number): void {
    for (const each of [this.upset, this.restoring, this.wakeAt, this.waitingGates]) if (each.size > 0) each.clear();
    while (this.waitingLogic.size > 0) this.waitingLogic.takeLeast();
    this.now = time + JUST_AFTER;
    this.hasFailed = false;
    this.beyondModel = undefined;
    this.struck = net;
    if (this.gates.holdsStateAtOnce(net)) this.upset.add(net);
    this.announce(net);
    this.settle();
  }

  private readonly showsMeta = (net: number): boolean => net === this.struck || this.upset.has(net);
  private readonly faultFreeLevel = (net: number): Level => this.history.levelAt(net, this.now);
  private readonly level = (net: number): Level => (this.showsMeta(net) ? META : this.faultFreeLevel(net));

  private enqueue(gate: number): void {
    const rank = this.circuit.rank[gate];
    if (rank >= 0) this.waitingLogic.add(rank);
    else this.waitingGates.add(gate);
  }

  private announce(net: number): void {
    if (this.isObserved[net] && this.showsMeta(net)) this.hasFailed = true;
    for (const reader of this.gates.readers[net]) this.enqueue(reader);
  }

  private setUpset(gate: number, isUpset: boolean): void {
    if (isUpset === this.upset.has(gate)) return;
    if (isUpset) this.upset.add(gate);
    else this.upset.delete(gate);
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

  /** Moves to the next time at which anything can happen, and restores the gates that are due. False once the outcome is known. */
  private advance(): boolean {
    const next = this.nextWaking();
    if (next > this.history.horizon) return false;
    const state = this.outcomes.hasCheckpoint(this.now, next) ? this.stateBefore(next) : undefined;
    const isFatal = state === undefined ? undefined : this.outcomes.pass(state);
    if (isFatal !== undefined) {
      this.hasFailed = isFatal;
      return false;
    }
    this.now = next;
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
      const isUpset = this.caught.has(gate) || this.isInDoubt(gate, META);
      if (isUpset && loopAtRank[rank] >= 0 && !this.upset.has(gate)) this.caught.add(gate);
      this.setUpset(gate, isUpset);
      this.planWaking(gate);
    }
  }

  /** Whether the strike leaves open what the gate, at the level `own`, heads for. */
  private isInDoubt(gate: number, own: Level): boolean {
    const { gates } = this;
    const holdsMeta = gates.holdsState(gate) && this.upset.has(gate);
    if (!holdsMeta && !gates.inputs[gate].some(this.showsMeta)) return false;
    const level = gates.apply(gate, own, this.level);
    // `metastable(a)` turns 'm into a clean level that is not the fault-free one.
    return !isClean(level) || level !== gates.apply(gate, own, this.faultFreeLevel);
  }

  private evaluate(gate: number): void {
    const { gates, history, now } = this;
    if (gates.beyondModel(gate)) {
      const input = gates.inputs[gate].find(this.showsMeta);
      if (input !== undefined) this.beyondModel ??= { gate, input };
      return;
    }
    if (!this.upset.has(gate)) {
      // Without a delay, the fault-free level is already the outcome of the instant that is in doubt.
      const isUpset =
        this.isInDoubt(gate, this.faultFreeLevel(gate)) ||
        (gates.holdsStateAtOnce(gate) && this.isInDoubt(gate, history.levelAt(gate, now - JUST_AFTER)));
      this.setUpset(gate, isUpset);
    } else if (this.isInDoubt(gate, META)) {
      this.restoring.delete(gate);
    } else {
      // A wire delivers every level, so an edge at its input does not start the wait anew.
      const level = gates.isTransport(gate) ? META : gates.apply(gate, META, this.level);
      if (this.restoring.get(gate)?.level !== level)
        this.restoring.set(gate, { level, due: now + gates.restoringDelay(gate, level) });
    }
    this.planWaking(gate);
  }

  private planWaking(gate: number): void {
    const { history, now } = this;
    const inputs = this.gates.inputs[gate];
    if (!this.upset.has(gate) && !inputs.some(this.showsMeta)) {
      this.wakeAt.delete(gate);
      return;
    }
    let time = history.nextChange(gate, now);
    for (const net of inputs) time = Math.min(time, history.nextChange(net, now));
    const restoring = this.restoring.get(gate);
    if (restoring) {
      const isReady = !isClean(restoring.level) || restoring.level === this.faultFreeLevel(gate);
      if (isReady || restoring.due > now) time = Math.min(time, Math.max(now, restoring.due));
    }
    this.wakeAt.set(gate, time);
  }

  private refusal(net: number, time: number, { gate, input }: { gate: number; input: number }): AnetError {
    const { netlist } = this;
    const problem = new Problem(
      "unsupported",
      `a transient on \`${netName(netlist, net)}\` at ${formatTime(time)} reaches ${this.gates.beyondModel(gate)}, ` +
        "which the worst-case model does not cover",
      gateSpan(netlist.gates, gate),
      netlist.gates.output[input] >= 0
        ? `observe \`${netName(netlist, input)}\` to count that as fatal, or strike other nets with --targets`
        : "observe the nets that it reads to count that as fatal, or strike other nets with --targets",
    );
    return new AnetError([problem.resolve(netlist.sources)]);
  }
}
