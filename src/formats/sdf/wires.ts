import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";
import { causal, hull, isZero, same, wired } from "./delays.js";
import type { RiseFall } from "./entries.js";
import type { WireNote } from "./hierarchy.js";
import { bitExpression, bitKey, bitsOf, mapConnections, Namer, renamed, twin } from "./nets.js";
import type { Tally } from "./tally.js";

export interface WireDelay extends Pick<WireNote, "bit" | "span"> {
  readonly delay: RiseFall;
}

/** By bit. */
export type WireDelays = ReadonlyMap<string, WireDelay>;

/** One delay for each bit that has any. */
export function wireDelays(notes: ReadonlyMap<string, WireNote>, tally: Tally): Map<string, WireDelay> {
  const result = new Map<string, WireDelay>();
  for (const [key, { bit, span, delays }] of notes) {
    const all = [...delays.values()];
    if (all.some((delay) => !same(delay, all[0])))
      tally.note("a pin with several sources has one delay, bounded by all of theirs", span);
    const delay = causal(all.reduce(hull), span, tally);
    if (!isZero(delay)) result.set(key, { bit, span, delay });
  }
  return result;
}

/** The net `from`, which is shaped like `wire`, through the delays of that wire's bits. */
function delayed(wire: ast.Wire, from: string, delays: WireDelays): ast.Expression {
  const bits = (bitsOf(wire) ?? []).map((bit) => {
    const note = delays.get(bitKey(bit));
    return wired(bitExpression({ ...bit, net: from }, wire), note?.delay, note?.span ?? wire);
  });
  return wire.sizes.length === 0 ? bits[0] : build.list(bits, wire);
}

const netsOf = (delays: WireDelays): Set<string> => new Set([...delays.values()].map(({ bit }) => bit.net));

/** Puts a delay between ports and all that is inside the module. */
export function delayPorts(module: ast.Module, delays: WireDelays): ast.Module {
  if (delays.size === 0) return module;
  const [nets, namer, names] = [netsOf(delays), new Namer(module), new Map<string, string>()];
  const wires: ast.Item[] = [];
  const gates: ast.Item[] = [];
  const ports = module.ports.map((port) => {
    const { name } = port.name;
    if (!nets.has(name)) return port;
    const isInput = port.direction === "in";
    const inner = namer.fresh(`${name}_${isInput ? "late" : "early"}`);
    names.set(name, inner);
    wires.push(isInput ? twin(port, inner, delayed(port, name, delays)) : { ...twin(port, inner), init: port.init });
    if (isInput) return port;
    gates.push(build.gate(port.name, delayed(port, inner, delays), port));
    return { ...port, init: undefined };
  });
  return { ...module, ports, body: [...wires, ...renamed(module.body, names), ...gates] };
}

/** Puts a delay between the drivers of nets and all their readers. */
export function delayNets(
  module: ast.Module,
  delays: WireDelays,
  moduleOf: (instance: ast.Instance) => ast.Module | undefined,
): ast.Module {
  if (delays.size === 0) return module;
  const namer = new Namer(module);
  const names = new Map([...netsOf(delays)].map((net) => [net, namer.fresh(`${net}_driver`)]));
  const added: ast.Item[] = [];
  const split = (wire: ast.Wire): ast.Wire => {
    const driver = names.get(wire.name.name);
    if (driver === undefined) return wire;
    added.push({ ...twin(wire, driver, wire.value), delay: wire.delay, init: wire.init });
    added.push(build.gate(wire.name, delayed(wire, driver, delays), wire));
    return { ...wire, value: undefined, delay: undefined, init: undefined };
  };
  const ports = module.ports.map(split);
  const body = module.body.map((item) => {
    if (item.kind === "wire") return split(item);
    if (item.kind === "gate" || item.kind === "rule") return { ...item, target: renamed(item.target, names) };
    const inner = item.kind === "instance" && moduleOf(item);
    if (!inner) return item;
    return mapConnections(item, inner, (value, port) => (port?.direction === "out" ? renamed(value, names) : value));
  });
  return { ...module, ports, body: [...body, ...added] };
}
