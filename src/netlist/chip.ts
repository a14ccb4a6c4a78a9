import {
  cellAround,
  declarationOf,
  designSignalOf,
  isNamedByDesign,
  netName,
  netsWithRole,
  signalName,
} from "./names.js";
import {
  BUFFER_TABLE,
  branchOf,
  GateKind,
  holdsState,
  isCombinational,
  type Netlist,
  pinsOf,
  ScopeKind,
  WireRole,
} from "./netlist.js";
import { actsOnStoredBit, type FaultKind } from "./program.js";

/**
 * What a netlist has that a chip would have too. The netlist also holds supplies, constants, the insides of library
 * cells' models, and nets that readers made up; faults must not be counted on those.
 */
export class Chip {
  private supplies?: ReadonlySet<number>;
  /** By the gate that holds a stored bit: the net that shows it. */
  private showing?: Map<number, number>;
  private triStates?: ReadonlySet<number>;
  private lateEnds?: { readonly sourceOf: Map<number, number>; readonly endOf: Map<number, number> };

  constructor(private readonly netlist: Netlist) {}

  /** Whether the net is a wire of the design that carries a signal. */
  hasWire(net: number): boolean {
    return this.isInDesign(net) && !this.isFixed(net);
  }

  /** Whether the gate holds a bit that the chip stores. A reader's own bookkeeping is none, nor is a floating bus. */
  storesBit(gate: number): boolean {
    const { netlist } = this;
    if (!holdsState(netlist, gate)) return false;
    this.triStates ??= new Set(netsWithRole(netlist, WireRole.TriState));
    if (netlist.gates.kind[gate] === GateKind.Rules && this.triStates.has(gate)) return false;
    return !this.isHelper(gate) || this.isInDesign(this.netShowing(gate));
  }

  /** SDF's delay to a port leaves the design's name at the far end of the wire. The net is what drives the near end. */
  sourceOf(net: number): number {
    return this.wireEnds().sourceOf.get(net) ?? net;
  }

  /** The signal that stands for a net in a report: the design's outermost, if it has one. */
  signalNaming(net: number): number {
    const signal = designSignalOf(this.netlist, this.wireEnds().endOf.get(net) ?? net);
    return signal < 0 ? this.netlist.gates.output[net] : signal;
  }

  private wireEnds(): NonNullable<Chip["lateEnds"]> {
    if (this.lateEnds) return this.lateEnds;
    const { gates, signals, scopes, channels } = this.netlist;
    const ends = { sourceOf: new Map<number, number>(), endOf: new Map<number, number>() };
    const before = (gate: number): number | undefined => {
      const isWire = this.isBuffer(gate) && channels[gates.channel[gate]].kind === "transport";
      if (!isWire || scopes.kind[gates.scope[gate]] !== ScopeKind.Foreign) return undefined;
      const [pin] = pinsOf(gates, gate);
      return this.roleOf(pin) === WireRole.Helper ? signals.net[pin] : undefined;
    };
    for (let end = scopes.kind.includes(ScopeKind.Foreign) ? 0 : gates.count; end < gates.count; end++) {
      let source = before(end);
      if (source === undefined || !this.isNamed(end) || this.isNamed(source)) continue;
      source = before(source) ?? source;
      ends.sourceOf.set(end, source);
      ends.endOf.set(source, end);
    }
    this.lateEnds = ends;
    return ends;
  }

  /** The signal that a gate copies, if it only stands for the delay of a wire or a pin, as those that SDF adds do. */
  delayedBy(gate: number): number | undefined {
    const { gates, scopes } = this.netlist;
    if (!this.isBuffer(gate) || scopes.kind[gates.scope[gate]] === ScopeKind.Anet || this.isInDesign(gate))
      return undefined;
    const [pin] = pinsOf(gates, gate);
    return this.readsOwnCell(gate, pin) ? undefined : pin;
  }

  /** The instance that drives a net, or holds a stored bit. It never lies inside a library cell. */
  instanceOf(net: number): number {
    return this.cellOf(net) || this.netlist.gates.scope[net];
  }

  /** The gate that holds the bit which a net shows: its own, or the one behind a cell's output. -1 if there is none. */
  storageOf(net: number): number {
    return this.searchStorage(this.sourceOf(net)).gate;
  }

  /** The net of the design that stands for a stored bit. That is the gate's own, if no other shows the bit. */
  netShowing(gate: number): number {
    if (!holdsState(this.netlist, gate) || this.isInDesign(gate)) return gate;
    this.showing ??= this.findShowing();
    return this.showing.get(gate) ?? gate;
  }

  private findShowing(): Map<number, number> {
    const showing = new Map<number, number>();
    const distances = new Map<number, number>();
    for (let net = 0; net < this.netlist.gates.count; net++) {
      if (!this.isInDesign(net) || this.isBranch(net)) continue;
      const { gate, distance } = this.searchStorage(net);
      if (gate < 0 || gate === net || distance >= (distances.get(gate) ?? Number.POSITIVE_INFINITY)) continue;
      showing.set(gate, net);
      distances.set(gate, distance);
    }
    return showing;
  }

  /** `distance` is how many other nets have a say in the net's level. */
  private searchStorage(net: number): { gate: number; distance: number } {
    const { netlist } = this;
    if (holdsState(netlist, net)) return { gate: net, distance: 0 };
    const cone = new Set([net]);
    const found: number[] = [];
    let distance = 0;
    for (const gate of cone) {
      if (holdsState(netlist, gate)) found.push(gate);
      const pins = isCombinational(netlist.gates.kind[gate]) ? pinsOf(netlist.gates, gate) : [];
      distance += Math.max(0, pins.length - 1);
      for (const signal of pins) if (this.isBehind(gate, signal)) cone.add(netlist.signals.net[signal]);
    }
    // A reader may keep one bit as the parity of several, and flipping any of those flips it.
    const isOneBit = found.length === 1 || (found.length > 1 && found.every((gate) => this.isHelper(gate)));
    return { gate: isOneBit ? found[0] : -1, distance };
  }

  /** Whether a gate reads, on this pin, a net that is only part of the same model: of its cell, or a reader's. */
  private isBehind(gate: number, pin: number): boolean {
    const input = this.netlist.signals.net[pin];
    if (this.cellOf(gate) > 0) return this.readsOwnCell(gate, pin);
    const isMadeUp = this.netlist.gates.output[input] >= 0 && !this.isInDesign(input);
    return isMadeUp && this.sourceOf(input) === input;
  }

  /** Whether a gate of a cell reads, on this pin, a net of that cell which has not come in through one of its pins. */
  readsOwnCell(gate: number, pin: number): boolean {
    const { netlist } = this;
    const { signals, declarations } = netlist;
    const [input, cell] = [signals.net[pin], this.cellOf(gate)];
    if (cell === 0) return false;
    for (let port = branchOf(signals, pin); port >= 0; port = branchOf(signals, signals.upstream[port]))
      if (declarations.scope[declarationOf(netlist, port)] === cell) return false;
    const isOwnPin =
      this.isBranch(input) && declarations.scope[declarationOf(netlist, netlist.gates.output[input])] === cell;
    return this.cellOf(input) === cell && !isOwnPin;
  }

  /** Whether the design has the net, and not only a cell's model or a reader. */
  isInDesign(net: number): boolean {
    const { sourceOf, endOf } = this.wireEnds();
    return endOf.has(net) || (!sourceOf.has(net) && this.isNamed(net));
  }

  private isNamed(net: number): boolean {
    const { netlist } = this;
    const { gates, scopes, signals } = netlist;
    const own = gates.output[net];
    if (own < 0) return false;
    if (this.isBranch(net)) return true;
    // A delay that SDF puts in front of a port goes by that port.
    if (this.isBuffer(net) && scopes.kind[gates.scope[net]] !== ScopeKind.Anet && branchOf(signals, own) >= 0)
      return false;
    if (isNamedByDesign(netlist, net) || designSignalOf(netlist, net) >= 0) return true;
    // Logic that is written in a connection has no name but the cell's pin.
    return this.cellOf(net) === 0 && !this.isHelper(net);
  }

  /** A supply, a constant, or the output of a cell that reads nothing else, as a tie cell does. */
  private isFixed(net: number): boolean {
    const { netlist } = this;
    const { gates, signals, start } = netlist;
    this.supplies ??= new Set(netsWithRole(netlist, WireRole.Supply));
    if (this.supplies.has(net)) return true;
    const cone = new Set([net]);
    for (const gate of cone) {
      if (!isCombinational(gates.kind[gate])) return false;
      const pins = pinsOf(gates, gate);
      // A constant with another `init` switches once, as a power-on reset does.
      if (pins.length === 0 && start[gate] !== gates.func[gate]) return false;
      for (const signal of pins) {
        if (this.cellOf(gate) > 0 && this.roleOf(signal) === WireRole.Supply) continue;
        if (!this.isBehind(gate, signal)) return false;
        cone.add(signals.net[signal]);
      }
    }
    return true;
  }

  private isBranch(gate: number): boolean {
    return this.netlist.gates.kind[gate] === GateKind.Branch;
  }

  /** Whether a reader has made up the net. */
  isHelper(net: number): boolean {
    return this.roleOf(this.netlist.gates.output[net]) === WireRole.Helper;
  }

  private roleOf(signal: number): number | undefined {
    return this.netlist.declarations.role[declarationOf(this.netlist, signal)];
  }

  private isBuffer(gate: number): boolean {
    const { kind, func } = this.netlist.gates;
    return kind[gate] === GateKind.Logic && func[gate] === BUFFER_TABLE;
  }

  private cellOf(gate: number): number {
    return cellAround(this.netlist, this.netlist.gates.scope[gate]);
  }
}

const chips = new WeakMap<Netlist, Chip>();

export function chipOf(netlist: Netlist): Chip {
  const chip = chips.get(netlist) ?? new Chip(netlist);
  chips.set(netlist, chip);
  return chip;
}

/** The name of a gate in a report. A bit that is stored inside a cell goes by the net that shows it. */
export function gateName(netlist: Netlist, gate: number): string {
  const chip = chipOf(netlist);
  const net = chip.netShowing(gate);
  const signal = netlist.gates.output[net] < 0 || isNamedByDesign(netlist, net) ? -1 : chip.signalNaming(net);
  return signalName(netlist, signal) ?? netName(netlist, net);
}

/** The gate in which a fault on this net acts, or -1 if the fault needs a stored bit and the net shows none. */
export function gateStruck(netlist: Netlist, kind: FaultKind, net: number): number {
  return actsOnStoredBit(kind) ? chipOf(netlist).storageOf(net) : net;
}
