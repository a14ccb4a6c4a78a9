import { plainError } from "../../diagnostics/diagnostic.js";
import { printString } from "../../dsl/printer.js";
import { branchOf, withFaultSites } from "../../netlist/edits.js";
import { requireSignals } from "../../netlist/glob.js";
import { declarationOf, scopePath, signalName } from "../../netlist/names.js";
import { GateKind, hasDelay, holdsState, isFlipFlop, type Netlist, pinsOf } from "../../netlist/netlist.js";
import { codesOf, forEachSignal, walkCode } from "../../netlist/program.js";

/** A net, or one branch of a fork, that faults are put on. */
export interface Target {
  readonly name: string;
  /** The name as `--inject` takes it. */
  readonly spelling: string;
  /** The path of the instance that drives the net, or that the branch leads into. Empty for the top. */
  readonly instance: string;
  readonly net: number;
  readonly holdsState: boolean;
  /** Whether it is a flip-flop to put setup and hold faults on. */
  readonly captures: boolean;
}

function matching(netlist: Netlist, patterns: readonly string[]): number[] {
  return patterns.flatMap((pattern) => requireSignals(netlist, pattern));
}

/** Whether a gate of the circuit drives the net, and it has a name. */
function isCircuitNet({ gates }: Netlist, net: number): boolean {
  const kind = gates.kind[net];
  return (
    gates.output[net] >= 0 &&
    kind !== GateKind.Process &&
    kind !== GateKind.Input &&
    kind !== GateKind.Open &&
    kind !== GateKind.Branch
  );
}

/** One signal for each input port through which some, but not all, of a net's readers are reached. */
function forkBranches({ gates, signals }: Netlist, among: Iterable<number>): number[] {
  const readersOfNet = new Int32Array(gates.count);
  const readersOfPort = new Map<number, number>();
  for (const signal of gates.pins) {
    readersOfNet[signals.net[signal]]++;
    for (let port = branchOf(signals, signal); port >= 0; port = branchOf(signals, signals.upstream[port])) {
      readersOfPort.set(port, (readersOfPort.get(port) ?? 0) + 1);
    }
  }
  const ports = new Set(Array.from(among, (signal) => branchOf(signals, signal)));
  return [...ports].filter((port) => {
    const outer = port < 0 ? -1 : branchOf(signals, signals.upstream[port]);
    const all = outer < 0 ? readersOfNet[signals.net[port]] : (readersOfPort.get(outer) ?? 0);
    return (readersOfPort.get(port) ?? all) < all;
  });
}

/** The targets in the order of the netlist, and the netlist with their branches set apart. */
export function selectTargets(
  whole: Netlist,
  patterns: readonly string[] | undefined,
  withBranches: boolean,
  crossings: ReadonlySet<number> = new Set(),
): { netlist: Netlist; targets: Target[] } {
  const chosen = patterns ? matching(whole, patterns) : [...whole.signals.net.keys()];
  const nets = new Set(chosen.map((signal) => whole.signals.net[signal]));
  const stems = [...nets].filter((net) => patterns || isCircuitNet(whole, net)).sort((a, b) => a - b);
  const ports = withBranches ? forkBranches(whole, chosen) : [];
  const netlist = withFaultSites(whole, ports);
  // A name in backticks, or from another format, cannot be told from a path; in quotes it is matched as a whole.
  const arePathsPlain = netlist.sources.every(
    ({ path, text }) => /\.anet$|^-/.test(path) && !text.replace(/\/\/.*/g, "").includes("`"),
  );
  const target = (signal: number, scope: number): Target => {
    const name = signalName(netlist, signal) as string;
    const net = netlist.signals.net[signal];
    return {
      name,
      spelling: arePathsPlain ? name : printString(name),
      instance: scopePath(netlist, scope),
      net,
      holdsState: holdsState(netlist, net),
      captures: isFlipFlop(netlist, net) && (patterns !== undefined || crossings.has(net)),
    };
  };
  const targets = [
    ...stems
      .filter((net) => whole.gates.output[net] >= 0)
      .map((net) => target(whole.gates.output[net], whole.gates.scope[net])),
    ...ports.map((port) => target(port, netlist.declarations.scope[declarationOf(netlist, port)])),
  ];
  return { netlist, targets };
}

/** Crosstalk takes the targets as the wires of one link. */
export function requireLink(netlist: Netlist, targets: readonly Target[] | undefined): void {
  if (!targets) throw plainError("usage", "crosstalk needs a link", "name its wires with --targets");
  const instant = targets.find(({ net }) => !hasDelay(netlist, net));
  if (instant) throw plainError("usage", `crosstalk needs wires with a delay, and \`${instant.name}\` has none`);
}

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
 * there are none, the outputs of a top module; and failing that, all that the test itself names.
 */
export function selectObserved(netlist: Netlist, patterns: readonly string[] | undefined): number[] {
  const { signals, declarations } = netlist;
  const netsOf = (some: Iterable<number>): number[] =>
    [...new Set(Array.from(some, (signal) => signals.net[signal]))].sort((a, b) => a - b);
  if (patterns) return netsOf(matching(netlist, patterns));
  function* atTop(): Generator<number> {
    for (const signal of signals.net.keys()) if (declarations.scope[declarationOf(netlist, signal)] === 0) yield signal;
  }
  for (const candidates of [readByProcesses(netlist), netlist.outputs, atTop()]) {
    const nets = netsOf(candidates).filter(
      (net) => isCircuitNet(netlist, net) || netlist.gates.kind[net] === GateKind.Branch,
    );
    if (nets.length > 0) return nets;
  }
  throw plainError("usage", "the test reads no net of the circuit", "name the nets that matter with --observe");
}
