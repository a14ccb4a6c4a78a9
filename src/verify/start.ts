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

export interface Started {
  /** With resets, only its inputs start at levels that count, and the resets at those that they are held at. */
  readonly netlist: Netlist;
  /** The nets that were given a level. Nothing need drive the inputs among them. */
  readonly tied: ReadonlySet<number>;
  readonly resets: ReadonlySet<number>;
  /** The levels that were given to nets other than inputs. */
  readonly chosen: ReadonlyMap<number, number>;
}

/** The netlist as it starts with the levels of `start` and `reset` in place of its own. */
export function withStart(netlist: Netlist, start: StartLevels, reset: StartLevels): Started {
  const init = netlist.gates.init.slice();
  const tied = new Set<number>();
  const twice = Object.keys(reset).find((pattern) => Object.hasOwn(start, pattern));
  if (twice !== undefined)
    throw plainError("usage", `"${twice}" is given both as a reset and with a level to start at`);
  for (const [pattern, level] of [...Object.entries(start), ...Object.entries(reset)]) {
    if (level !== 0 && level !== 1) throw plainError("usage", `the level of "${pattern}" must be 0 or 1`);
    for (const net of matchNets(netlist, pattern)) {
      init[net] = level;
      tied.add(net);
    }
  }
  const isInput = (net: number): boolean => netlist.gates.kind[net] === GateKind.Input;
  const resets = new Set(Object.keys(reset).flatMap((pattern) => matchNets(netlist, pattern)));
  for (const net of resets) {
    if (!isInput(net) || netlist.spec?.nets.includes(net))
      throw plainError(
        "usage",
        `a reset must be an input that nothing drives, and \`${netName(netlist, net)}\` is not`,
        "give a module with the reset as an `in` port to --top, and leave the reset out of any specification",
      );
  }
  const edited = { ...netlist, gates: { ...netlist.gates, init } };
  const declared = tied.size > 0 ? declaredStart(edited) : netlist.start.slice();
  const levels = resets.size > 0 ? declared : resolveUnknown(edited, declared);
  const isChosen = (net: number): boolean => !isInput(net) && netlist.gates.kind[net] !== GateKind.Open;
  const chosen = new Map([...tied].filter(isChosen).map((net) => [net, init[net]]));
  return { netlist: { ...edited, start: levels }, tied, resets, chosen };
}
