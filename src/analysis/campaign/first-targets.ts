import { chipOf } from "../../netlist/chip.js";
import { withFaultSites } from "../../netlist/edits.js";
import { requireSignals } from "../../netlist/glob.js";
import { netsWithRole } from "../../netlist/names.js";
import { holdsState, isFlipFlop, type Netlist, pinsOf, WireRole } from "../../netlist/netlist.js";
import { forkBranches, type Wiring } from "./forks.js";
import { branchTargets, isCircuitNet, namerOf, type Selection, type TargetOptions } from "./targets.js";

// Release 0.1 struck every named net, under its driver's name. Its journals number their targets and draw their runs
// by that rule, so resuming one needs it exactly as it was.

const EVERY_GATE_READS: Wiring = { delayedBy: () => undefined, isBehind: () => false };

export function selectEveryNet(whole: Netlist, { targets: patterns, branches, crossings }: TargetOptions): Selection {
  const { gates, signals } = whole;
  const chosen = patterns?.flatMap((pattern) => requireSignals(whole, pattern)) ?? [...signals.net.keys()];
  // It had no net for a bit that several outputs share, and took each of those outputs for a bit of its own.
  const cores = new Set(netsWithRole(whole, WireRole.Core));
  const storageOf = (net: number): number => {
    const shared = pinsOf(gates, net).some((pin) => cores.has(signals.net[pin])) ? chipOf(whole).storageOf(net) : -1;
    return shared >= 0 && gates.channel[net] === 0 ? shared : net;
  };
  const names = namerOf(whole);
  const stems = [...new Set(chosen.map((signal) => signals.net[signal]))]
    .filter((net) => !cores.has(net) && (patterns ? gates.output[net] >= 0 : isCircuitNet(whole, net)))
    .sort((a, b) => a - b)
    .map((net) => ({
      ...names(gates.output[net], gates.scope[net]),
      ...{ net, isWire: true, holdsState: holdsState(whole, storageOf(net)) },
      captures:
        isFlipFlop(whole, storageOf(net)) && (patterns !== undefined || crossings?.has(storageOf(net)) === true),
    }));
  const ports = branches ? forkBranches(whole, EVERY_GATE_READS, chosen) : [];
  const netlist = withFaultSites(whole, ports);
  return { netlist, targets: [...stems, ...branchTargets(netlist, ports)] };
}
