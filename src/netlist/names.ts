import { lastAtMost } from "../diagnostics/source.js";
import { indexKey, nameKey } from "../values/random.js";
import { bitCount, cellOf, type Netlist, pinsOf } from "./netlist.js";

// Names are not stored per net. They are built here, from declarations and scopes, when somebody asks.

export type Naming = Pick<Netlist, "declarations" | "shapes" | "scopes">;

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

/** The name of a net, or for one inside an expression what it is: `delay(a)`, `clock(…)`. */
export function netName(netlist: Naming & Pick<Netlist, "gates" | "cells">, net: number): string {
  const { gates } = netlist;
  const name = signalName(netlist, gates.output[net]);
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
