import { plainError } from "../../diagnostics/diagnostic.js";
import { watchMemory } from "../../diagnostics/memory.js";
import { printString } from "../../dsl/printer.js";
import { type Chip, chipOf } from "../../netlist/chip.js";
import { withFaultSites } from "../../netlist/edits.js";
import { findSignals, matchesGlob, requireSignals } from "../../netlist/glob.js";
import { declarationOf, netName, scopePath, scopePrefix, signalName } from "../../netlist/names.js";
import { GateKind, hasDelay, isFlipFlop, type Netlist, ScopeKind } from "../../netlist/netlist.js";
import { forkBranches, stemOf, wayToDriver } from "./forks.js";

/** A net, one branch of a fork, or a stored bit that no net shows: a place that faults are put on. */
export interface Target {
  readonly name: string;
  /** The name as `--inject` takes it. */
  readonly spelling: string;
  /** The path of the instance that drives the net, or that the branch leads into. Empty for the top. */
  readonly instance: string;
  readonly net: number;
  /** False for a bit inside a library cell, which only faults of stored bits can reach. */
  readonly isWire: boolean;
  /** Whether it stands for a stored bit. Of the nets that show one bit, only one does. */
  readonly holdsState: boolean;
  /** Whether that bit is a flip-flop's, to put setup and hold faults on. */
  readonly captures: boolean;
}

export interface TargetOptions {
  readonly targets?: readonly string[];
  readonly exclude?: readonly string[];
  readonly branches?: boolean;
  /** The flip-flops that take setup and hold faults, unless `targets` are given. */
  readonly crossings?: ReadonlySet<number>;
}

export interface Selection {
  /** With the branches among the targets set apart. */
  readonly netlist: Netlist;
  /** In the order of the netlist. */
  readonly targets: readonly Target[];
}

/** Whether a gate of the circuit drives the net, and it has a name. */
export function isCircuitNet({ gates }: Netlist, net: number): boolean {
  const kind = gates.kind[net];
  return (
    gates.output[net] >= 0 &&
    kind !== GateKind.Process &&
    kind !== GateKind.Input &&
    kind !== GateKind.Open &&
    kind !== GateKind.Branch
  );
}

/** Gives a function from a signal and an instance to the names that a target has. */
export function namerOf(
  netlist: Netlist,
): (signal: number, scope: number) => Pick<Target, "name" | "spelling" | "instance"> {
  // A name in backticks, or from another format, cannot be told from a path; in quotes it is matched as a whole.
  const arePathsPlain = netlist.sources.every(
    ({ path, text }) => /\.anet$|^-/.test(path) && !text.replace(/\/\/.*/g, "").includes("`"),
  );
  return (signal, scope) => {
    const name = signalName(netlist, signal) as string;
    return { name, spelling: arePathsPlain ? name : printString(name), instance: scopePath(netlist, scope) };
  };
}

function scopeOfSignal(netlist: Netlist, signal: number): number {
  return netlist.declarations.scope[declarationOf(netlist, signal)];
}

export function reportedName(netlist: Netlist, net: number): string {
  return signalName(netlist, chipOf(netlist).signalNaming(net)) ?? netName(netlist, net);
}

export function branchTargets(netlist: Netlist, ports: readonly number[]): Target[] {
  const names = namerOf(netlist);
  return ports.map((port) => ({
    ...names(port, scopeOfSignal(netlist, port)),
    ...{ net: netlist.signals.net[port], isWire: true, holdsState: false, captures: false },
  }));
}

/** Chooses targets among what a chip would have. */
class Selector {
  private readonly chip: Chip;
  /** Nets that a pattern names in full, which are struck whatever they are. */
  private readonly named = new Set<number>();
  private readonly chosen: readonly number[];
  private readonly excludedNets = new Set<number>();
  private readonly excludedPorts = new Set<number>();

  constructor(
    private readonly netlist: Netlist,
    private readonly options: TargetOptions,
  ) {
    const { targets: patterns, exclude = [] } = options;
    this.chip = chipOf(netlist);
    this.chosen = patterns?.flatMap((pattern) => requireSignals(netlist, pattern)) ?? [...netlist.signals.net.keys()];
    for (const pattern of patterns ?? [])
      for (const signal of findSignals(netlist, pattern) ?? [])
        this.named.add(this.chip.sourceOf(netlist.signals.net[signal]));
    for (const pattern of exclude) for (const signal of requireSignals(netlist, pattern)) this.exclude(pattern, signal);
  }

  /** An instance takes with it the nets that it drives, but of those that it reads only its own branches. */
  private exclude(pattern: string, signal: number): void {
    const { netlist } = this;
    const scope = scopeOfSignal(netlist, signal);
    const [port] = wayToDriver(netlist, this.chip, signal);
    const isWholeInstance = scope > 0 && matchesGlob(pattern, scopePrefix(netlist, scope));
    if (port >= 0 && isWholeInstance) this.excludedPorts.add(port);
    else this.excludedNets.add(stemOf(netlist, this.chip, signal)).add(netlist.signals.net[signal]);
  }

  private stems(): number[] {
    const { netlist, named, options } = this;
    const nets = new Set<number>();
    for (const signal of this.chosen) {
      const net = netlist.signals.net[signal];
      nets.add(named.has(net) || this.chip.delayedBy(net) === undefined ? net : stemOf(netlist, this.chip, signal));
    }
    return [...nets]
      .filter((net) => (options.targets ? netlist.gates.output[net] >= 0 : isCircuitNet(netlist, net)))
      .filter((net) => !this.excludedNets.has(net))
      .sort((a, b) => a - b);
  }

  /** By net: the gate of the stored bit that it stands for. */
  private storedBits(stems: readonly number[]): Map<number, number> {
    const { chip, named, excludedNets } = this;
    const netOf = new Map<number, number>();
    for (const net of stems) {
      const gate = chip.storageOf(net);
      if (gate < 0 || !(chip.storesBit(gate) || named.has(net))) continue;
      const showing = chip.netShowing(gate);
      if (excludedNets.has(gate) || excludedNets.has(showing)) continue;
      if (net === showing || !netOf.has(gate)) netOf.set(gate, net);
    }
    return new Map([...netOf].map(([gate, net]) => [net, gate]));
  }

  private branches(): number[] {
    const { netlist, chip } = this;
    return forkBranches(netlist, chip, this.chosen).filter((port) => {
      const way = wayToDriver(netlist, chip, port);
      const stem = stemOf(netlist, chip, port);
      const isInModel = netlist.scopes.kind[scopeOfSignal(netlist, port)] === ScopeKind.InsideCell;
      const isExcluded = this.excludedNets.has(stem) || way.some((each) => this.excludedPorts.has(each));
      // Logic in an expression has no name, and its branches are real all the same.
      const isReal = netlist.gates.output[stem] < 0 || chip.hasWire(stem) || this.named.has(stem);
      return isReal && !isInModel && !isExcluded;
    });
  }

  select(): Selection {
    const { netlist: whole, chip, options } = this;
    const names = namerOf(whole);
    const stems = this.stems();
    const storedBits = this.storedBits(stems);
    const nets = stems.flatMap((net): Target | [] => {
      watchMemory("the list of targets", { span: whole.span, sources: whole.sources });
      const stored = storedBits.get(net);
      const isWire = chip.hasWire(net) || this.named.has(net);
      if (!isWire && stored === undefined) return [];
      const isFlop = stored !== undefined && isFlipFlop(whole, stored);
      const signal = chip.signalNaming(net);
      // A name at the far end of a wire's delay would reach only that end.
      const { spelling } = names(whole.signals.net[signal] === net ? signal : whole.gates.output[net], 0);
      return {
        ...names(signal, chip.instanceOf(net)),
        spelling,
        ...{ net, isWire, holdsState: stored !== undefined },
        captures: isFlop && (options.targets !== undefined || options.crossings?.has(stored) === true),
      };
    });
    const ports = options.branches ? this.branches() : [];
    const netlist = withFaultSites(whole, ports);
    return { netlist, targets: [...nets, ...branchTargets(netlist, ports)] };
  }
}

export function selectTargets(netlist: Netlist, options: TargetOptions): Selection {
  return new Selector(netlist, options).select();
}

/** Crosstalk takes the targets as the wires of one link. */
export function requireLink(netlist: Netlist, targets: readonly Target[] | undefined): void {
  if (!targets) throw plainError("usage", "crosstalk needs a link", "name its wires with --targets");
  const instant = targets.find(({ net, isWire }) => isWire && !hasDelay(netlist, net));
  if (instant) throw plainError("usage", `crosstalk needs wires with a delay, and \`${instant.name}\` has none`);
}
