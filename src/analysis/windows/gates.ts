import { type Channel, isInstant, maxDelayTo, middleDelayTo, minDelayTo } from "../../cells/channel.js";
import { isClean, type Level } from "../../cells/level.js";
import { applyThreshold } from "../../cells/threshold.js";
import { LEVEL_MASK } from "../../kernel/layout.js";
import { cellOf, GateKind, holdsStateOnNet, type Netlist, pinsOf } from "../../netlist/netlist.js";
import type { DelayMode } from "../../netlist/settings.js";

/** What the worst-case model needs to know of the netlist's gates. */
export class GateModels {
  /** By gate: the nets on its pins. */
  readonly inputs: Int32Array[];
  /** By net: the gates that read it. */
  readonly readers: number[][];

  constructor(
    private readonly netlist: Netlist,
    private readonly mode: DelayMode,
  ) {
    const { gates, signals } = netlist;
    const pinNets = { ...gates, pins: gates.pins.map((signal) => signals.net[signal]) };
    this.inputs = Array.from({ length: gates.count }, (_, gate) => pinsOf(pinNets, gate));
    this.readers = this.inputs.map(() => []);
    for (const [gate, nets] of this.inputs.entries()) for (const net of new Set(nets)) this.readers[net].push(gate);
  }

  private channelOf(gate: number): Channel {
    return this.netlist.channels[this.netlist.gates.channel[gate]];
  }

  holdsState(gate: number): boolean {
    return holdsStateOnNet(this.netlist.gates.kind[gate]);
  }

  /** Such a gate stores even the shortest pulse. */
  holdsStateAtOnce(gate: number): boolean {
    return this.holdsState(gate) && isInstant(this.channelOf(gate));
  }

  isTransport(gate: number): boolean {
    return this.channelOf(gate).kind === "transport";
  }

  /** What the gate is, if the model cannot say what an 'm does to it. */
  beyondModel(gate: number): string | undefined {
    const cell = cellOf(this.netlist, gate);
    if (cell) return `a \`${cell.spec.type}\``;
    if (this.channelOf(gate).kind === "involution") return "a gate with an involution channel";
    if (this.netlist.metastability.get(gate)?.window) return "a gate with a metastability window";
    return this.holdsState(gate) && this.isTransport(gate) ? "a state-holding gate with a transport delay" : undefined;
  }

  /** The level that the gate heads for. `own` matters only if it holds state. */
  apply(gate: number, own: Level, levelOf: (net: number) => Level): Level {
    const { gates, tables, thresholds } = this.netlist;
    const inputs = this.inputs[gate];
    if (gates.kind[gate] === GateKind.Threshold)
      return applyThreshold(thresholds[gates.func[gate]], Array.from(inputs, levelOf));
    if (gates.kind[gate] === GateKind.Branch) return levelOf(inputs[0]);
    let packed = 0;
    for (let pin = inputs.length - 1; pin >= 0; pin--) packed = (packed << 2) | levelOf(inputs[pin]);
    return tables[gates.func[gate]].entries[this.holdsState(gate) ? (packed << 2) | own : packed] & LEVEL_MASK;
  }

  /** How long the gate takes from 'm to `level`: the longest that the delay mode, its rules and its paths allow. */
  restoringDelay(gate: number, level: Level): number {
    // An 'm in flight on a wire may be behind an edge of either direction.
    const levels = isClean(level) && !this.isTransport(gate) ? [level] : [0, 1];
    let longest = 0;
    for (const each of levels) {
      longest = Math.max(longest, this.delayOf(this.channelOf(gate), each));
      for (const { rising, channel } of this.netlist.arcs.get(gate) ?? []) {
        if (rising === undefined || Number(rising) === each) longest = Math.max(longest, this.delayOf(channel, each));
      }
    }
    return longest;
  }

  private delayOf(channel: Channel, level: Level): number {
    if (this.mode === "min") return minDelayTo(channel, level);
    return this.mode === "typ" ? Math.round(middleDelayTo(channel, level)) : maxDelayTo(channel, level);
  }
}
