import { Immer } from "immer";
import { BUFFER_TABLE, branchOf, GateKind, type Netlist, NO_INIT } from "./netlist.js";

// Freezing would walk millions of names, and the netlist's type is read-only already.
export const immer = new Immer({ autoFreeze: false });

/** Follows every signal to its net. One that leads round in a circle gets -1. */
export function resolveNets(upstream: Int32Array): Int32Array {
  const UNSEEN = -2;
  const net = new Int32Array(upstream.length).fill(UNSEEN);
  for (let signal = 0; signal < upstream.length; signal++) {
    let last = signal;
    for (; net[last] === UNSEEN && upstream[last] >= 0; last = upstream[last]) net[last] = -1;
    if (net[last] === UNSEEN) net[last] = ~upstream[last];
    for (let at = signal; at !== last && net[last] >= 0; at = upstream[at]) net[at] = net[last];
  }
  return net;
}

function extended<Column extends Int32Array | Uint8Array>(column: Column, rows: readonly number[]): Column {
  const longer = new (column.constructor as new (length: number) => Column)(column.length + rows.length);
  longer.set(column);
  longer.set(rows, column.length);
  return longer;
}

/** Gives each of these signals that lies behind an input port a net of its own, so that a fault can hit it alone. */
export function withFaultSites(netlist: Netlist, targets: Iterable<number>): Netlist {
  const { gates, signals } = netlist;
  const sites = new Map<number, number>();
  for (const signal of targets) {
    const port = branchOf(signals, signal);
    if (port >= 0 && !sites.has(port)) sites.set(port, signal);
  }
  if (sites.size === 0) return netlist;
  const ports = [...sites.keys()];
  const stems = ports.map((port) => signals.net[port]);
  const each = (value: number): number[] => ports.map(() => value);
  const asStem = (column: Int32Array | Uint8Array): number[] => stems.map((stem) => column[stem]);
  const upstream = signals.upstream.slice();
  for (const [added, port] of ports.entries()) upstream[port] = ~(gates.count + added);

  return immer.produce(netlist, (draft) => {
    draft.signals.upstream = upstream;
    draft.signals.net = resolveNets(upstream);
    draft.start = extended(netlist.start, asStem(netlist.start));
    draft.gates = {
      count: gates.count + ports.length,
      kind: extended(gates.kind, each(GateKind.Branch)),
      func: extended(gates.func, each(BUFFER_TABLE)),
      channel: extended(gates.channel, each(0)),
      init: extended(gates.init, each(NO_INIT)),
      pinStart: extended(
        gates.pinStart,
        ports.map((_, added) => gates.pins.length + added + 1),
      ),
      pins: extended(
        gates.pins,
        ports.map((port) => signals.upstream[port]),
      ),
      output: extended(gates.output, [...sites.values()]),
      scope: extended(gates.scope, asStem(gates.scope)),
      sourceStart: extended(gates.sourceStart, asStem(gates.sourceStart)),
      sourceEnd: extended(gates.sourceEnd, asStem(gates.sourceEnd)),
    };
  });
}
