import { LIMITS } from "../../diagnostics/limits.js";
import type * as ast from "../../dsl/ast.js";
import * as build from "../build.js";
import { figuresOf, hull, longer, sum, ZERO } from "./delays.js";
import type { RiseFall } from "./entries.js";
import type { Hierarchy } from "./hierarchy.js";
import { connectionOf, Namer, namesIn, renamed, twin } from "./nets.js";

/** An item that drives nets. */
export interface Driver {
  readonly item: ast.Gate | ast.Rule | ast.Wire;
  readonly targets: ReadonlySet<string>;
  readonly reads: ReadonlySet<string>;
  /** The call, if it is a cell with a metastability window. */
  readonly sampler?: ast.Call;
}

function argumentsOf({ parameters }: ast.Module, instance?: ast.Instance): [string, ast.Expression | undefined][] {
  const { named = [], positional = [] } = instance?.module ?? {};
  return parameters.map(({ name, value }, at) => [
    name.name,
    positional[at] ?? named.find((argument) => argument.name.name === name.name)?.value ?? value,
  ]);
}

function inlined(instance: ast.Instance, inner: ast.Module, namer: Namer): ast.Item[] {
  const names = new Map<string, string>();
  const own = (name: string): string => {
    names.set(name, namer.fresh(`${instance.name.name}_${name}`));
    return names.get(name) as string;
  };
  const items: ast.Item[] = [];
  for (const [name, value] of argumentsOf(inner, instance)) {
    if (value) items.push({ ...build.name(name, instance), kind: "const", name: build.name(own(name), value), value });
  }
  for (const item of inner.body) if ("name" in item) own(item.name.name);
  for (const [at, port] of inner.ports.entries()) {
    const given = connectionOf(instance, inner, at);
    const outer = given?.kind === "name" && given.name === "_" ? undefined : given;
    if (outer?.kind === "name" && !port.init) {
      names.set(port.name.name, outer.name);
      continue;
    }
    const isInput = port.direction === "in";
    const copy = twin(renamed(port, names), own(port.name.name), isInput ? outer : undefined);
    const wire = { ...copy, init: port.init, role: port.role };
    items.push(wire);
    if (outer && !isInput) items.push(build.gate(outer, wire.name, instance));
  }
  const body = renamed(inner.body, names);
  return [...items, ...body.map((item) => ("name" in item ? { ...item, name: renamed(item.name, names) } : item))];
}

/** The module with the contents of its instances in their place, since a path runs through all of them. */
export function flattened(module: ast.Module, hierarchy: Hierarchy, around: readonly ast.Module[] = []): ast.Module {
  if (!module.body.some(({ kind }) => kind === "instance")) return module;
  const namer = new Namer(module);
  const body = module.body.flatMap((item) => {
    const inner = item.kind === "instance" && hierarchy.moduleOf(item);
    if (!inner || around.includes(inner) || around.length > LIMITS.instanceDepth) return [item];
    return inlined(item, flattened(inner, hierarchy, [...around, inner]), namer);
  });
  return { ...module, body };
}

function driverOf(item: ast.Item): Driver[] {
  if (item.kind === "rule") return [{ item, targets: namesIn(item.target), reads: namesIn(item.guard) }];
  if ((item.kind !== "gate" && item.kind !== "wire") || !item.value) return [];
  const call = item.value.kind === "unary" ? item.value.operand : item.value;
  const sampler = call.kind === "call" && ["dff", "latch", "mutex"].includes(call.callee.name) ? call : undefined;
  const targets = namesIn(item.kind === "gate" ? item.target : item.name);
  return [{ item, targets, reads: namesIn(item.value), sampler }];
}

/** What drives what inside a flattened cell. A bus counts as one net. */
export class CellLogic {
  readonly drivers: readonly Driver[];
  readonly constants: ReadonlyMap<string, ast.Expression | undefined>;
  private readonly byTarget = new Map<string, Driver[]>();

  constructor(module: ast.Module, instance: ast.Instance | undefined) {
    this.drivers = module.body.flatMap(driverOf);
    for (const driver of this.drivers)
      for (const net of driver.targets) this.byTarget.set(net, [...this.driversOf(net), driver]);
    const constants = module.body.flatMap((item) =>
      item.kind === "const" ? [[item.name.name, item.value] as const] : [],
    );
    this.constants = new Map([...argumentsOf(module, instance), ...constants]);
  }

  driversOf(net: string): readonly Driver[] {
    return this.byTarget.get(net) ?? [];
  }

  /** The net and all that it depends on, as far as `through` leads. */
  cone(net: string, through: (driver: Driver) => Iterable<string> = ({ reads }) => reads): Set<string> {
    const nets = new Set([net]);
    for (const each of nets)
      for (const driver of this.driversOf(each)) for (const read of through(driver)) nets.add(read);
    return nets;
  }

  /** The nets whose change can reach this one at once, which a flip-flop's data cannot. */
  triggers(net: string): Set<string> {
    return this.cone(net, ({ sampler, reads }) => {
      if (sampler?.callee.name !== "dff") return reads;
      const controls = sampler.named.filter(({ name }) => name.name !== "d" && name.name !== "enable");
      return namesIn([sampler.positional[1], controls]);
    });
  }

  /** The library's own delay from a pin to a net, along the slowest way; undefined if a figure has to be computed. */
  ownDelay(pin: string, to: string): RiseFall | undefined {
    const known = new Map<string, RiseFall | undefined>([[pin, ZERO]]);
    let isComputed = false;
    const arrival = (net: string): RiseFall | undefined => {
      if (known.has(net)) return known.get(net);
      known.set(net, undefined);
      for (const { item, reads } of this.driversOf(net)) {
        const arrivals = [...reads].flatMap((read) => (read !== net && arrival(read)) || []);
        if (arrivals.length === 0) continue;
        const delay = this.gateDelay(item.delay, pin);
        isComputed ||= !delay;
        const total = sum(arrivals.reduce(longer), delay ?? ZERO);
        const directed = item.kind === "rule" ? { ...total, [item.rising ? "fall" : "rise"]: ZERO.rise } : total;
        known.set(net, longer(known.get(net) ?? ZERO, directed));
      }
      return known.get(net);
    };
    const delay = arrival(to) ?? ZERO;
    return isComputed ? undefined : delay;
  }

  private gateDelay(delay: ast.Expression | undefined, pin: string): RiseFall | undefined {
    if (!delay) return ZERO;
    if (delay.kind !== "call" || delay.callee.name !== "paths") return figuresOf(delay, this.constants);
    const paths = delay.positional.map((path) =>
      path.kind === "call" && path.callee.name === "path" ? path.positional : [undefined, path],
    );
    const fromPin = paths.filter(([from]) => namesIn(from).has(pin));
    const chosen = [fromPin, paths.filter(([from]) => !from), paths].find((some) => some.length > 0) ?? [];
    const figures = chosen.map(([, each]) => figuresOf(each, this.constants));
    return figures.length > 0 && figures.every((each) => each !== undefined) ? figures.reduce(hull) : undefined;
  }
}
