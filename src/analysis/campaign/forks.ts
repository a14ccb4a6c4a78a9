import { branchOf, type Netlist, pinsOf } from "../../netlist/netlist.js";

/** How to tell a net's forks from the rest of the netlist. */
export interface Wiring {
  /** The signal that a gate copies, if the gate is only a stretch of wire. */
  delayedBy(gate: number): number | undefined;
  /** Whether a gate reads, on this pin, a net of its own cell. */
  readsOwnCell(gate: number, pin: number): boolean;
}

/** The nearest input port between a signal and the gate that drives it, or else `~net`. */
function portBefore({ signals }: Netlist, wiring: Wiring, signal: number): number {
  for (let at = signal; ; ) {
    const port = branchOf(signals, at);
    const source = port < 0 ? wiring.delayedBy(signals.net[at]) : undefined;
    if (source === undefined) return port < 0 ? ~signals.net[at] : port;
    at = source;
  }
}

/** The input ports between a signal and the gate that drives it, the nearest first, and last `~net`. */
export function wayToDriver(netlist: Netlist, wiring: Wiring, signal: number): number[] {
  const way = [portBefore(netlist, wiring, signal)];
  for (let [port] = way; port >= 0 && way.indexOf(port) === way.length - 1; way.push(port))
    port = portBefore(netlist, wiring, netlist.signals.upstream[port]);
  return way;
}

/** The net of a signal, before any delays of wires. */
export function stemOf(netlist: Netlist, wiring: Wiring, signal: number): number {
  return ~(wayToDriver(netlist, wiring, signal).at(-1) as number);
}

/** Of the input ports nearest to these signals, those through which some, but not all, of a net's readers are reached. */
export function forkBranches(netlist: Netlist, wiring: Wiring, among: Iterable<number>): number[] {
  const { gates, signals } = netlist;
  /** By port, and by `~net`. */
  const readers = new Map<number, number>();
  for (let gate = 0; gate < gates.count; gate++) {
    if (wiring.delayedBy(gate) !== undefined) continue;
    for (const pin of pinsOf(gates, gate)) {
      if (wiring.readsOwnCell(gate, pin) && wiring.delayedBy(signals.net[pin]) === undefined) continue;
      for (const place of wayToDriver(netlist, wiring, pin)) readers.set(place, (readers.get(place) ?? 0) + 1);
    }
  }
  const ports = new Set(Array.from(among, (signal) => branchOf(signals, signal)));
  return [...ports].filter((port) => {
    const own = readers.get(port);
    if (port < 0 || own === undefined) return false;
    return own < (readers.get(portBefore(netlist, wiring, signals.upstream[port])) as number);
  });
}
