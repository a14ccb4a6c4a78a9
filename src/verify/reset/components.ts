import { orderGates } from "../../netlist/graph.js";
import type { Netlist } from "../../netlist/netlist.js";

/** The arcs of vertex v lead to `targets[firstArc[v]]` up to `targets[firstArc[v + 1]]`. */
export interface Graph {
  readonly firstArc: Int32Array;
  readonly targets: Int32Array;
}

export interface Component {
  readonly members: Int32Array;
  readonly isLoop: boolean;
}

/** The strongly connected components of the chosen vertices, each after those that its arcs lead to. */
export function* componentsOf({ firstArc, targets }: Graph, chosen: (vertex: number) => boolean): Generator<Component> {
  const count = firstArc.length - 1;
  const net = new Int32Array(count).map((_, vertex) => vertex);
  const asGates = { gates: { count, pins: targets, pinStart: firstArc }, signals: { net } };
  const { order, loops } = orderGates(asGates as Pick<Netlist, "gates" | "signals">, chosen);
  for (let from = 0, loop = 0; from < order.length; ) {
    const isLoop = loops[loop]?.from === from;
    const to = isLoop ? loops[loop++].to : from + 1;
    yield { members: order.subarray(from, to), isLoop };
    from = to;
  }
}

export function graphOf(successors: readonly (readonly number[])[]): Graph {
  const firstArc = new Int32Array(successors.length + 1);
  for (const [vertex, own] of successors.entries()) firstArc[vertex + 1] = firstArc[vertex] + own.length;
  const targets = new Int32Array(firstArc[successors.length]);
  for (const [vertex, own] of successors.entries()) targets.set(own, firstArc[vertex]);
  return { firstArc, targets };
}
