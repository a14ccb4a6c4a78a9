import type { Windows } from "../../analysis/windows/windows.js";
import { formatTime, groupDigits, listWords, plural } from "../../diagnostics/wording.js";
import type { Result } from "../../kernel/result.js";
import { netName, sizesOf } from "../../netlist/names.js";
import { bitCount, type Netlist } from "../../netlist/netlist.js";
import { OBSERVATIONS } from "../../netlist/program.js";
import { type Lane, lanesOf } from "../lanes.js";
import type { PageLane, RunData } from "../page-data.js";
import type { Capture } from "./capture.js";
import { ORIGINS, packChanges } from "./changes.js";
import { driversOf, isHidden } from "./drivers.js";
import { marksOf } from "./marks.js";
import { SourceLines } from "./source-lines.js";

export interface RunPageOptions {
  /** The run as its command reported it. The capture may have stopped sooner. */
  readonly result: Result;
  readonly badge: string;
  readonly watch?: readonly string[];
  readonly windows?: Windows;
  readonly mostNets?: number;
}

const MOST_NETS = 100_000;
/** Ports and aliases give a net several names. */
const NAMES_PER_NET = 5;

/** The first lanes that have no more than this many bits together. */
function fitting(lanes: readonly Lane[], room: number): Lane[] {
  let left = room;
  return lanes.filter(({ nets }) => {
    if (nets.length > left) return false;
    left -= nets.length;
    return true;
  });
}

/** The instances that hold a lane, and those around them. */
function scopesAround({ scopes }: Netlist, lanes: readonly Lane[]): number[] {
  const held = new Set([0, ...lanes.map(({ scope }) => scope)]);
  for (const scope of held) if (scope > 0) held.add(scopes.parent[scope]);
  return [...held].sort((a, b) => a - b);
}

function factsOf({ result, windows }: RunPageOptions): string[] {
  const { endTime, transitions, seed, reportTexts } = result;
  const run = [`${formatTime(endTime)} simulated`, plural(transitions, "transition"), `seed ${seed}`];
  if (!windows)
    return [
      ...run,
      ...Object.entries(reportTexts).map(
        ([name, text]) => `${name} = ${text.length > 60 ? `${text.slice(0, 59)}…` : text}`,
      ),
    ];
  const { probability, observed, grace } = windows;
  const reach = `${listWords(observed, "or", 4)} by ${formatTime(windows.endTime + grace)}`;
  return [
    `probability ${windows.complete ? "" : "at least "}${Number(probability.toPrecision(6))} that a transient reaches ${reach}`,
    ...run,
  ];
}

/** What the page lacks of the run's time and of its events. */
function noticesOf({ log, simulation, faults, faultCount }: Capture, result: Result, from: number): string[] {
  const notices: string[] = [];
  if (log.first > 0 || simulation.now < result.endTime) {
    const reason =
      log.count - log.first === log.capacity
        ? `It has room for the last ${plural(log.capacity, "change")}; use --until to see an earlier part.`
        : "Its recording was interrupted.";
    const extent = `from ${formatTime(from)} to ${formatTime(simulation.now)} of ${formatTime(result.endTime)}`;
    notices.push(`This page holds only part of the run, ${extent}. ${reason}`);
  }
  const listed = (kind: string): number => result.observations.filter((each) => each.kind === kind).length;
  const counts = OBSERVATIONS.map((kind) => [kind, listed(kind), result.events[kind] - result.allowed[kind]] as const);
  for (const [kind, shown, count] of [...counts, ["fault", faults.length, faultCount] as const]) {
    if (shown < count)
      notices.push(`Only the first ${groupDigits(shown)} of ${groupDigits(count)} ${kind} events are marked.`);
  }
  return notices;
}

export function runDataOf(capture: Capture, options: RunPageOptions): { data: RunData; changes: ArrayBuffer } {
  const { log, simulation, start, faults } = capture;
  const { netlist } = simulation.kernel;
  const { gates, signals, scopes } = netlist;
  const { result, badge, watch, windows, mostNets = MOST_NETS } = options;
  const isWhole = gates.count <= mostNets && signals.net.length <= NAMES_PER_NET * mostNets;
  const lanes = isWhole
    ? lanesOf(netlist, netlist.declarations.name.some((_, at) => bitCount(sizesOf(netlist, at)) > 0) ? ["*"] : [])
    : fitting(lanesOf(netlist, watch), mostNets);
  const held = isWhole ? [...gates.kind.keys()] : [...new Set(lanes.flatMap(({ nets }) => nets))];
  const heldScopes = isWhole ? [...scopes.name.keys()] : scopesAround(netlist, lanes);
  const scopePlaces = new Map(heldScopes.map((scope, place) => [scope, place]));
  const places = new Int32Array(gates.count).fill(-1);
  for (const [place, net] of held.entries()) if (!isHidden(netlist, net)) places[net] = place;
  // A port may be the only name of a piece of an expression.
  const placesByNet = new Map(held.map((net, place) => [net, place]));
  for (const net of lanes.flatMap(({ nets }) => nets)) places[net] = placesByNet.get(net) as number;
  const renumbered = ({ path, scope, kind, nets }: Lane): PageLane => ({
    path,
    scope: scopePlaces.get(scope) ?? 0,
    kind,
    nets: nets.map((net) => places[net]),
  });

  const lines = new SourceLines(netlist.sources);
  const driverOf = driversOf(netlist);
  const nets = held.map((net) => ({
    name: netName(netlist, net),
    scope: scopePlaces.get(gates.scope[net]) ?? 0,
    start: start[net],
    line: lines.at(gates.sourceStart[net]),
    ...(isWhole ? driverOf(net) : { symbol: "hidden" as const, caption: "", inputs: [] }),
  }));
  const netsByName = new Map(nets.map(({ name }, place) => [name, place]));
  const { buffer, notes } = packChanges(log, places, lines);
  const from = log.first > 0 ? (log.get(log.first)?.time ?? 0) : 0;
  const notices = noticesOf(capture, result, from);
  if (!isWhole) {
    notices.push(
      `This page holds only ${groupDigits(held.length)} of the circuit's ${plural(gates.count, "net")}, and no ` +
        "schematic; chains of causes pass over the others. Choose the nets with --watch.",
    );
  }
  const data: RunData = {
    kind: "run",
    title: netlist.name,
    badge,
    facts: factsOf(options),
    notices,
    from,
    to: simulation.now,
    scopes: heldScopes.map((scope) => ({
      name: scope === 0 ? netlist.name : scopes.name[scope],
      module: scopes.module[scope],
      parent: scopePlaces.get(scopes.parent[scope]) ?? -1,
    })),
    lanes: lanes.map(renumbered),
    pinned: isWhole && watch ? lanesOf(netlist, watch).map(renumbered) : [],
    nets,
    hasSchematics: isWhole,
    marks: marksOf(netlist, result, faults, netsByName, lines),
    lines: lines.lines,
    notes,
    origins: ORIGINS,
    windows: windows?.nets.flatMap(({ net: name, probability: share, windows: intervals }) => {
      const net = netsByName.get(name);
      return net === undefined ? [] : [{ net, share, intervals }];
    }),
  };
  return { data, changes: buffer };
}
