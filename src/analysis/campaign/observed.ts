import { plainError } from "../../diagnostics/diagnostic.js";
import { chipOf } from "../../netlist/chip.js";
import { findSignals, requireSignals } from "../../netlist/glob.js";
import { declarationOf } from "../../netlist/names.js";
import { GateKind, type Netlist, pinsOf } from "../../netlist/netlist.js";
import { codesOf, forEachSignal, walkCode } from "../../netlist/program.js";
import { isCircuitNet } from "./targets.js";

function readByProcesses({ program }: Netlist): number[] {
  const read: number[] = [];
  for (const instruction of program.processes.flatMap(({ kind, instructions }) =>
    kind === "setup" ? [] : instructions,
  )) {
    if (instruction.op === "awaitEdge") forEachSignal(instruction.place.table, (signal) => read.push(signal));
    for (const root of codesOf(instruction)) {
      walkCode(
        root,
        program.functions,
        (code) => "place" in code && forEachSignal(code.place.table, (signal) => read.push(signal)),
      );
    }
  }
  return read;
}

/** The nets from which some path of gates leads to an observed net, a process or a check. */
export function netsInSight(netlist: Netlist, observed: readonly number[]): Set<number> {
  const { gates, signals } = netlist;
  const inSight = new Set([
    ...observed,
    ...(netlist.spec?.nets ?? []),
    ...readByProcesses(netlist).map((signal) => signals.net[signal]),
  ]);
  for (const net of inSight) {
    for (const signal of pinsOf(gates, gates.kind[net] === GateKind.CellOutput ? net - 1 : net))
      inSight.add(signals.net[signal]);
  }
  return inSight;
}

/**
 * The nets whose values decide a run's class. By default those of the circuit that processes and checks read; where
 * there are none, the outputs of a top module; and failing that, all that the test itself names. A net that is not
 * `isReal` counts only where nothing else would.
 */
export function selectObserved(
  netlist: Netlist,
  patterns: readonly string[] | undefined,
  isReal: (net: number) => boolean = (net) => isObservable(netlist, net),
): number[] {
  const { signals, declarations } = netlist;
  const netsOf = (some: Iterable<number>): number[] =>
    [...new Set(Array.from(some, (signal) => signals.net[signal]))].sort((a, b) => a - b);
  const preferringReal = (some: number[]): number[] => {
    const real = some.filter((signal) => isReal(signals.net[signal]));
    return real.length > 0 ? real : some;
  };
  if (patterns) {
    return netsOf(
      patterns.flatMap((pattern) => {
        const matched = requireSignals(netlist, pattern);
        return findSignals(netlist, pattern) ? matched : preferringReal(matched);
      }),
    );
  }
  const atTop = (): number[] =>
    preferringReal(
      [...signals.net.keys()].filter((signal) => declarations.scope[declarationOf(netlist, signal)] === 0),
    );
  for (const candidates of [() => readByProcesses(netlist), () => netlist.outputs, atTop]) {
    const nets = netsOf(candidates()).filter(
      (net) => isCircuitNet(netlist, net) || netlist.gates.kind[net] === GateKind.Branch,
    );
    if (nets.length > 0) return nets;
  }
  throw plainError("usage", "the test reads no net of the circuit", "name the nets that matter with --observe");
}

/** A net of the design, or a stored bit that none shows. */
function isObservable(netlist: Netlist, net: number): boolean {
  const chip = chipOf(netlist);
  return chip.isInDesign(net) || (chip.storesBit(net) && chip.netShowing(net) === net);
}
