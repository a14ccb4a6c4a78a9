import { Problem } from "../../diagnostics/diagnostic.js";
import { watchMemory } from "../../diagnostics/memory.js";
import { plural } from "../../diagnostics/wording.js";
import type * as ast from "../../dsl/ast.js";
import { signalName, signalsOf, sizesOf } from "../../netlist/names.js";
import { cellOf, GateKind, gateSpan, type Netlist, pinsOf } from "../../netlist/netlist.js";

// What the writers of flat netlists share.

/** What a shortage of memory is said to be of. */
export const CONVERSION = "the converted design";
const LISTING = "listing the design";

export interface Port {
  readonly name: string;
  readonly direction: "in" | "out";
  readonly isBus: boolean;
  /** Bit 0 first. */
  readonly nets: readonly number[];
}

/** A netlist to write, and where to say what its format cannot hold. */
export interface Job {
  readonly netlist: Netlist;
  readonly ports: readonly Port[];
  readonly losses: Losses;
}

/** Counts what does not carry over, for one warning per kind at the first gate of that kind. */
export class Losses {
  private readonly kinds = new Map<string, { noun: string; first: number; count: number }>();

  constructor(private readonly netlist: Netlist) {}

  add(gate: number, noun: string, fate: string): void {
    const known = this.kinds.get(fate);
    if (known) known.count++;
    else this.kinds.set(fate, { noun, first: gate, count: 1 });
  }

  problems(): Problem[] {
    const { gates, program } = this.netlist;
    const problems = [...this.kinds].map(([fate, { noun, first, count }]) => {
      const remark = { message: "this is the first", span: gateSpan(gates, first) };
      return new Problem("ignored", `${plural(count, noun)}: ${fate}`, undefined, remark);
    });
    if (program.processes.length === 0) return problems;
    const counted = plural(program.processes.length, "process, check or fault", "processes, checks or faults");
    return [new Problem("ignored", `${counted}: left out, as only the circuit is written`), ...problems];
  }
}

/** Hands out names that differ. */
export class UniqueNames {
  private readonly repeats = new Map<string, number>();

  take(wish: string): string {
    watchMemory(CONVERSION);
    let name = wish;
    for (let count = this.repeats.get(wish) ?? 1; this.repeats.has(name); this.repeats.set(wish, count))
      name = `${wish}_${++count}`;
    this.repeats.set(name, 1);
    return name;
  }
}

/** The ports of the top module, each member of a bundle as one. */
export function portsOf(netlist: Netlist, declared: readonly ast.Wire[]): Port[] {
  const { declarations, signals, gates } = netlist;
  const order = new Map(declared.map(({ name }, at) => [name.name, at]));
  const bundles = declared.filter(({ bundle }) => bundle).map(({ name }) => name.name);
  const found: [number, Port][] = [];
  for (const [declaration, name] of declarations.name.entries()) {
    if (declarations.scope[declaration] !== 0) continue;
    const owner = bundles.find((bundle) => name.startsWith(`${bundle}.`) || name.startsWith(`${bundle}[`));
    const place = order.get(owner ?? name);
    if (place === undefined) continue;
    const bits = signalsOf(netlist, declaration);
    if (bits.length === 0) continue;
    const isInput = bits.every((bit) => signals.upstream[bit] < 0 && gates.kind[signals.net[bit]] === GateKind.Input);
    const [isBus, nets] = [sizesOf(netlist, declaration).length > 0, bits.map((bit) => signals.net[bit])];
    found.push([place, { name, direction: isInput ? "in" : "out", isBus, nets }]);
  }
  return found.sort(([a], [b]) => a - b).map(([, port]) => port);
}

/** Every path of every net, those of outer instances first. A net inside an expression has none. */
export function namesOfNets(netlist: Netlist): string[][] {
  const { declarations, signals, gates } = netlist;
  const names = Array.from({ length: gates.count }, (): string[] => []);
  const outerFirst = [...declarations.name.keys()].sort((a, b) => declarations.scope[a] - declarations.scope[b]);
  for (const declaration of outerFirst) {
    for (const signal of signalsOf(netlist, declaration)) {
      watchMemory(LISTING, netlist.span);
      // A list that is pushed to takes room for seventeen.
      const [net, name] = [signals.net[signal], signalName(netlist, signal) as string];
      if (names[net].length === 0) names[net] = [name];
      else names[net].push(name);
    }
  }
  return names;
}

export function inputsOf({ gates, signals, span }: Netlist, gate: number): number[] {
  // Every writer asks this of every gate, and so does the verifier.
  watchMemory(LISTING, span);
  return Array.from(pinsOf(gates, gate), (signal) => signals.net[signal]);
}

/** What drives a net, in a word. */
export function kindOf(netlist: Netlist, gate: number): string {
  const kinds = ["logic", "hysteresis", "rules", "threshold", "", "", "process", "input", "open", "logic"];
  return cellOf(netlist, gate)?.spec.type ?? kinds[netlist.gates.kind[gate]];
}

/** Gives a test of whether a gate's cancelled event delivers an unclean level, which `allow hazard` prevents. */
export function spoilingGates(netlist: Netlist): (gate: number) => boolean {
  const { gates, channels, signals, policies } = netlist;
  const allowing = policies.filter(({ forbids, observation }) => !forbids && observation === "hazard");
  const nets = new Set(allowing.flatMap((policy) => policy.signals.map((signal) => signals.net[signal])));
  const scopes = new Set(allowing.flatMap((policy) => policy.scopes));
  for (const [scope, parent] of netlist.scopes.parent.entries()) if (scopes.has(parent)) scopes.add(scope);
  return (gate) =>
    channels[gates.channel[gate]].glitch !== 0 &&
    kindOf(netlist, gate) !== "mutex" &&
    !nets.has(gate) &&
    !scopes.has(gates.scope[gate]);
}
