import { CONTROL_PIN } from "../../cells/sampler.js";
import { cellOf, GateKind, holdsStateOnNet } from "../../netlist/netlist.js";
import { requireFreeHeap } from "../run-budget.js";
import type { Wiring } from "./wiring.js";

const NONE: readonly number[] = [];
/** The lists of origins can grow with the square of a design, so the heap is looked at after this many entries. */
const ENTRIES_PER_CHECK = 1 << 14;

/** Says which clock each sampler runs on, and whose timing each net carries. A domain goes by its root net. */
export class Domains {
  private readonly roots = new Map<number, number>();
  private readonly origins = new Map<number, readonly number[]>();
  /** Nets that are, or repeat, a `clock` or the direct clock of a sampler. */
  private readonly plainClocks = new Set<number>();

  /** `changes` counts each net's edges in a run, which tells a gate's clock from its enable. */
  constructor(
    private readonly wiring: Wiring,
    private readonly changes: Float64Array,
  ) {
    for (const sampler of wiring.samplers) {
      const source = wiring.behindRepeaters(wiring.triggerOf(sampler).net);
      if (!wiring.isLogic(source) && !wiring.isSampler(source)) this.plainClocks.add(source);
    }
    let entries = 0;
    for (const gate of wiring.order) {
      if (!wiring.isLogic(gate)) continue;
      const parts = wiring.inputs(gate).map((input) => this.originsOf(input));
      const all = new Set(parts.flat());
      this.origins.set(gate, parts.find((part) => part.length === all.size) ?? (all.size > 0 ? [...all] : NONE));
      entries += 1 + all.size;
      if (entries < ENTRIES_PER_CHECK) continue;
      entries = 0;
      requireFreeHeap(wiring.netlist);
    }
  }

  of(sampler: number): number {
    return this.rootOf(this.wiring.triggerOf(sampler).net);
  }

  /** The domains of the samplers that feed a net through logic, and the other nets that do. */
  originsOf(net: number): readonly number[] {
    const { wiring } = this;
    return this.origins.get(net) ?? [wiring.isSampler(net) ? this.of(net) : (wiring.loopOf.get(net) ?? net)];
  }

  /** Whether a process or a top-level input drives the net, so that the netlist says nothing of its timing. */
  isExternal(net: number): boolean {
    const kind = this.wiring.netlist.gates.kind[net];
    return kind === GateKind.Process || kind === GateKind.Input;
  }

  /** Whether the clock comes from a handshake or an arbiter, and so may wait for its data. */
  isSelfTimed(root: number): boolean {
    const { netlist } = this.wiring;
    return holdsStateOnNet(netlist.gates.kind[root]) || cellOf(netlist, root)?.spec.type === "mutex";
  }

  private rootOf(net: number): number {
    const path = new Set<number>();
    let at = net;
    while (!this.roots.has(at) && !path.has(at)) {
      path.add(at);
      at = this.towardsRoot(at);
    }
    const root = this.roots.get(at) ?? at;
    for (const passed of path) this.roots.set(passed, root);
    return root;
  }

  private towardsRoot(net: number): number {
    const { wiring, changes } = this;
    if (wiring.isSampler(net)) return wiring.inputs(net)[CONTROL_PIN];
    if (!wiring.isLogic(net)) return wiring.loopOf.get(net) ?? net;
    const inputs = wiring.inputs(net);
    const clocks = new Set(inputs.map((input) => wiring.behindRepeaters(input)).filter((at) => this.isClock(at)));
    const running = [...clocks].filter((clock) => changes[clock] > 0);
    // What mixes or switches between running clocks is in step with neither.
    if (running.length > 1 || inputs.length === 0) return net;
    return running[0] ?? inputs.reduce((busiest, input) => (changes[input] > changes[busiest] ? input : busiest));
  }

  private isClock(net: number): boolean {
    return this.plainClocks.has(net) || cellOf(this.wiring.netlist, net)?.spec.type === "clock";
  }
}
