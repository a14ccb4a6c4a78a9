import { type Channel, leastDelay, maxDelayTo } from "../../cells/channel.js";
import type { DffSpec } from "../../cells/dff.js";
import type { LatchSpec } from "../../cells/latch.js";
import { META } from "../../cells/level.js";
import { CONTROL_PIN } from "../../cells/sampler.js";
import { orderGates } from "../../netlist/graph.js";
import { cellOf, isCombinational, type Netlist, pinsOf } from "../../netlist/netlist.js";
import { NetLists } from "../net-lists.js";

/** The edges of a net at which a cell samples. Bit n of `levels` stands for a change to level n. */
export interface Trigger {
  readonly net: number;
  readonly levels: number;
}

export const FALLS = 1;
export const RISES = 2;

/** The netlist as a graph of samplers (flip-flops and latches) and the logic between them. */
export class Wiring {
  readonly samplers: number[] = [];
  /** The combinational gates, each after those it reads. */
  readonly order: Int32Array;
  /** For a gate in a loop of plain gates, the one that stands for the loop. */
  readonly loopOf = new Map<number, number>();
  private readonly rank: Int32Array;
  private readonly readerLists: NetLists;

  /** `slowed` is what faults add to the delays of gates. */
  constructor(
    readonly netlist: Netlist,
    private readonly slowed: ReadonlyMap<number, number> = new Map(),
  ) {
    const { gates } = netlist;
    const { order, loops } = orderGates(netlist, (gate) => isCombinational(gates.kind[gate]));
    this.order = order;
    this.rank = new Int32Array(gates.count);
    for (const [at, gate] of order.entries()) this.rank[gate] = at;
    for (const { from, to } of loops) {
      const members = order.slice(from, to).sort();
      const leader = members.find((gate) => gates.output[gate] >= 0) ?? members[0];
      for (const gate of members) this.loopOf.set(gate, leader);
    }
    this.readerLists = NetLists.from(gates.count, (gate) => this.inputs(gate)).inverted();
    for (let gate = 0; gate < gates.count; gate++) if (this.isSampler(gate)) this.samplers.push(gate);
  }

  isSampler(gate: number): boolean {
    const type = cellOf(this.netlist, gate)?.spec.type;
    return type === "dff" || type === "latch";
  }

  specOf(sampler: number): DffSpec | LatchSpec {
    return cellOf(this.netlist, sampler)?.spec as DffSpec | LatchSpec;
  }

  /** Whether the gate is a function of its inputs alone. A loop is not: it holds state, or oscillates. */
  isLogic(gate: number): boolean {
    return isCombinational(this.netlist.gates.kind[gate]) && !this.loopOf.has(gate);
  }

  /** A buffer, an inverter or a wire's delay. */
  isRepeater(gate: number): boolean {
    return this.isLogic(gate) && new Set(this.inputs(gate)).size === 1;
  }

  inputs(gate: number): number[] {
    return Array.from(pinsOf(this.netlist.gates, gate), (signal) => this.netlist.signals.net[signal]);
  }

  readers(net: number): Int32Array {
    return this.readerLists.of(net);
  }

  /** The first net upstream that is no repeater's. */
  behindRepeaters(net: number): number {
    let at = net;
    while (this.isRepeater(at)) [at] = this.inputs(at);
    return at;
  }

  triggerOf(sampler: number): Trigger {
    const spec = this.specOf(sampler);
    const edge = spec.type === "dff" ? spec.edge : "fall";
    return { net: this.inputs(sampler)[CONTROL_PIN], levels: { rise: RISES, fall: FALLS, both: RISES | FALLS }[edge] };
  }

  /** The gate's channel, and those of its paths. */
  private channelsOf(gate: number): Channel[] {
    const { channels, gates, arcs } = this.netlist;
    return [channels[gates.channel[gate]], ...(arcs.get(gate)?.map((arc) => arc.channel) ?? [])];
  }

  /** The least and the most that a change takes to pass a gate. A spacing may hold it back behind another. */
  delayBounds(gate: number): [least: number, most: number] {
    const extra = this.slowed.get(gate) ?? 0;
    return this.channelsOf(gate).reduce<[number, number]>(
      ([least, most], channel) => [
        Math.min(least, leastDelay(channel)),
        Math.max(most, Math.max(channel.riseMax, channel.fallMax) + channel.spacing - 1 + extra),
      ],
      [Number.POSITIVE_INFINITY, 0],
    );
  }

  /** The longest that a sampler takes to show 'm, or logic to show the level that follows it. */
  delayOf(gate: number): number {
    if (!this.isSampler(gate)) return this.delayBounds(gate)[1];
    const own = this.channelsOf(gate).reduce((most, channel) => Math.max(most, maxDelayTo(channel, META)), 0);
    return own + (this.slowed.get(gate) ?? 0);
  }

  /** The repeaters between `net` and the first net upstream that is no repeater's. */
  repeatersBefore(net: number): number[] {
    const repeaters: number[] = [];
    for (let at = net; this.isRepeater(at); [at] = this.inputs(at)) repeaters.push(at);
    return repeaters;
  }

  /** The gates that read `net` through gates that are `passable`, each with the longest delay on the way. */
  endpoints(net: number, passable: (gate: number) => boolean): Map<number, number> {
    const cone = new Set([net]);
    for (const at of cone) for (const reader of this.readers(at)) if (passable(reader)) cone.add(reader);
    cone.delete(net);
    const arrivals = new Map<number, number>();
    const pass = (from: number, time: number): void => {
      for (const reader of this.readers(from)) arrivals.set(reader, Math.max(arrivals.get(reader) ?? 0, time));
    };
    pass(net, 0);
    for (const gate of [...cone].sort((a, b) => this.rank[a] - this.rank[b])) {
      pass(gate, (arrivals.get(gate) ?? 0) + this.delayOf(gate));
      arrivals.delete(gate);
    }
    return arrivals;
  }
}
