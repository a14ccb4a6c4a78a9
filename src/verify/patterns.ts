import { plainError } from "../diagnostics/diagnostic.js";
import { matchSignals, suggestPath } from "../netlist/glob.js";
import type { Netlist } from "../netlist/netlist.js";

export function matchNets(netlist: Netlist, pattern: string): number[] {
  const signals = matchSignals(netlist, pattern);
  if (signals.length === 0)
    throw plainError("unknown-name", `no net matches "${pattern}"`, suggestPath(netlist, pattern));
  return signals.map((signal) => netlist.signals.net[signal]);
}
