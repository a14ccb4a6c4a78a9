import { scopePath } from "./names.js";
import { GateKind, type Netlist } from "./netlist.js";

/** What an instance holds, with all the instances inside it. */
export interface InstanceStats {
  /** The path; empty for the test or top module. */
  readonly instance: string;
  readonly module: string;
  /** Named nets, each counted where it is driven. */
  readonly nets: number;
  /** Gates and wires without state: one per driven bit, however large its expression. */
  readonly gates: number;
  /** C-elements, threshold gates with hysteresis, rule nets, latches, flip-flops, mutexes, clocks and noise. */
  readonly cells: number;
  readonly processes: number;
}

/** Counts by instance, parents before their children. */
export function statsOf(netlist: Netlist): InstanceStats[] {
  const { scopes, gates } = netlist;
  const rows = scopes.module.map((module, scope) => {
    return { instance: scopePath(netlist, scope), module, nets: 0, gates: 0, cells: 0, processes: 0 };
  });
  for (let gate = 0; gate < gates.count; gate++) {
    const row = rows[gates.scope[gate]];
    const kind = gates.kind[gate];
    const named = gates.output[gate] >= 0 && kind !== GateKind.Branch;
    if (named) row.nets++;
    if (kind === GateKind.Logic && (named || gates.channel[gate] !== 0)) row.gates++;
    if (kind === GateKind.Hysteresis || kind === GateKind.Rules || kind === GateKind.Cell) row.cells++;
  }
  for (const { kind, scope } of netlist.program.processes) {
    if (kind !== "setup" && kind !== "always") rows[scope].processes++;
  }
  const children: number[][] = rows.map(() => []);
  for (let scope = rows.length - 1; scope > 0; scope--) {
    children[scopes.parent[scope]].push(scope);
    for (const field of ["nets", "gates", "cells", "processes"] as const) {
      rows[scopes.parent[scope]][field] += rows[scope][field];
    }
  }
  const ordered: InstanceStats[] = [];
  for (const pending = [0]; pending.length > 0; ) {
    const scope = pending.pop() as number;
    ordered.push(rows[scope]);
    for (const child of children[scope]) pending.push(child);
  }
  return ordered;
}
