import { DFF_RULES, type DffSpec } from "../cells/dff.js";
import { LATCH_RULES, type LatchSpec } from "../cells/latch.js";
import { isClean, type Level, pinLevel } from "../cells/level.js";
import { grantLevel } from "../cells/mutex.js";
import { INTERFERING } from "../cells/primitive.js";
import { CONTROL_PIN, DATA_PIN, ENABLE_PIN, RESET_PIN, SET_PIN, withControls } from "../cells/sampler.js";
import { overridden } from "../cells/storage.js";
import { thresholdLevel } from "../cells/threshold.js";
import { Problem, plainError } from "../diagnostics/diagnostic.js";
import { inputsOf, namesOfNets } from "../formats/write/flat.js";
import { orderGates } from "../netlist/graph.js";
import { isWithin, netName } from "../netlist/names.js";
import {
  cellOf,
  GateKind,
  gateSpan,
  hasDelay,
  holdsStateOnNet,
  isCombinational,
  type Netlist,
  NO_INIT,
  pinsOf,
} from "../netlist/netlist.js";
import { requireHeap } from "../states/room.js";
import { copyOf, FIGHT, type Model, type Node, type Timing, UNDEFINED } from "./model.js";
import { matchNets } from "./patterns.js";

export interface ModelOptions {
  /** Patterns for gates without a delay that are to take any time all the same. */
  readonly slow?: readonly string[];
  /** Patterns for nets whose hazards are no failure, as under `allow hazard`. */
  readonly allow?: readonly string[];
}

type Behaviour = Pick<Node, "inputs" | "weights" | "outcomes" | "threshold">;

const GREATEST_WEIGHT = 1 << 20;
/** Of all wide gates that differ, together. */
const GREATEST_TOTAL_WEIGHT = 1 << 25;
const BYTES_PER_PIN = 100;

/** Builds nodes from the tables and cell definitions that the kernel runs. */
class ModelBuilder {
  private readonly nodes: Node[];
  private readonly names: string[];
  private readonly slowed: Set<number>;
  private readonly allowed: Set<number>;
  private readonly tables = new Map<string, Uint8Array>();
  private totalWeight = 0;

  constructor(
    private readonly netlist: Netlist,
    { slow = [], allow = [] }: ModelOptions,
    private readonly resets: ReadonlySet<number>,
  ) {
    const { spec, gates } = netlist;
    this.nodes = new Array(gates.count);
    this.names = namesOfNets(netlist).map(([outermost], net) => outermost ?? netName(netlist, net));
    for (const [signal, net] of spec?.nets.entries() ?? [])
      this.names[net] = spec?.automaton.signals[signal].name as string;
    const slowed = slow.map((pattern) => matchNets(netlist, pattern));
    const idle = slowed.findIndex((nets) =>
      nets.every((net) => hasDelay(netlist, net) || gates.kind[net] === GateKind.Input),
    );
    if (idle >= 0) throw plainError("usage", `"${slow[idle]}" matches no gate without a delay`);
    this.slowed = new Set(slowed.flat());
    this.allowed = new Set(allow.flatMap((pattern) => matchNets(netlist, pattern)));
  }

  build(): Model {
    const { netlist, nodes } = this;
    const { gates } = netlist;
    const isLogic = (net: number): boolean => isCombinational(gates.kind[net]) && !this.isDelayed(net);
    // The named gates of a loop without delay hold state, and update together.
    const { order, loops } = orderGates(netlist, isLogic);
    const loopOf = new Map<number, number>();
    for (const [loop, { from, to }] of loops.entries())
      for (const net of order.subarray(from, to)) loopOf.set(net, loop);
    // As for `init = "random"`, a net with `init` in a loop of plain gates counts as state. After a reset, any there does.
    const plain = orderGates(netlist, (net) => isCombinational(gates.kind[net]));
    const latching = new Set(
      plain.loops
        .flatMap(({ from, to }) => [...plain.order.subarray(from, to)])
        .filter((net) => gates.init[net] !== NO_INIT || this.resets.size > 0),
    );
    for (let net = 0; net < gates.count; net++) nodes[net] = this.nodeOf(net, loopOf.get(net), latching.has(net));
    const logicOrder = [...orderGates(netlist, (net) => nodes[net].timing === "logic" && isLogic(net)).order];
    const cellOutputs = [...gates.kind.keys()].filter((net) => nodes[net].timing === "logic" && !isLogic(net));
    return { netlist, nodes, logicOrder: [...cellOutputs, ...logicOrder] };
  }

  private isDelayed(net: number): boolean {
    return hasDelay(this.netlist, net) || this.slowed.has(net);
  }

  private isConstant(net: number): boolean {
    const { gates } = this.netlist;
    return gates.kind[net] === GateKind.Logic && pinsOf(gates, net).length === 0 && !this.isDelayed(net);
  }

  private allowsHazard(net: number): boolean {
    const { netlist } = this;
    return (
      this.allowed.has(net) ||
      netlist.policies.some(
        ({ forbids, observation, scopes, signals }) =>
          !forbids &&
          observation === "hazard" &&
          (signals.some((signal) => netlist.signals.net[signal] === net) ||
            scopes.some((scope) => isWithin(netlist, netlist.gates.scope[net], scope))),
      )
    );
  }

  /** `entryOf` takes the node's own level and its inputs, packed as the cells take their pins. */
  private tabulate(key: string, inputs: readonly number[], entryOf: (own: Level, pins: number) => number): Behaviour {
    const outcomes =
      this.tables.get(key) ??
      new Uint8Array(2 << inputs.length).map((_, index) => {
        const pins = inputs.reduce((packed, _input, pin) => packed | (((index >> (pin + 1)) & 1) << (2 * pin)), 0);
        const entry = entryOf(index & 1, pins);
        return entry & INTERFERING ? FIGHT : isClean(entry) ? entry : UNDEFINED;
      });
    this.tables.set(key, outcomes);
    return { inputs, weights: inputs.map((_, pin) => 2 << pin), outcomes };
  }

  private nodeOf(net: number, loop: number | undefined, isLatching: boolean): Node {
    const { netlist } = this;
    requireHeap(BYTES_PER_PIN * (1 + pinsOf(netlist.gates, net).length), "verifying the design", netlist.span);
    const kind = netlist.gates.kind[net];
    const cell = cellOf(netlist, net);
    const own = { name: this.names[net], net, start: netlist.start[net], allowsHazard: this.allowsHazard(net) };
    const timing = (undelayed: Timing): Timing => (this.isDelayed(net) ? "delayed" : undelayed);
    if (kind === GateKind.Input || kind === GateKind.Open) {
      const isDriven = netlist.spec?.nets.includes(net) && kind === GateKind.Input;
      const start = kind === GateKind.Open ? 0 : own.start;
      const when = isDriven ? "input" : this.resets.has(net) ? "reset" : "never";
      return { ...own, ...this.tabulate("keep", [], (level) => level), start, timing: when };
    }
    if (cell?.spec.type === "mutex")
      return { ...own, ...this.grant(net, Number(cell.inverted)), timing: "delayed", holdsState: true };
    if (cell) {
      const inversion = Number(cell.inverted);
      const stored = this.storage(
        net,
        cell.spec as LatchSpec | DffSpec,
        isClean(own.start) ? own.start ^ inversion : own.start,
      );
      return {
        ...own,
        ...this.tabulate(`output ${inversion}`, [stored], (_, level) => level ^ inversion),
        timing: timing("logic"),
      };
    }
    const behaviour = kind === GateKind.Threshold ? this.threshold(net) : this.table(net);
    const keepsState = holdsStateOnNet(kind);
    return {
      ...own,
      ...behaviour,
      timing: timing(
        keepsState ? "instant" : loop !== undefined && netlist.gates.output[net] >= 0 ? "looped" : "logic",
      ),
      loop,
      holdsState: keepsState || (this.isDelayed(net) && (isLatching || behaviour.inputs.includes(net))),
    };
  }

  private table(net: number): Behaviour {
    const { gates, tables } = this.netlist;
    const { entries } = tables[gates.func[net]];
    const readsOwn = holdsStateOnNet(gates.kind[net]);
    const key = `table ${gates.func[net]} ${readsOwn}`;
    return this.tabulate(key, inputsOf(this.netlist, net), (own, pins) => entries[readsOwn ? (pins << 2) | own : pins]);
  }

  private threshold(net: number): Behaviour {
    const { gates, thresholds } = this.netlist;
    const inputs = inputsOf(this.netlist, net);
    const { threshold, weights = inputs.map(() => 1) } = thresholds[gates.func[net]];
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    const key = `threshold ${threshold} ${total}`;
    if (!this.tables.has(key)) this.totalWeight += total;
    if (total > GREATEST_WEIGHT || this.totalWeight > GREATEST_TOTAL_WEIGHT)
      throw new Problem("limit", "these weights are too great to explore", gateSpan(gates, net));
    const outcomes =
      this.tables.get(key) ??
      new Uint8Array(2 * total + 2).map((_, index) => thresholdLevel(threshold, index >> 1, 0, 0));
    this.tables.set(key, outcomes);
    return { inputs, weights: weights.map((weight) => 2 * weight), outcomes, threshold };
  }

  private grant(net: number, inversion: number): Behaviour & { rival: number } {
    const side = Number(this.netlist.gates.kind[net] === GateKind.CellOutput);
    const rival = side === 0 ? net + 1 : net - 1;
    const request = inputsOf(this.netlist, net - side)[side];
    const level = (_: Level, pins: number): Level =>
      grantLevel(pinLevel(pins, 0), pinLevel(pins, 1) ^ inversion) ^ inversion;
    return { ...this.tabulate(`grant ${inversion}`, [request, rival], level), rival };
  }

  /** Adds the node that holds the state of a latch or a flip-flop, ahead of its delay. */
  private storage(net: number, spec: LatchSpec | DffSpec, start: Level): number {
    const { netlist, nodes } = this;
    const pins = inputsOf(netlist, net);
    const copy = (pin: number, timing: Timing): number =>
      nodes.push({
        name: `${this.names[net]}.pin`,
        net,
        ...copyOf(pins[pin]),
        timing,
        start: netlist.start[pins[pin]],
        isPinCopy: true,
      }) - 1;
    let behaviour: Behaviour;
    if (spec.type === "latch") {
      behaviour = this.tabulate(`latch ${spec.resetTo} ${pins.length}`, pins, (own, levels) =>
        withControls(LATCH_RULES.held(levels, own), levels, spec.resetTo),
      );
    } else {
      const sampled = pins.map((input, pin) =>
        pin === DATA_PIN || pin === ENABLE_PIN ? copy(pin, "afterwards") : input,
      );
      // An edge takes `set` and `reset` from before its instant too. A constant is its own copy.
      const controls = [SET_PIN, RESET_PIN].map((pin) =>
        this.isConstant(pins[pin]) ? pins[pin] : copy(pin, "afterwards"),
      );
      const inputs = [...sampled, copy(CONTROL_PIN, "instant"), ...controls];
      behaviour = this.tabulate(`dff ${spec.resetTo} ${spec.edge}`, inputs, (own, levels) => {
        const clock = pinLevel(levels, CONTROL_PIN);
        const [lastClock, wasSet, wasReset] = [0, 1, 2].map((at) => pinLevel(levels, pins.length + at));
        const isEdge = clock !== lastClock && DFF_RULES.samplesAt(spec, clock);
        const level = isEdge
          ? overridden(DFF_RULES.sampled(levels, own), wasSet, wasReset, spec.resetTo)
          : DFF_RULES.held(levels, own);
        return withControls(level, levels, spec.resetTo);
      });
    }
    return (
      nodes.push({
        name: `${this.names[net]}.state`,
        net,
        ...behaviour,
        timing: "instant",
        start,
        holdsState: true,
        stores: spec,
      }) - 1
    );
  }
}

export function modelOf(netlist: Netlist, options: ModelOptions, resets: ReadonlySet<number>): Model {
  return new ModelBuilder(netlist, options, resets).build();
}
