import { type Channel, maxDelayTo, middleDelayTo, minDelayTo } from "../../cells/channel.js";
import { isClean, type Level, META, UNKNOWN } from "../../cells/level.js";
import { applyThreshold } from "../../cells/threshold.js";
import { LEVEL_MASK } from "../../kernel/layout.js";
import { cellOf, GateKind, holdsStateOnNet, type Netlist, pinsOf } from "../../netlist/netlist.js";
import type { DelayMode } from "../../netlist/settings.js";
import { NetLists } from "../net-lists.js";

export type Levels = (net: number) => Level;

/** What the worst-case model needs to know of the netlist's gates. */
export class GateModels {
  /** By gate: the nets on its pins, and those that choose among its rules or paths. */
  readonly inputs: NetLists;
  readonly readers: NetLists;

  /** `glitches` says whether an event that a gate takes back arrives all the same, as an unclean level. */
  constructor(
    private readonly netlist: Netlist,
    private readonly mode: DelayMode,
    readonly glitches: (gate: number) => boolean,
  ) {
    const { gates, signals, arcs } = netlist;
    this.inputs = NetLists.from(gates.count, (gate) => {
      const choosing = arcs.get(gate)?.flatMap(({ source, guard }) => [source ?? [], guard ?? []].flat());
      const read = choosing ? [...new Set([...pinsOf(gates, gate), ...choosing])] : pinsOf(gates, gate);
      return read.map((signal) => signals.net[signal]);
    });
    this.readers = this.inputs.inverted();
  }

  private channelOf(gate: number): Channel {
    return this.netlist.channels[this.netlist.gates.channel[gate]];
  }

  holdsState(gate: number): boolean {
    return holdsStateOnNet(this.netlist.gates.kind[gate]);
  }

  isTransport(gate: number): boolean {
    return this.channelOf(gate).kind === "transport";
  }

  /** Whether even the shortest pulse of the gate's function shows on its net. */
  passesAnyPulse(gate: number): boolean {
    const channel = this.channelOf(gate);
    const least = this.mode === "max" || this.mode === "typ" ? this.delayOf(channel, META) : minDelayTo(channel, META);
    return least === 0 || channel.kind === "transport" || this.glitches(gate);
  }

  /** What the gate is, if the model cannot say what an 'm does to it. */
  beyondModel(gate: number): string | undefined {
    const cell = cellOf(this.netlist, gate);
    if (cell) return `a \`${cell.spec.type}\``;
    const { kind, spacing } = this.channelOf(gate);
    if (kind === "involution") return "a gate with an involution channel";
    if (this.hasWindow(gate)) return "a gate with a metastability window";
    if (kind !== "transport") return undefined;
    if (this.holdsState(gate)) return "a state-holding gate with a transport delay";
    return spacing > 1 ? "a transport delay with a spacing" : undefined;
  }

  hasWindow(gate: number): boolean {
    return (this.netlist.metastability.get(gate)?.window ?? 0) > 0;
  }

  /** The level that the gate heads for. `own` matters only if it holds state. */
  apply(gate: number, own: Level, levelOf: Levels): Level {
    const { gates, signals, thresholds } = this.netlist;
    if (gates.kind[gate] !== GateKind.Threshold) return this.lookUp(gate, own, this.pack(gate, levelOf));
    const levels = Array.from(pinsOf(gates, gate), (signal) => levelOf(signals.net[signal]));
    return applyThreshold(thresholds[gates.func[gate]], levels);
  }

  /** Whether the gate heads for one clean level, whatever the nets that are `isOpen` show. */
  isDecided(gate: number, own: Level, levelOf: Levels, isOpen: (net: number) => boolean): boolean {
    const level = this.apply(gate, own, levelOf);
    if (!isClean(level) || this.netlist.gates.kind[gate] === GateKind.Threshold) return isClean(level);
    // Trying 'm is not enough, since `metastable(a)` makes a clean level of it.
    const open = this.pack(gate, (net) => (isOpen(net) ? UNKNOWN : 0));
    const fixed = this.pack(gate, levelOf) & ~open;
    for (let some = open; some > 0; some = (some - 1) & open) {
      if (this.lookUp(gate, own, fixed | some) !== level) return false;
    }
    return this.lookUp(gate, own, fixed) === level;
  }

  private pack(gate: number, levelOf: Levels): number {
    const { gates, signals } = this.netlist;
    let packed = 0;
    for (let pin = gates.pinStart[gate + 1] - 1; pin >= gates.pinStart[gate]; pin--)
      packed = (packed << 2) | levelOf(signals.net[gates.pins[pin]]);
    return packed;
  }

  private lookUp(gate: number, own: Level, packed: number): Level {
    const { gates, tables } = this.netlist;
    if (gates.kind[gate] === GateKind.Branch) return packed;
    return tables[gates.func[gate]].entries[this.holdsState(gate) ? (packed << 2) | own : packed] & LEVEL_MASK;
  }

  /** How long the gate takes from 'm to `level`, once its inputs are clean. */
  restoringDelay(gate: number, level: Level): number {
    const either = Math.max(this.longestDelay(gate, 0), this.longestDelay(gate, 1));
    // An 'm in flight on a wire may be behind an edge of either direction.
    const last = isClean(level) && !this.isTransport(gate) ? this.longestDelay(gate, level) : either;
    // Such a gate first delivers the event that it took back, and only then looks at its inputs again.
    return this.glitches(gate) ? either + last : last;
  }

  /** The longest that the delay mode, the gate's rules and its paths allow. */
  private longestDelay(gate: number, level: Level): number {
    let longest = this.delayOf(this.channelOf(gate), level);
    for (const { rising, channel } of this.netlist.arcs.get(gate) ?? []) {
      if (rising === undefined || Number(rising) === level) longest = Math.max(longest, this.delayOf(channel, level));
    }
    return longest;
  }

  private delayOf(channel: Channel, level: Level): number {
    if (this.mode === "min") return minDelayTo(channel, level);
    return this.mode === "typ" ? Math.round(middleDelayTo(channel, level)) : maxDelayTo(channel, level);
  }
}
