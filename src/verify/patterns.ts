import { requireSignals } from "../netlist/glob.js";
import type { Netlist } from "../netlist/netlist.js";

export function matchNets(netlist: Netlist, pattern: string): number[] {
  return requireSignals(netlist, pattern).map((signal) => netlist.signals.net[signal]);
}
