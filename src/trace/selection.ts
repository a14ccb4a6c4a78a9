import { plainError } from "../diagnostics/diagnostic.js";
import { requireSignals } from "../netlist/glob.js";
import type { Netlist } from "../netlist/netlist.js";

/** By signal: 1 if it is to be recorded. Without patterns, all are. */
export function selectSignals(netlist: Netlist, patterns: readonly string[] | undefined): Uint8Array {
  if (patterns !== undefined && !Array.isArray(patterns))
    throw plainError("usage", "`watch` must be a list of patterns");
  const selected = new Uint8Array(netlist.signals.net.length).fill(patterns ? 0 : 1);
  for (const pattern of patterns ?? []) for (const signal of requireSignals(netlist, pattern)) selected[signal] = 1;
  return selected;
}
