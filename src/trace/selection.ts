import { plainError } from "../diagnostics/diagnostic.js";
import { matchSignals, suggestPath } from "../netlist/glob.js";
import type { Netlist } from "../netlist/netlist.js";

/** By signal: 1 if it is to be recorded. Without patterns, all are. */
export function selectSignals(netlist: Netlist, patterns: readonly string[] | undefined): Uint8Array {
  if (patterns !== undefined && !Array.isArray(patterns))
    throw plainError("usage", "`watch` must be a list of patterns");
  const selected = new Uint8Array(netlist.signals.net.length).fill(patterns ? 0 : 1);
  for (const pattern of patterns ?? []) {
    const signals = matchSignals(netlist, pattern);
    if (signals.length === 0)
      throw plainError("unknown-name", `no net matches "${pattern}"`, suggestPath(netlist, pattern));
    for (const signal of signals) selected[signal] = 1;
  }
  return selected;
}
