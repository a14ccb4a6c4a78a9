import { maxDelayTo, minDelayTo } from "../../cells/channel.js";
import { and, isClean, type Level, META, not, or } from "../../cells/level.js";
import type { Arc, Netlist } from "../../netlist/netlist.js";
import type { GateModels } from "./gates.js";
import type { History } from "./history.js";

/** The nets of which a strike leaves open what level they show, and whether they have changed in this instant. */
export interface Doubts {
  readonly level: (net: number) => boolean;
  readonly change: (net: number) => boolean;
}

const NO_DOUBTS: Doubts = { level: () => false, change: () => false };

function isAsFast({ channel }: Arc, than: Arc, level: Level): boolean {
  return [minDelayTo, maxDelayTo].every((bound) => bound(channel, level) <= bound(than.channel, level));
}

function differ(arcs: readonly Arc[], level: Level): boolean {
  return arcs.some((arc) => !isAsFast(arc, arcs[0], level) || !isAsFast(arcs[0], arc, level));
}

/** A gate with several rules or paths chooses a delay for each event. An 'm can sway that without touching the level. */
export class ArcChoices {
  private readonly hasMemory = new Map<number, boolean>();

  constructor(
    private readonly netlist: Netlist,
    private readonly gates: GateModels,
    private readonly history: History,
  ) {}

  /** Whether the last of these rounds starts an event of the gate, whose delay depends on a net in doubt. */
  isInDoubt(gate: number, rounds: number, doubts: Doubts): boolean {
    const all = this.netlist.arcs.get(gate);
    const level = all && this.launched(gate, rounds);
    if (!all || level === undefined) return false;
    const arcs = all.filter(({ rising }) => rising === undefined || Number(rising) === level);
    if (!differ(arcs, level)) return false;
    const competes = arcs.map((arc) => this.competes(arc, arcs, rounds, doubts));
    const certain = arcs.filter((_, at) => competes[at] === 1);
    return arcs.some((arc, at) => competes[at] === META && !certain.some((other) => isAsFast(other, arc, level)));
  }

  /**
   * Whether the gate ever has to choose among paths by which input changed last in earlier instants. A pulse on one of
   * them then leaves a trace that no 'm stands for.
   */
  remembersPulses(gate: number): boolean {
    const arcs = this.netlist.arcs.get(gate);
    if (!arcs?.every(({ source }) => source !== undefined)) return false;
    const hasMemory = this.hasMemory.get(gate) ?? this.choosesByEarlierChange(gate, arcs);
    this.hasMemory.set(gate, hasMemory);
    return hasMemory;
  }

  private choosesByEarlierChange(gate: number, arcs: readonly Arc[]): boolean {
    const { history } = this;
    const inputs = [gate, ...this.gates.inputs.of(gate)];
    for (let rounds = history.roundsBefore(1); ; ) {
      rounds = 1 + inputs.reduce((next, net) => Math.min(next, history.nextChange(net, rounds)), Infinity);
      if (!Number.isFinite(rounds)) return false;
      const level = this.launched(gate, rounds);
      if (level === undefined || arcs.some((arc) => this.competes(arc, arcs, rounds, NO_DOUBTS) === 1)) continue;
      const open = arcs.filter((arc) => this.isOpen(arc, rounds, NO_DOUBTS) === 1);
      if (differ(open, level) && open.some(({ source }) => source !== open[0].source)) return true;
    }
  }

  /** The level that the gate has begun to head for in the last of these rounds, if there is one. */
  private launched(gate: number, rounds: number): Level | undefined {
    const { gates, history } = this;
    const [before, after] = [rounds - 1, rounds].map((point) =>
      gates.apply(gate, history.levelAfter(gate, point), (net) => history.levelAfter(net, point)),
    );
    // A gate that has delivered an event which it took back starts anew.
    const level = history.levelAfter(gate, rounds);
    const restarts = gates.glitches(gate) && !isClean(level) && level !== history.levelAfter(gate, rounds - 1);
    return after !== (restarts ? level : before) ? after : undefined;
  }

  private netOf(signal: number | undefined): number {
    return this.netlist.signals.net[signal as number];
  }

  /** 1 if the signal's fault-free level passes the test, 0 if not, and 'm if the level is in doubt. */
  private ask(signal: number | undefined, rounds: number, doubts: Doubts, test: (level: Level) => boolean): Level {
    const net = this.netOf(signal);
    return doubts.level(net) ? META : Number(test(this.history.levelAfter(net, rounds)));
  }

  private isOpen({ source, edge, guard }: Arc, rounds: number, doubts: Doubts): Level {
    return and(
      edge === undefined ? 1 : this.ask(source, rounds, doubts, (level) => level !== (edge ^ 1)),
      guard === undefined ? 1 : this.ask(guard, rounds, doubts, (level) => level !== 0),
    );
  }

  /** Whether the arc is among those of which the fastest sets the delay: a rule that is on, or a path just entered. */
  private competes(arc: Arc, arcs: readonly Arc[], rounds: number, doubts: Doubts): Level {
    const { source, guard, rising } = arc;
    if (rising !== undefined) return this.ask(guard, rounds, doubts, (level) => level === 1);
    if (source === undefined) return 0;
    const net = this.netOf(source);
    const hasChanged = doubts.change(net) ? META : Number(this.history.hasJustChanged(net, rounds));
    const rivals = guard === undefined ? arcs.filter((each) => each.source === source && each.guard !== undefined) : [];
    const yields = rivals.reduce((any, rival) => or(any, this.isOpen(rival, rounds, doubts)), 0);
    return and(and(hasChanged, this.isOpen(arc, rounds, doubts)), not(yields));
  }
}
