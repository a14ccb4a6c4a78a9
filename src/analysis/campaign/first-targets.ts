import { withFaultSites } from "../../netlist/edits.js";
import { requireSignals } from "../../netlist/glob.js";
import { holdsState, isFlipFlop, type Netlist } from "../../netlist/netlist.js";
import { forkBranches, type Wiring } from "./forks.js";
import { branchTargets, isCircuitNet, namerOf, type Selection, type TargetOptions } from "./targets.js";

// The first release struck every named net, under its driver's name. Its journals number their targets and draw their runs
// by that rule, so resuming one needs it exactly as it was.

const EVERY_GATE_READS: Wiring = { delayedBy: () => undefined, readsOwnCell: () => false };

export function selectEveryNet(whole: Netlist, { targets: patterns, branches, crossings }: TargetOptions): Selection {
  const { gates, signals } = whole;
  const chosen = patterns?.flatMap((pattern) => requireSignals(whole, pattern)) ?? [...signals.net.keys()];
  const names = namerOf(whole);
  const stems = [...new Set(chosen.map((signal) => signals.net[signal]))]
    .filter((net) => (patterns ? gates.output[net] >= 0 : isCircuitNet(whole, net)))
    .sort((a, b) => a - b)
    .map((net) => ({
      ...names(gates.output[net], gates.scope[net]),
      ...{ net, isWire: true, holdsState: holdsState(whole, net) },
      captures: isFlipFlop(whole, net) && (patterns !== undefined || crossings?.has(net) === true),
    }));
  const ports = branches ? forkBranches(whole, EVERY_GATE_READS, chosen) : [];
  const netlist = withFaultSites(whole, ports);
  return { netlist, targets: [...stems, ...branchTargets(netlist, ports)] };
}
