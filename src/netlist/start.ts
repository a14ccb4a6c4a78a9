import { type Level, UNKNOWN } from "../cells/level.js";
import { applyThreshold } from "../cells/threshold.js";
import { drawCoarse, seededKey } from "../values/random.js";
import { orderGates } from "./graph.js";
import { gateKey } from "./names.js";
import {
  cellOf,
  GateKind,
  holdsState,
  holdsStateOnNet,
  isCombinational,
  type Netlist,
  NO_INIT,
  pinsOf,
} from "./netlist.js";
import type { InitMode } from "./settings.js";

type Circuit = Pick<Netlist, "gates" | "signals" | "tables" | "thresholds" | "cells">;

/** The draw of a gate's stream that is set aside for its start. */
const START_DRAW = -2;

/** The table entry of a plain gate, or of one that keeps its state on its net. */
export function computeLevel({ gates, signals, tables, thresholds }: Circuit, gate: number, levels: Uint8Array): Level {
  if (gates.kind[gate] === GateKind.Threshold) {
    const inputs = Array.from(pinsOf(gates, gate), (signal) => levels[signals.net[signal]]);
    return applyThreshold(thresholds[gates.func[gate]], inputs);
  }
  let packed = 0;
  for (let pin = gates.pinStart[gate + 1] - 1; pin >= gates.pinStart[gate]; pin--) {
    packed = (packed << 2) | levels[signals.net[gates.pins[pin]]];
  }
  return tables[gates.func[gate]].entries[holdsStateOnNet(gates.kind[gate]) ? (packed << 2) | levels[gate] : packed];
}

function isComputed({ gates }: Circuit, gate: number): boolean {
  return gates.init[gate] === NO_INIT && isCombinational(gates.kind[gate]);
}

/** Gives every plain gate without `init` the level that its inputs force, and 'x where they force none. */
function propagate(circuit: Circuit, levels: Uint8Array): Uint8Array {
  const { order, loops } = orderGates(circuit, (gate) => isComputed(circuit, gate));
  for (const gate of order) levels[gate] = UNKNOWN;
  const sweep = (from: number, to: number): boolean => {
    let changed = false;
    for (let at = from; at < to; at++) {
      const level = computeLevel(circuit, order[at], levels);
      // Levels only move from 'x through 'm to clean, so that a loop's sweeps come to an end.
      if (levels[order[at]] < 2 || level >= levels[order[at]]) continue;
      levels[order[at]] = level;
      changed = true;
    }
    return changed;
  };
  let done = 0;
  for (const { from, to } of loops) {
    sweep(done, from);
    while (sweep(from, to));
    done = to;
  }
  sweep(done, order.length);
  return levels;
}

/** The start that the source declares. */
export function declaredStart(circuit: Circuit): Uint8Array {
  const { count, kind, init } = circuit.gates;
  const levels = new Uint8Array(count);
  for (let gate = 0; gate < count; gate++) {
    const cell = cellOf(circuit, gate);
    if (cell?.spec.type === "mutex") levels[gate] = Number(cell.inverted);
    else if (init[gate] !== NO_INIT) levels[gate] = init[gate];
    else if (kind[gate] === GateKind.Open) levels[gate] = UNKNOWN;
  }
  return propagate(circuit, levels);
}

/** The level of every net before time 0. */
export function startLevels(netlist: Netlist, mode: InitMode, seed: number): Uint8Array {
  if (mode === "declared") return netlist.start;
  const { count, kind, init } = netlist.gates;
  const levels = netlist.start.slice();
  const replace = (gate: number): void => {
    levels[gate] =
      mode === "x" ? UNKNOWN : Number(drawCoarse(seededKey(gateKey(netlist, gate), seed), START_DRAW) < 0.5);
  };
  for (let gate = 0; gate < count; gate++) {
    if (holdsState(netlist, gate) && cellOf(netlist, gate)?.spec.type !== "mutex") replace(gate);
  }
  const { order, loops } = orderGates(netlist, (gate) => isCombinational(kind[gate]));
  for (const { from, to } of loops) {
    for (const gate of order.subarray(from, to)) if (init[gate] !== NO_INIT) replace(gate);
  }
  return propagate(netlist, levels);
}

/** The loops of plain gates that start at 'x. */
export function openLoops(netlist: Netlist): Int32Array[] {
  if (!netlist.start.includes(UNKNOWN)) return [];
  const { order, loops } = orderGates(netlist, (gate) => netlist.start[gate] === UNKNOWN && isComputed(netlist, gate));
  return loops.map(({ from, to }) => order.subarray(from, to));
}
