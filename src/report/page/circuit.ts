import type { GateSymbol, PageLane } from "../page-data.js";
import type { State } from "./state.js";

export interface Pin {
  readonly id: string;
  readonly label: string;
  readonly isOutput: boolean;
  /** What the pin's value is read from. */
  readonly lane: PageLane;
}

export interface Part {
  readonly id: string;
  readonly symbol: GateSymbol | "instance" | "terminal";
  readonly title: string;
  readonly subtitle?: string;
  readonly isInverted?: boolean;
  /** The instance that it is, or the net that it drives. */
  readonly scope?: number;
  readonly net?: number;
  readonly pins: Pin[];
}

/** All the nets that run between two pins. */
export interface Wire {
  readonly from: string;
  readonly to: string;
  readonly nets: number[];
}

/** One level of the hierarchy: an instance's gates, the instances inside it as boxes, and its own ports. */
export function circuitOf(state: State): { parts: Part[]; wires: Wire[] } {
  const { run, scope, children, lanesByScope } = state;
  const { nets, scopes } = run.data;
  const parts = new Map<string, Part>();
  const sources = new Map<number, string>();
  const sinks: [net: number, pin: string][] = [];

  // By scope: the child that holds it, or this instance itself, or -1 for the outside.
  const owners: number[] = [];
  for (const [at, { parent }] of scopes.entries())
    owners.push(at === scope || parent === scope ? at : (owners[parent] ?? -1));
  const ownerOf = (net: number): number => owners[nets[net].scope];
  const laneMaps = new Map<number, Map<number, PageLane>>();
  const lanesIn = (at: number): Map<number, PageLane> => {
    // Ports are declared first, so a net's first name wins.
    const lanes =
      laneMaps.get(at) ?? new Map(lanesByScope[at].toReversed().flatMap((lane) => lane.nets.map((net) => [net, lane])));
    laneMaps.set(at, lanes);
    return lanes;
  };
  const partOf = (id: string, rest: Omit<Part, "id" | "pins">): Part => {
    const part = parts.get(id) ?? { id, pins: [], ...rest };
    parts.set(id, part);
    return part;
  };
  const connect = (part: Part, net: number, lane: PageLane, label: string, isOutput: boolean): void => {
    let pin = part.pins.find((each) => each.lane === lane && each.isOutput === isOutput);
    if (!pin) {
      pin = { id: `${part.id}:${part.pins.length}`, label, isOutput, lane };
      part.pins.push(pin);
    }
    if (isOutput) sources.set(net, pin.id);
    else sinks.push([net, pin.id]);
  };
  const connectGate = (part: Part, net: number, isOutput: boolean): void => {
    const [own, named] = [state.laneOfNet(net), lanesIn(scope).get(net)];
    const local = { ...(named ?? own), path: run.nameIn(scope, (named ?? own).path) };
    connect(part, net, own, local.kind === "scalar" ? local.path : bitName(local, net), isOutput);
  };
  const instanceOf = (child: number): Part =>
    partOf(`i${child}`, {
      symbol: "instance",
      title: scopes[child].name,
      subtitle: scopes[child].module,
      scope: child,
    });
  const connectInstance = (child: number, net: number, isOutput: boolean): void => {
    const lane = lanesIn(child).get(net) ?? state.laneOfNet(net);
    connect(instanceOf(child), net, lane, run.nameIn(child, lane.path), isOutput);
  };
  const connectTerminal = (net: number, drives: boolean): void => {
    const lane = lanesIn(scope).get(net) ?? state.laneOfNet(net);
    const title = run.nameIn(scope, lane.path);
    connect(partOf(`t${drives}${title}`, { symbol: "terminal", title }), net, lane, title, drives);
  };

  const inputs = new Map(children[scope].map((child) => [child, new Set(lanesIn(child).keys())]));
  const leaving = new Set(scope > 0 ? lanesIn(scopes[scope].parent).keys() : []);
  for (const [net, { symbol, caption, isInverted, inputs: read }] of nets.entries()) {
    const owner = ownerOf(net);
    if (symbol === "hidden") continue;
    if (owner !== scope) {
      for (const input of read) (inputs.get(owner) ?? leaving).add(input);
    } else if (symbol === "second-output") {
      connectGate(parts.get(`g${net - 1}`) as Part, net, true);
    } else {
      const part = partOf(`g${net}`, { symbol, title: caption, isInverted, net });
      for (const input of read) connectGate(part, input, false);
      connectGate(part, net, true);
    }
  }
  for (const [child, read] of inputs) {
    instanceOf(child);
    for (const net of [...read].sort((a, b) => a - b)) if (ownerOf(net) !== child) connectInstance(child, net, false);
  }
  for (const net of leaving) if (ownerOf(net) >= 0) connectTerminal(net, false);
  for (const net of new Set([...sinks.map(([read]) => read), ...lanesIn(scope).keys()])) {
    if (ownerOf(net) < 0) connectTerminal(net, true);
    else if (ownerOf(net) !== scope) connectInstance(ownerOf(net), net, true);
  }

  return wired([...parts.values()], sources, sinks);
}

/** Splits each pin among those of its nets that go the same way, since wires that met in it would look shorted. */
function wired(
  parts: readonly Part[],
  sources: ReadonlyMap<number, string>,
  sinks: readonly (readonly [net: number, pin: string])[],
): { parts: Part[]; wires: Wire[] } {
  const ends = new Map([...sources].map(([net, pin]) => [net, [pin]]));
  for (const [net, pin] of sinks) ends.get(net)?.push(pin);
  const routes = new Map<string, { pins: string[]; nets: number[] }>();
  for (const [net, all] of ends) {
    const pins = [...new Set(all)];
    const route = routes.get(pins.join()) ?? { pins, nets: [] };
    route.nets.push(net);
    routes.set(pins.join(), route);
  }
  const wires: Wire[] = [];
  const shares = new Map<string, { id: string; nets: number[] }[]>();
  for (const [at, { pins, nets }] of [...routes.values()].entries()) {
    for (const [end, pin] of pins.entries()) {
      const id = `${pin}/${at}`;
      if (end > 0) wires.push({ from: `${pins[0]}/${at}`, to: id, nets });
      if (!shares.has(pin)) shares.set(pin, []);
      shares.get(pin)?.push({ id, nets });
    }
  }
  const split = ({ id: whole, label, isOutput, lane }: Pin): Pin[] =>
    (shares.get(whole) ?? [])
      .map(({ id, nets: unordered }): Pin => {
        if (unordered.length === new Set(lane.nets).size) return { id, label, isOutput, lane };
        const nets = lane.nets.filter((net) => unordered.includes(net));
        const isBit = unordered.length === 1;
        const name = isBit ? bitName({ ...lane, path: label }, nets[0]) : `${label} (${nets.length} bits)`;
        return { id, label: name, isOutput, lane: { ...lane, kind: isBit ? "scalar" : "bus", nets } };
      })
      .sort((a, b) => lane.nets.indexOf(a.lane.nets[0]) - lane.nets.indexOf(b.lane.nets[0]));
  const splitParts = parts.flatMap((part): Part[] => {
    const pins = part.pins.flatMap(split);
    if (part.symbol !== "terminal") return [{ ...part, pins }];
    return pins.map((pin) => ({ ...part, id: `t${pin.id}`, title: pin.label, pins: [pin] }));
  });
  return { parts: splitParts, wires };
}

function bitName({ path, kind, nets }: PageLane, net: number): string {
  const at = nets.indexOf(net);
  if (kind === "bus") return `${path}[${at}]`;
  const width = nets.length / 2;
  return `${path === "t/f" ? "" : `${path}.`}${at < width ? "t" : "f"}${width > 1 ? `[${at % width}]` : ""}`;
}
