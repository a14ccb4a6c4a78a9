import { type Channel, isInstant } from "../cells/channel.js";
import type { Metastability } from "../cells/metastability.js";
import type { CellSpec } from "../cells/models.js";
import type { Threshold } from "../cells/threshold.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { SourceFile, Span } from "../diagnostics/source.js";
import type { Automaton } from "../stg/automaton.js";
import type { Observation, Program } from "./program.js";
import type { Settings } from "./settings.js";

// A *signal* is one bit under one name. A *net* is what aliases and ports make of several signals. Every net has one
// driver, so nets and gates share their numbers.

export const GateKind = {
  /** A truth table of its pins. */
  Logic: 0,
  /** `C` and `th`: a truth table of the gate's own net and its pins. */
  Hysteresis: 1,
  /** Production rules, in the same form. */
  Rules: 2,
  /** A wide `atleast`, AND or OR. It has zero delay and no name. */
  Threshold: 3,
  Cell: 4,
  /** The further output of the cell whose gate comes just before. */
  CellOutput: 5,
  Process: 6,
  /** An input of the top module. */
  Input: 7,
  /** Neither driven nor read. */
  Open: 8,
  /** A zero-delay copy that sets one branch of a fork apart, for a fault. */
  Branch: 9,
} as const;
export type GateKind = (typeof GateKind)[keyof typeof GateKind];

export const MAX_TABLE_PINS = 5;
export const NO_INIT = 4;
/** The table that copies its one pin. Tables 0 to 3 are the constant levels. */
export const BUFFER_TABLE = 4;

/** Indexed by packed levels, pin 0 lowest. The own net of a gate that keeps its state there comes before pin 0. */
export interface TruthTable {
  readonly entries: Uint8Array;
  /** How many of the first pins of a C-element carry data; the rest set or reset it. */
  readonly dataPins: number;
}

/** One column per property and one row per gate, so that ten million gates fit. */
export interface Gates {
  readonly count: number;
  readonly kind: Uint8Array;
  /** An index into `tables`, `thresholds` or `cells`, as the kind has it. */
  readonly func: Int32Array;
  readonly channel: Int32Array;
  readonly init: Uint8Array;
  /** Gate g reads the signals `pins[pinStart[g]]` up to `pins[pinStart[g + 1]]`. */
  readonly pinStart: Int32Array;
  readonly pins: Int32Array;
  /** The signal that names the net, or -1. */
  readonly output: Int32Array;
  readonly scope: Int32Array;
  /** The gate's statement; for a gate of a library cell, the cell's instance. */
  readonly sourceStart: Int32Array;
  readonly sourceEnd: Int32Array;
}

export interface Cell {
  readonly spec: CellSpec;
  readonly inverted: boolean;
}

/** One of the delays that a gate chooses from: that of a rule, or of a path. */
export interface Arc {
  /** The rule's guard, or the path's condition. */
  readonly guard?: number;
  /** A rule's direction. */
  readonly rising?: boolean;
  /** The input that a path starts at, and the level that it must have gone to. */
  readonly source?: number;
  readonly edge?: number;
  readonly channel: Channel;
}

export const WireRole = {
  Signal: 0,
  /** Power or ground. */
  Supply: 1,
  /** A net that a reader has made up, and that the user's file does not have. */
  Helper: 2,
  /** Inside a library cell, ahead of the outputs that share a stored bit. Its changes count at those outputs alone. */
  Core: 3,
  /** Its drivers can all be off. It then keeps its level here, but no cell stores that. */
  TriState: 4,
} as const;

export const ScopeKind = {
  Anet: 0,
  /** A module that was translated from another format. */
  Foreign: 1,
  /** An instance of a library cell, in the design. */
  Cell: 2,
  /** An instance in a cell's model. */
  InsideCell: 3,
} as const;

/** Wires, ports and bundle members, in the order of their signals. */
export interface Declarations {
  readonly name: readonly string[];
  /** An index into `shapes`. */
  readonly shape: Int32Array;
  readonly scope: Int32Array;
  readonly firstSignal: Int32Array;
  /** A `WireRole`. */
  readonly role: Int32Array;
  readonly sourceStart: Int32Array;
}

/** The test or top module (number 0) and every instance. A parent comes before its children. */
export interface Scopes {
  readonly name: readonly string[];
  readonly module: readonly string[];
  readonly parent: Int32Array;
  /** A `ScopeKind`. */
  readonly kind: Int32Array;
  /** The hash of the scope's path, from which random streams derive. */
  readonly key: Int32Array;
  /** Where the instance's name stands. */
  readonly sourceStart: Int32Array;
}

export interface Signals {
  readonly net: Int32Array;
  /** The next signal on the way to the driver, or `~net` at the driver. */
  readonly upstream: Int32Array;
  /** 1 where that step leads out through an input port. */
  readonly isBranch: Uint8Array;
}

/** A `forbid` or an `allow`. */
export interface Policy {
  readonly forbids: boolean;
  readonly observation: Observation;
  readonly scopes: readonly number[];
  readonly signals: readonly number[];
  readonly span: Span;
}

/** The changes of the top module's inputs, in order of time. */
export interface Stimulus {
  readonly times: Float64Array;
  /** Each is `net << 2 | level`. */
  readonly changes: Int32Array;
  /** The last time in the file, which may be later than the last change. */
  readonly endTime: number;
}

/** A specification that drives the top module's inputs and checks its outputs. */
export interface BoundSpec {
  readonly automaton: Automaton;
  /** By signal of the automaton: its net. The specification drives those of the kind `Input`, and checks the others. */
  readonly nets: readonly number[];
  /** In a simulation, how long an input takes to change once it may. By default that follows from the gates' delays. */
  readonly delay?: readonly [least: number, greatest: number];
}

/** A flat circuit with its test bench: plain data that nothing changes. Its fields are not part of the API. */
export interface Netlist {
  /** The name of the test or top module. */
  readonly name: string;
  /** Warnings and notes from elaboration. */
  readonly diagnostics: readonly Diagnostic[];
  /** What the test's `with` clause sets. */
  readonly settings: Settings;
  /** The seed of constants that are drawn at random, if there are any. A run must use the same. */
  readonly drawnWithSeed?: number;
  readonly isTest: boolean;
  /** The signals that flow out of a top module. */
  readonly outputs: readonly number[];
  readonly span: Span;
  /** The checks that a `fails` clause names. */
  readonly expectedFailures: readonly string[];
  readonly failedRequirements: readonly { readonly check: string; readonly message: string; readonly span: Span }[];
  readonly sources: readonly SourceFile[];
  readonly gates: Gates;
  /** The level of each net before time 0. */
  readonly start: Uint8Array;
  readonly tables: readonly TruthTable[];
  readonly thresholds: readonly Threshold[];
  readonly cells: readonly Cell[];
  readonly channels: readonly Channel[];
  readonly arcs: ReadonlyMap<number, readonly Arc[]>;
  /** The `window` and `tau` of those C-elements and threshold gates that were given one. */
  readonly metastability: ReadonlyMap<number, Metastability>;
  /** The random streams of gates that stand inside an expression, and so have no path of their own. */
  readonly inlineKeys: ReadonlyMap<number, number>;
  readonly signals: Signals;
  readonly declarations: Declarations;
  readonly shapes: readonly (readonly number[])[];
  readonly scopes: Scopes;
  readonly policies: readonly Policy[];
  readonly program: Program;
  readonly stimulus?: Stimulus;
  readonly spec?: BoundSpec;
}

export function holdsStateOnNet(kind: number): boolean {
  return kind === GateKind.Hysteresis || kind === GateKind.Rules;
}

export function isCombinational(kind: number): boolean {
  return kind === GateKind.Logic || kind === GateKind.Threshold || kind === GateKind.Branch;
}

export function cellOf(netlist: Pick<Netlist, "gates" | "cells">, gate: number): Cell | undefined {
  const kind = netlist.gates.kind[gate];
  return kind === GateKind.Cell || kind === GateKind.CellOutput ? netlist.cells[netlist.gates.func[gate]] : undefined;
}

/** Whether an upset has something to flip in the gate. */
export function holdsState(netlist: Pick<Netlist, "gates" | "cells">, gate: number): boolean {
  const type = cellOf(netlist, gate)?.spec.type;
  return holdsStateOnNet(netlist.gates.kind[gate]) || type === "dff" || type === "latch" || type === "mutex";
}

export function isFlipFlop(netlist: Pick<Netlist, "gates" | "cells">, gate: number): boolean {
  return cellOf(netlist, gate)?.spec.type === "dff";
}

/** Whether a change takes time to pass the gate, as it does on a wire. */
export function hasDelay({ gates, channels }: Pick<Netlist, "gates" | "channels">, gate: number): boolean {
  return !isInstant(channels[gates.channel[gate]]);
}

/** Of the gates that have a delay; 50 ps if none has. */
export function medianDelay({ gates, channels }: Pick<Netlist, "gates" | "channels">): number {
  const delays = Float64Array.from(gates.channel, (index) =>
    Math.max(channels[index].riseMax, channels[index].fallMax),
  );
  const sorted = delays.filter((delay) => delay > 0).sort();
  return sorted[sorted.length >> 1] ?? 50_000;
}

export function pinsOf({ pins, pinStart }: Gates, gate: number): Int32Array {
  return pins.subarray(pinStart[gate], pinStart[gate + 1]);
}

/** The nearest input port between a signal and its driver, or -1. */
export function branchOf({ upstream, isBranch }: Signals, signal: number): number {
  for (let at = signal; upstream[at] >= 0; at = upstream[at]) if (isBranch[at]) return at;
  return -1;
}

export function gateSpan(gates: Gates, gate: number): Span {
  return { start: gates.sourceStart[gate], end: gates.sourceEnd[gate] };
}

export function bitCount(sizes: readonly number[]): number {
  let bits = 1;
  for (const size of sizes) bits *= size;
  return bits;
}
