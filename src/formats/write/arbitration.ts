import type { Netlist } from "../../netlist/netlist.js";
import { isArbitrationNet, requesterOf } from "../prs/exclusion.js";
import { inputsOf } from "./flat.js";

// The reader of production rules turns `mk_exclhi` and `mk_excllo` into nets. This finds the directives again.

export interface Exclusions {
  /** The nets that the reader made. */
  readonly made: ReadonlySet<number>;
  readonly pairs: readonly { readonly rising: boolean; readonly nets: readonly [number, number] }[];
}

/** `paths` has the names of each net. */
export function findExclusions(netlist: Netlist, paths: readonly (readonly string[])[]): Exclusions {
  const made = new Set([...paths.keys()].filter((net) => paths[net].length > 0 && paths[net].every(isArbitrationNet)));
  if (made.size === 0) return { made, pairs: [] };
  const netNamed = new Map(paths.flatMap((names, net) => names.map((name) => [name, net] as const)));
  const ownerOf = (net: number): number | undefined => netNamed.get(requesterOf(paths[net][0]) ?? "");
  const namedInputs = (gate: number): number[] =>
    inputsOf(netlist, gate).flatMap((net) => (paths[net].length > 0 ? net : namedInputs(net)));
  const pairs = new Map<string, Exclusions["pairs"][number]>();
  for (const turn of made) {
    const [name] = paths[turn];
    const [owner, ready] = [ownerOf(turn), netNamed.get(name.replace(/#turn([+-])$/, "#ready$1"))];
    if (owner === undefined || ready === undefined || ready === turn) continue;
    const rising = name.endsWith("+");
    const inGuards = new Set(namedInputs(turn));
    for (const net of namedInputs(ready)) {
      const rival = made.has(net) ? ownerOf(net) : inGuards.has(net) ? undefined : net;
      if (rival === undefined || rival === owner || pairs.has(`${rising} ${rival} ${owner}`)) continue;
      pairs.set(`${rising} ${owner} ${rival}`, { rising, nets: [owner, rival] });
    }
  }
  return { made, pairs: [...pairs.values()] };
}
