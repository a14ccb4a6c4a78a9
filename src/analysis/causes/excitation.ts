import { isClean, type Level, META, UNKNOWN } from "../../cells/level.js";
import { INTERFERING } from "../../cells/primitive.js";
import { thresholdLevel } from "../../cells/threshold.js";
import { LEVEL_MASK } from "../../kernel/layout.js";
import { cellOf, GateKind, holdsStateOnNet, type Netlist } from "../../netlist/netlist.js";
import { type History, type Link, newest, type Reason } from "./history.js";

/** Works out which input has made a gate or a cell head for a level, from the last change of each. */
export class Excitation {
  constructor(
    private readonly netlist: Netlist,
    private readonly history: History,
  ) {}

  inputsOf(net: number): Link[] {
    const { gates, signals } = this.netlist;
    const row = gates.kind[net] === GateKind.CellOutput ? net - 1 : net;
    const inputs: Link[] = [];
    for (let pin = gates.pinStart[row]; pin < gates.pinStart[row + 1]; pin++)
      inputs.push(this.history.latest(signals.net[gates.pins[pin]]));
    return inputs;
  }

  reasonFor(net: number, level: Level): Reason {
    const inputs = this.inputsOf(net);
    const own = this.history.latest(net);
    const type = cellOf(this.netlist, net)?.spec.type;
    if (type === "mutex") return this.ofMutex(net, level, inputs);
    const fresh = inputs.filter((input) => this.history.isFresh(input));
    // An upset or a glitch has moved the net, and its driver answers that.
    if (fresh.length === 0 && this.history.isFresh(own))
      return { kind: "gate", cause: own, data: isClean(own.level) || isClean(level) ? undefined : own };
    if (type) return this.ofSampler(type === "dff", level, inputs, fresh);
    const data = isClean(level) ? undefined : this.carrier(net, level, inputs);
    return { kind: "gate", cause: this.decisive(net, inputs, fresh), data };
  }

  /** The gate's table entry, with its inputs at the levels that `levelOf` gives. */
  private entry(net: number, inputs: readonly Link[], levelOf: (input: Link) => Level): number {
    const { gates, tables, thresholds } = this.netlist;
    const kind = gates.kind[net];
    if (kind === GateKind.Branch) return levelOf(inputs[0]);
    if (kind === GateKind.Threshold) {
      const { threshold, weights } = thresholds[gates.func[net]];
      const sums = [0, 0, 0, 0];
      for (const [pin, input] of inputs.entries()) sums[levelOf(input)] += weights?.[pin] ?? 1;
      return thresholdLevel(threshold, sums[1], sums[META], sums[UNKNOWN]);
    }
    const packed = inputs.reduceRight((word, input) => (word << 2) | levelOf(input), 0);
    const index = holdsStateOnNet(kind) ? (packed << 2) | this.history.latest(net).level : packed;
    return tables[gates.func[net]].entries[index];
  }

  /** The last input change without which the function would have another value. None, if it has had it from the start. */
  private decisive(net: number, inputs: readonly Link[], fresh: readonly Link[]): Link | undefined {
    if (fresh.length === 1 && fresh[0].time > 0) return fresh[0];
    const value = this.entry(net, inputs, ({ level }) => level) & LEVEL_MASK;
    const differsWithout = (isUndone: (input: Link) => boolean): boolean =>
      (this.entry(net, inputs, (input) => (isUndone(input) ? input.from : input.level)) & LEVEL_MASK) !== value;
    const needed = fresh.find((candidate) => differsWithout((input) => input === candidate));
    if (needed) return needed;
    // Several would each have been enough, so they are undone together, from the last one back.
    const changes = inputs.filter(({ kind }) => kind !== "start").sort((a, b) => b.index - a.index);
    const enough = changes.find((candidate) => differsWithout((input) => input.index >= candidate.index));
    return enough ?? changes.find(({ time }) => time > 0);
  }

  /** The input whose unclean level the gate passes on. */
  private carrier(net: number, level: Level, inputs: readonly Link[]): Link | undefined {
    const value = this.entry(net, inputs, (input) => input.level);
    if (value & INTERFERING) return undefined;
    const unclean = inputs.filter((input) => input.level === level);
    const matters = (candidate: Link): boolean =>
      [0, 1].some((clean) => this.entry(net, inputs, (input) => (input === candidate ? clean : input.level)) !== value);
    return unclean.find(matters) ?? unclean[0];
  }

  private ofSampler(isFlipFlop: boolean, level: Level, inputs: readonly Link[], fresh: readonly Link[]): Reason {
    const [data, control, set, reset] = inputs;
    const unclean = isClean(level) ? undefined : inputs.find((input) => input.level === level);
    const forcing = [set, reset].find((input) => fresh.includes(input) && input.level !== 0);
    if (forcing) return { kind: "gate", cause: forcing, data: unclean };
    if (fresh.includes(control)) {
      const sampled = isFlipFlop ? this.history.beforeThisInstant(data.net) : data;
      const isSpoilt = unclean && unclean !== data && sampled.level !== level;
      return isSpoilt
        ? { kind: "gate", cause: control, data: unclean }
        : { kind: "sample", cause: control, data: sampled };
    }
    return { kind: "gate", cause: fresh[0] ?? newest(inputs), data: unclean };
  }

  private ofMutex(net: number, level: Level, requests: readonly Link[]): Reason {
    const side = Number(this.netlist.gates.kind[net] === GateKind.CellOutput);
    const [own, rival] = [requests[side], requests[1 - side]];
    const rivalGrant = this.history.latest(side === 0 ? net + 1 : net - 1);
    if (level === 0 || this.history.isFresh(own)) return { kind: "gate", cause: own };
    const awaited = rivalGrant.level === 0 && this.history.isFresh(rivalGrant) ? rivalGrant : newest([own, rival]);
    return { kind: "gate", cause: awaited, data: awaited === own ? undefined : own };
  }

  /** For what a cell sends when its timer expires. */
  reasonAtTimer(net: number): Reason {
    const type = cellOf(this.netlist, net)?.spec.type;
    if (type === "clock" || type === "noise") return { kind: type };
    if (type !== "mutex") return { kind: "resolution" };
    const requests = this.inputsOf(net);
    const side = Number(this.netlist.gates.kind[net] === GateKind.CellOutput);
    return { kind: "contest", cause: requests[side], data: requests[1 - side] };
  }
}
