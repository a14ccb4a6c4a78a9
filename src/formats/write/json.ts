import type { Channel } from "../../cells/channel.js";
import { joined, watchMemory } from "../../diagnostics/memory.js";
import { scopePath } from "../../netlist/names.js";
import { cellOf, GateKind, holdsStateOnNet, type Netlist } from "../../netlist/netlist.js";
import { type Cover, Guards } from "./cover.js";
import { CONVERSION, inputsOf, type Job, kindOf, namesOfNets } from "./flat.js";

// docs/formats/writing.md describes these fields. Each is spelled out here, so that the layout of the netlist is free
// to change.

const VERSION = 1;
const LEVELS = ["0", "1", "m", "x"];

function describeDelay({ kind, riseMin, riseMax, fallMin, fallMax, spacing, pure, vth, glitch }: Channel): object {
  const more = {
    inertial: { hazard: glitch ? LEVELS[glitch] : undefined },
    transport: { spacing },
    involution: { pure, vth },
  };
  return { kind, rise: [riseMin, riseMax], fall: [fallMin, fallMax], ...more[kind] };
}

function describeCell(netlist: Netlist, gate: number): object | undefined {
  const cell = cellOf(netlist, gate);
  if (!cell) return undefined;
  const { spec, inverted } = cell;
  if (spec.type === "noise") return { mean: spec.mean };
  if (spec.type === "clock") return { period: spec.period, phase: spec.phase, duty: spec.duty, jitter: spec.jitter };
  const common = { inverted, window: spec.window, tau: spec.tau };
  if (spec.type === "mutex") return { ...common, outputs: [gate, gate + 1] };
  return { ...common, resetTo: spec.resetTo, edge: spec.type === "dff" ? spec.edge : undefined };
}

function describeFunction(netlist: Netlist, gate: number, guards: Guards): object {
  const { gates, thresholds, metastability } = netlist;
  const pins = inputsOf(netlist, gate);
  if (gates.kind[gate] === GateKind.Threshold) {
    const { threshold, weights = pins.map(() => 1) } = thresholds[gates.func[gate]];
    return { threshold, weights };
  }
  const patterns = (cover: Cover): string[] =>
    cover.map((product) =>
      pins.map((_, pin) => (product.includes(2 * pin) ? "0" : product.includes(2 * pin + 1) ? "1" : "-")).join(""),
    );
  const [down, up] = guards.of(gate).map(patterns);
  const timing = holdsStateOnNet(gates.kind[gate]) ? metastability.get(gate) : undefined;
  return { up, down, window: timing?.window, tau: timing?.tau };
}

function describeGate(netlist: Netlist, gate: number, guards: Guards): object {
  const { gates, channels, arcs, signals } = netlist;
  const netOf = (signal?: number): number | undefined => (signal === undefined ? undefined : signals.net[signal]);
  const edgeOf = (level?: number | boolean): string | undefined =>
    level === undefined ? undefined : level ? "rise" : "fall";
  return {
    kind: kindOf(netlist, gate),
    instance: gates.scope[gate],
    inputs: inputsOf(netlist, gate),
    outputs: [gate],
    ...(describeCell(netlist, gate) ?? describeFunction(netlist, gate, guards)),
    delay: describeDelay(channels[gates.channel[gate]]),
    paths: arcs.get(gate)?.map(({ source, edge, guard, rising, channel }) => ({
      from: netOf(source),
      edge: edgeOf(edge),
      when: netOf(guard),
      to: edgeOf(rising),
      delay: describeDelay(channel),
    })),
  };
}

/** One entry per line, for `grep` and `diff`. */
export function writeJson({ netlist, ports }: Job): string {
  const { gates, scopes, start } = netlist;
  const guards = new Guards(netlist);
  const names = namesOfNets(netlist);
  const gateless: number[] = [GateKind.CellOutput, GateKind.Process, GateKind.Input, GateKind.Open];
  const lines = Object.entries({ format: "anet-netlist", version: VERSION, name: netlist.name }).map(
    ([key, value], at) => `${at === 0 ? "{" : ","}\n  "${key}": ${JSON.stringify(value)}`,
  );
  const list = <Item>(key: string, items: readonly Item[], describe: (item: Item, at: number) => object): void => {
    lines.push(`,\n  "${key}": [`);
    for (const [at, item] of items.entries()) {
      watchMemory(CONVERSION);
      lines.push(at === 0 ? "\n    " : ",\n    ", JSON.stringify(describe(item, at)));
    }
    lines.push("\n  ]");
  };
  list("ports", ports, ({ name, direction, nets }) => ({ name, direction, nets }));
  list("instances", scopes.module, (module, at) => ({
    path: scopePath(netlist, at),
    module,
    parent: at === 0 ? null : scopes.parent[at],
  }));
  list("nets", names, (paths, net) => ({ names: paths, start: LEVELS[start[net]], driver: kindOf(netlist, net) }));
  const driven = [...names.keys()].filter((net) => !gateless.includes(gates.kind[net]));
  list("gates", driven, (net) => describeGate(netlist, net, guards));
  lines.push("\n}\n");
  return joined(lines, "", CONVERSION);
}
