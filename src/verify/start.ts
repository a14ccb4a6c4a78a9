import { isClean } from "../cells/level.js";
import { plainError } from "../diagnostics/diagnostic.js";
import { netName } from "../netlist/names.js";
import { GateKind, holdsStateOnNet, isCombinational, type Netlist } from "../netlist/netlist.js";
import { computeLevel, declaredStart } from "../netlist/start.js";
import { matchNets } from "./patterns.js";

/** Levels by pattern. Of several that match a net, the last counts. */
export type StartLevels = Readonly<Record<string, 0 | 1>>;

/** Gives each net that would start unknown, as those of production rules do, the level that its inputs force. */
function resolveUnknown(netlist: Netlist, levels: Uint8Array): Uint8Array {
  const { kind } = netlist.gates;
  let open = [...kind.keys()].filter(
    (net) => !isClean(levels[net]) && (isCombinational(kind[net]) || holdsStateOnNet(kind[net])),
  );
  for (
    let before = Number.POSITIVE_INFINITY;
    open.length < before;
    open = open.filter((net) => !isClean(levels[net]))
  ) {
    before = open.length;
    for (const net of open) {
      const level = computeLevel(netlist, net, levels);
      if (isClean(level)) levels[net] = level;
    }
  }
  return levels;
}

/**
 * The netlist as it starts with the levels of `start` in place of its own, just after the inputs of `reset` have left
 * theirs. Inputs among either are `tied`: nothing need drive them.
 */
export function withStart(
  netlist: Netlist,
  start: StartLevels,
  reset: StartLevels,
): { netlist: Netlist; tied: Set<number> } {
  const init = netlist.gates.init.slice();
  const tied = new Set<number>();
  for (const [pattern, level] of [...Object.entries(start), ...Object.entries(reset)]) {
    if (level !== 0 && level !== 1) throw plainError("usage", `the level of "${pattern}" must be 0 or 1`);
    for (const net of matchNets(netlist, pattern)) {
      init[net] = level;
      tied.add(net);
    }
  }
  const edited = { ...netlist, gates: { ...netlist.gates, init } };
  const levels = resolveUnknown(edited, tied.size > 0 ? declaredStart(edited) : netlist.start.slice());
  for (const net of new Set(Object.keys(reset).flatMap((pattern) => matchNets(netlist, pattern)))) {
    if (netlist.gates.kind[net] !== GateKind.Input || netlist.spec?.nets.includes(net))
      throw plainError(
        "usage",
        `a reset must be an input that nothing drives, and \`${netName(netlist, net)}\` is not`,
      );
    levels[net] ^= 1;
  }
  return { netlist: { ...edited, start: levels }, tied };
}
