import { lastAtMost } from "../diagnostics/source.js";
import { indexKey, nameKey } from "../values/random.js";
import { bitCount, branchOf, cellOf, GateKind, type Netlist, pinsOf, ScopeKind, WireRole } from "./netlist.js";

// Names are not stored per net. They are built here, from declarations and scopes, when somebody asks.

export type Naming = Pick<Netlist, "declarations" | "shapes" | "scopes">;
type Circuit = Naming & Pick<Netlist, "gates" | "signals" | "cells" | "isTest">;

/** The instances from `within` (the top by default) down to a scope, each with its dot. */
export function scopePrefix({ scopes }: Pick<Netlist, "scopes">, scope: number, within = 0): string {
  let prefix = "";
  for (let at = scope; at !== within && at > 0; at = scopes.parent[at]) prefix = `${scopes.name[at]}.${prefix}`;
  return prefix;
}

export function scopePath(naming: Pick<Netlist, "scopes">, scope: number): string {
  return scopePrefix(naming, scope).slice(0, -1);
}

export function isWithin({ scopes }: Pick<Netlist, "scopes">, scope: number, ancestor: number): boolean {
  let at = scope;
  while (at > ancestor) at = scopes.parent[at];
  return at === ancestor;
}

export function sizesOf(naming: Naming, declaration: number): readonly number[] {
  return naming.shapes[naming.declarations.shape[declaration]];
}

export function signalsOf(naming: Naming, declaration: number): number[] {
  const first = naming.declarations.firstSignal[declaration];
  return Array.from({ length: bitCount(sizesOf(naming, declaration)) }, (_, bit) => first + bit);
}

/** The nets that have a name with this `WireRole`. */
export function* netsWithRole(netlist: Naming & Pick<Netlist, "signals">, wanted: number): Generator<number> {
  const { role } = netlist.declarations;
  for (let at = role.indexOf(wanted); at >= 0; at = role.indexOf(wanted, at + 1))
    for (const signal of signalsOf(netlist, at)) yield netlist.signals.net[signal];
}

/** The declaration that holds a signal, or -1 for one inside an expression. */
export function declarationOf(naming: Naming, signal: number): number {
  const { firstSignal } = naming.declarations;
  const declaration = lastAtMost(firstSignal, signal);
  return declaration >= 0 && signal < firstSignal[declaration] + bitCount(sizesOf(naming, declaration))
    ? declaration
    : -1;
}

/** `[2][5]` for the element at `offset` in an array. */
export function indexSuffix(sizes: readonly number[], offset: number): string {
  let suffix = "";
  for (let axis = sizes.length - 1, rest = offset; axis >= 0; rest = Math.floor(rest / sizes[axis--])) {
    suffix = `[${rest % sizes[axis]}]${suffix}`;
  }
  return suffix;
}

export function declarationPath(naming: Naming, declaration: number, within = 0): string {
  return scopePrefix(naming, naming.declarations.scope[declaration], within) + naming.declarations.name[declaration];
}

export function signalName(naming: Naming, signal: number): string | undefined {
  const declaration = declarationOf(naming, signal);
  if (declaration < 0) return undefined;
  const offset = signal - naming.declarations.firstSignal[declaration];
  return declarationPath(naming, declaration) + indexSuffix(sizesOf(naming, declaration), offset);
}

/** The instance of a library cell that a scope is, or lies in; 0 if there is none. */
export function cellAround({ scopes }: Pick<Netlist, "scopes">, scope: number): number {
  let at = scope;
  while (scopes.kind[at] === ScopeKind.InsideCell) at = scopes.parent[at];
  return scopes.kind[at] === ScopeKind.Cell ? at : 0;
}

/** Whether the user's design has the declaration, and not only a cell's model or a reader. */
function isDeclaredByDesign({ declarations, scopes }: Naming, declaration: number): boolean {
  const role = declarations.role[declaration];
  const isInCell = scopes.kind[declarations.scope[declaration]] >= ScopeKind.Cell;
  return !isInCell && role !== WireRole.Helper && role !== WireRole.Core;
}

/** A test around one instance only names that instance's ports again, so the instance is the design. Else it is 0. */
function designUnderTest({ gates, scopes, isTest }: Circuit): number {
  const outermost = new Int32Array(scopes.parent.length);
  for (let scope = 1; scope < outermost.length; scope++) outermost[scope] = outermost[scopes.parent[scope]] || scope;
  let design = 0;
  for (let net = 0; isTest && net < gates.count; net++) {
    const instance = gates.output[net] >= 0 ? outermost[gates.scope[net]] : 0;
    if (instance > 0 && design > 0 && instance !== design) return 0;
    design ||= instance;
  }
  return scopes.kind[design] === ScopeKind.Cell ? 0 : design;
}

function findDesignSignals(netlist: Circuit): Int32Array {
  const { declarations, gates, signals, scopes } = netlist;
  const design = designUnderTest(netlist);
  const chosen = new Int32Array(gates.count).fill(-1);
  const ranks = new Int32Array(gates.count);
  for (const [declaration, scope] of declarations.scope.entries()) {
    if (!isDeclaredByDesign(netlist, declaration)) continue;
    for (const signal of signalsOf(netlist, declaration)) {
      const net = signals.net[signal];
      const isOwn = gates.output[net] === signal;
      // Behind an input port a name stands for one branch of the net.
      const isOnStem = isWithin(netlist, gates.scope[net], scope) && branchOf(signals, signal) < 0;
      const isOfBench = scope < design && isWithin(netlist, gates.scope[net], design);
      if (!isOwn && (!isOnStem || isOfBench || gates.kind[net] === GateKind.Branch)) continue;
      // An instance comes after those around it, and the bench's names are the last resort.
      const rank = isOfBench ? scopes.parent.length : scope;
      if (chosen[net] >= 0 && (rank > ranks[net] || (rank === ranks[net] && !isOwn))) continue;
      [chosen[net], ranks[net]] = [signal, rank];
    }
  }
  return chosen;
}

const designSignals = new WeakMap<object, Int32Array>();

/** The outermost signal by which the design names a net, or -1 if it has no name for it. */
export function designSignalOf(netlist: Circuit, net: number): number {
  const chosen = designSignals.get(netlist.signals) ?? findDesignSignals(netlist);
  designSignals.set(netlist.signals, chosen);
  return chosen[net];
}

/** Whether the net's driver names it with a wire of the design. */
export function isNamedByDesign(netlist: Circuit, net: number): boolean {
  const own = netlist.gates.output[net];
  return own >= 0 && isDeclaredByDesign(netlist, declarationOf(netlist, own));
}

/**
 * The name that a net's driver gives it; but if that is a cell's pin, the design's name. For a net inside an
 * expression, what it is: `delay(a)`, `clock(…)`.
 */
export function netName(netlist: Circuit, net: number): string {
  const { gates } = netlist;
  const own = gates.output[net];
  const outside = own < 0 || isNamedByDesign(netlist, net) ? -1 : designSignalOf(netlist, net);
  const name = signalName(netlist, outside < 0 ? own : outside);
  if (name !== undefined) return name;
  const pins = pinsOf(gates, net);
  const callee = cellOf(netlist, net)?.spec.type ?? (gates.channel[net] === 0 ? "" : "delay");
  const argument = callee === "delay" && pins.length === 1 ? signalName(netlist, pins[0]) : undefined;
  return argument ? `delay(${argument})` : `${scopePrefix(netlist, gates.scope[net])}${callee}(…)`;
}

/** The hash of a named signal's path. */
export function signalKey(naming: Naming, signal: number): number {
  const { name, scope, firstSignal } = naming.declarations;
  const declaration = declarationOf(naming, signal);
  if (declaration < 0) return 0;
  return indexKey(nameKey(naming.scopes.key[scope[declaration]], name[declaration]), signal - firstSignal[declaration]);
}

export function gateKey(netlist: Netlist, gate: number): number {
  return netlist.inlineKeys.get(gate) ?? signalKey(netlist, netlist.gates.output[gate]);
}
