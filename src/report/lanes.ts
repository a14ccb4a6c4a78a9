import { requireMemory, watchMemory } from "../diagnostics/memory.js";
import { matchesGlob } from "../netlist/glob.js";
import { declarationPath, indexSuffix, sizesOf } from "../netlist/names.js";
import { bitCount, type Netlist } from "../netlist/netlist.js";
import { selectSignals } from "../trace/selection.js";
import type { LaneKind } from "./lanes-text.js";

/** One row of a waveform display. */
export interface Lane {
  readonly path: string;
  readonly scope: number;
  readonly kind: LaneKind;
  /** Lowest bit first. A dual-rail lane has all its true rails, and then all its false ones. */
  readonly nets: readonly number[];
}

const TRUE_RAIL = /(?<=[._])t(?=(\[\d+\])*$)/;

/** Each wire, or row of an array, as one lane; or bit by bit, if only part of it is selected. */
function plainLanes(netlist: Netlist, selected: Uint8Array | undefined): Lane[] {
  const { declarations, signals } = netlist;
  const lanes: Lane[] = [];
  for (const [declaration, scope] of declarations.scope.entries()) {
    if (!selected && scope !== 0) continue;
    const sizes = sizesOf(netlist, declaration);
    const width = sizes.at(-1) ?? 1;
    const first = declarations.firstSignal[declaration];
    for (let offset = 0, bits = bitCount(sizes); offset < bits; offset += width) {
      const chosen = selected?.subarray(first + offset, first + offset + width);
      if (chosen && !chosen.includes(1)) continue;
      requireMemory(width * Float64Array.BYTES_PER_ELEMENT, "the picture", netlist);
      watchMemory("the picture", netlist);
      const name = declarationPath(netlist, declaration);
      const nets = [...signals.net.subarray(first + offset, first + offset + width)];
      if (chosen?.includes(0)) {
        for (const [bit, net] of nets.entries()) {
          watchMemory("the picture", netlist);
          if (chosen[bit])
            lanes.push({ path: name + indexSuffix(sizes, offset + bit), scope, kind: "scalar", nets: [net] });
        }
      } else {
        const path = name + indexSuffix(sizes.slice(0, -1), offset / width);
        lanes.push({ path, scope, kind: width > 1 ? "bus" : "scalar", nets });
      }
    }
  }
  return lanes;
}

/** Joins `ch.t` with `ch.f`, and `d_t` with `d_f`. */
function pairRails(lanes: readonly Lane[]): Lane[] {
  const byPath = new Map(lanes.map((lane) => [lane.path, lane]));
  const joined = new Set<Lane>();
  const paired = lanes.map((lane): Lane => {
    const at = lane.path.search(TRUE_RAIL);
    const other = at < 0 ? undefined : byPath.get(lane.path.replace(TRUE_RAIL, "f"));
    if (!other || other.nets.length !== lane.nets.length) return lane;
    joined.add(other);
    const bare = lane.path.slice(0, at - 1) + lane.path.slice(at + 1);
    const path = bare === "" || byPath.has(bare) ? lane.path.replace(TRUE_RAIL, "t/f") : bare;
    return { path, scope: lane.scope, kind: "dual-rail", nets: [...lane.nets, ...other.nets] };
  });
  return paired.filter((lane) => !joined.has(lane));
}

/**
 * The lanes that the patterns select, in their order; without any, those of the test or top module itself. What a
 * pattern takes whole stays whole, so `q` is a bus and `q[*]` its bits.
 */
export function lanesOf(netlist: Netlist, patterns?: readonly string[]): Lane[] {
  if (!patterns) return pairRails(plainLanes(netlist, undefined));
  const lanes = patterns.flatMap((pattern) =>
    plainLanes(netlist, selectSignals(netlist, [pattern])).flatMap((lane): Lane[] =>
      lane.kind === "bus" && !matchesGlob(pattern, lane.path) ? bitsOf(netlist, lane) : [lane],
    ),
  );
  return pairRails([...new Map(lanes.map((lane) => [lane.path, lane])).values()]);
}

function bitsOf(netlist: Netlist, { path, scope, nets }: Lane): Lane[] {
  return nets.map((net, bit) => {
    watchMemory("the picture", netlist);
    return { path: `${path}[${bit}]`, scope, kind: "scalar", nets: [net] };
  });
}
